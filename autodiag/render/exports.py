"""The formats in which a drawing is exported. PNG and PDF are converted from the SVG."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable, Iterable
from io import BytesIO
from typing import NamedTuple

from autodiag.errors import check_choice
from autodiag.prose import one_line
from autodiag.render import style
from autodiag.render.primitives import Scene
from autodiag.render.svg import svg
from autodiag.render.text.outlines import font_file
from autodiag.render.tikz import tikz_file

PNG_ZOOM = 4
"""Pixels in a px: 384 dots an inch at the drawing's own size, enough for print."""
_MAX_PNG_SIDE = 8000
_PX_PER_METRE = 96 / 0.0254
_PNG_HEADER = 33
"""The length of a PNG's signature and first chunk."""


class DrawingFormat(NamedTuple):
    suffix: str
    write: Callable[[Scene], bytes]


FORMATS = {
    "svg": DrawingFormat(".svg", lambda scene: svg(scene).encode()),
    "tikz": DrawingFormat(".tex", lambda scene: tikz_file(scene).encode()),
    "png": DrawingFormat(".png", lambda scene: png(svg(scene), scene.width, scene.height)),
    "pdf": DrawingFormat(".pdf", lambda scene: pdf([svg(scene)], scene.title)),
}


def export(scene: Scene, format: str) -> bytes:
    """The file of a scene in one of `FORMATS`."""
    return FORMATS[known_format(format)].write(scene)


def known_format(format: str) -> str:
    return check_choice(format, FORMATS, "picture format", "formats")


def png(svg: str, width: float, height: float, *, true_size: bool = False) -> bytes:
    """On white. With `true_size` it states its resolution, so that it prints as large as the SVG does."""
    import resvg_py

    zoom = min(PNG_ZOOM, _MAX_PNG_SIDE / max(width, height))
    image = resvg_py.svg_to_bytes(svg, background=style.COLOUR["paper"], skip_system_fonts=True, zoom=zoom)
    if not true_size:
        return image
    dots = round(zoom * _PX_PER_METRE)
    chunk = struct.pack(">4sIIB", b"pHYs", dots, dots, 1)
    stated = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return image[:_PNG_HEADER] + stated + image[_PNG_HEADER:]


def pdf(pages: Iterable[str], title: str, points: float = 1.0) -> bytes:
    """One vector page for each SVG, at so many `points` to a px. Any text is set in `style.FONT`."""
    import pypdf
    import svg2pdf_py

    fonts = svg2pdf_py.FontDatabase()
    fonts.load_font_file(str(font_file()))
    writer = pypdf.PdfWriter()
    for page in pages:
        added = writer.add_page(pypdf.PdfReader(BytesIO(svg2pdf_py.svg_to_pdf(page, fonts))).pages[0])
        added.scale_by(points)
        added.compress_content_streams()
    writer.add_metadata({"/Title": one_line(title), "/Creator": "AutoDiag"})
    writer.compress_identical_objects()
    # Nothing later is used, and pdflatex warns of an included file that claims more than its own 1.5.
    writer.pdf_header = "%PDF-1.5"
    file = BytesIO()
    writer.write(file)
    return file.getvalue()
