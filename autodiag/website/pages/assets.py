"""Write the files that are not pages: the style sheet, the scripts, the font and the sitemap."""

from __future__ import annotations

import json
from collections.abc import Sequence

from autodiag.render.svg import inline_css
from autodiag.render.tikz import FILE_HEAD, FILE_TAIL, PICTURE_TAIL, picture_head
from autodiag.resources import templates_dir
from autodiag.website import addresses
from autodiag.website.output.writer import Writer

_JOINED = {"site.css": ("site.css", "pages.css", "print.css"), "site.js": ("site.js", "saving.js")}
"""Files that are joined into one, so that each page has to name only that."""
SITEMAP_SIZE = 50_000
"""The most addresses that the sitemap protocol allows in one file."""


def write_assets(writer: Writer) -> None:
    static = templates_dir() / "static"
    frame = {"picture": [picture_head(), PICTURE_TAIL], "file": [FILE_HEAD, FILE_TAIL]}
    generated = {"site.css": inline_css(), "site.js": f"const AutoDiagTikZ = {json.dumps(frame)};\n"}
    writer.file(
        addresses.TIKZ_FRAME, "  % The commands from a diagram's page go here.\n".join(frame["picture"])
    )
    # As text, so that line endings are the same everywhere.
    for name, parts in _JOINED.items():
        texts = [(static / part).read_text("utf-8") for part in parts]
        writer.file(f"static/{name}", "\n".join([*texts, generated[name]]))
    joined = {part for parts in _JOINED.values() for part in parts}
    for path in sorted(static.iterdir()):
        address = f"static/{path.name}"
        if path.is_file() and path.name not in joined and not path.name.startswith("."):
            writer.file(address, path.read_bytes() if path.suffix == ".woff2" else path.read_text("utf-8"))


def write_sitemap(pages: Sequence[str], writer: Writer) -> None:
    """One file, or an index of several where there are too many pages for one."""
    base, listed, kind = writer.site.base_url, pages, "url"
    if len(pages) > SITEMAP_SIZE:
        shares = [pages[start : start + SITEMAP_SIZE] for start in range(0, len(pages), SITEMAP_SIZE)]
        listed, kind = [f"sitemap-{number}.xml" for number in range(1, len(shares) + 1)], "sitemap"
        for address, share in zip(listed, shares, strict=True):
            writer.page(address, "sitemap.xml", base=base, listed=share, kind="url")
    writer.page(addresses.SITEMAP, "sitemap.xml", base=base, listed=listed, kind=kind)
