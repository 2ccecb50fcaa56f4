"""A figure as the bytes of a file, in each format that AutoDiag exports."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby

from autodiag.errors import LimitError
from autodiag.prose import one_line
from autodiag.render import style
from autodiag.render.exports import pdf, png
from autodiag.render.figures.figure import CM, EDGE, Figure
from autodiag.render.figures.latex import figure_tikz
from autodiag.render.figures.rows import FOOTER, GAP, Row, height_of
from autodiag.render.markup import NAMESPACES, definitions, element
from autodiag.render.primitives import number
from autodiag.render.svg import svg_file, svg_group
from autodiag.render.text.typeset import SIZE

TALLEST_CM = 100
"""Of a picture that cannot be split into pages."""
ADVICE = "write it as pdf or tikz, which are split into pages, or choose one --equation or a narrower query"

_CSS_PX, _PDF_POINTS = 96 / 72.27, 72 / 72.27
"""In a TeX point."""


def figure_svg(figure: Figure) -> str:
    """All of it as one picture of its true size. Each diagram is a group with its `data-hash`."""
    if (tall := figure.height * figure.pt / CM) > TALLEST_CM:
        raise LimitError(
            f"this figure would be {tall:.0f}cm tall, past the limit of {TALLEST_CM}cm; {ADVICE}"
        )
    return _page(figure, [row for page in figure.pages for row in page], figure.pt * _CSS_PX)


def _page(figure: Figure, rows: Sequence[Row], zoom: float, footer: str = "") -> str:
    parts, y = [], -rows[0].gap
    for name, group in groupby(rows, lambda row: row.equation):
        inner = []
        for row in group:
            floor = y + row.gap - row.top
            inner.append(_row(row, floor))
            y = floor + row.bottom
        parts.append(element("g", {"data-equation": name}, "".join(inner)))
    height = height_of(rows)
    if footer:
        height += FOOTER
        place = {"x": number(figure.width), "y": number(height - SIZE / 3), "text-anchor": "end"}
        parts.append(element("text", {**place, "font-family": style.FONT, "font-size": SIZE}, text=footer))
    cells = [cell for row in rows for cell in row.cells]
    maths = [*(row.left for row in rows), *(m for cell in cells for m in (cell.sign, *cell.formula))]
    width, height = figure.width + 2 * EDGE, height + 2 * EDGE
    frame = {
        **NAMESPACES,
        "viewBox": f"{-EDGE} {-EDGE} {number(width)} {number(height)}",
        "width": number(width * zoom),
        "height": number(height * zoom),
        "fill": figure.palette["ink"],
    }
    shared = definitions(each.glyphs for each in maths if each)
    return svg_file(one_line(figure.title), figure.description, frame, shared + "".join(parts))


def _row(row: Row, floor: float) -> str:
    parts, x = [], row.start
    if row.left:
        parts.append(element("g", {"class": "left"}, row.left.at(x - row.left.width, floor + row.signs)))
    for cell in row.cells:
        if cell.sign:
            parts.append(element("g", {"class": "sign"}, cell.sign.at(x + GAP, floor + row.signs)))
        scene, middle = cell.scene, x + cell.lead + cell.width / 2
        inner = element("title", {}, text=scene.title)
        inner += svg_group(scene, middle - scene.width / 2, floor + scene.top - scene.floor)
        if cell.formula:
            lines = zip(cell.formula, row.formulas, strict=False)
            markup = "".join(line.at(middle - line.width / 2, floor + y) for line, y in lines)
            inner += element("g", {"class": "formula"}, markup)
        parts.append(element("g", {"data-hash": cell.hash}, inner))
        x += cell.lead + cell.width
    return "".join(parts)


def _png(figure: Figure) -> bytes:
    zoom = figure.pt * _CSS_PX
    return png(
        figure_svg(figure),
        (figure.width + 2 * EDGE) * zoom,
        (figure.height + 2 * EDGE) * zoom,
        true_size=True,
    )


def _pdf(figure: Figure) -> bytes:
    pages = (_page(figure, rows, 1, figure.footer(page)) for page, rows in enumerate(figure.pages, 1))
    return pdf(pages, figure.title, figure.pt * _PDF_POINTS)


FIGURE_FORMATS: dict[str, Callable[[Figure], bytes]] = {
    "svg": lambda figure: figure_svg(figure).encode(),
    "tikz": lambda figure: figure_tikz(figure).encode(),
    "png": _png,
    "pdf": _pdf,
}
PAGED = ("tikz", "pdf")
"""The formats that split a tall figure."""
