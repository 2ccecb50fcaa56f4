"""Pages of captioned drawings in rows, under headings, as SVG."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from autodiag.prose import one_line
from autodiag.render import style
from autodiag.render.markup import NAMESPACES, definitions, element, translated
from autodiag.render.primitives import Scene, number
from autodiag.render.svg import svg_group

_GUTTER = 32
_ROW_GAP = 24
_LINE_GAP = 5
_LETTER_WIDTH = 0.54
"""A generous mean, in ems: text is not measured, only kept from running off its place."""
_QUIET_INK = "#666666"


class Panel(NamedTuple):
    """Anything that fills a rectangle whose top left is the origin."""

    markup: str
    width: float
    height: float
    glyphs: frozenset[str] = frozenset()
    """The definitions that its markup refers to."""


class SheetCard(NamedTuple):
    scene: Scene
    caption: Sequence[Panel]


class Paper(NamedTuple):
    """A page in px, and the scale of the drawings on it."""

    width: int
    height: int
    margin: int
    scale: float = 1.0


class _Cell(NamedTuple):
    drawing: Panel
    caption: Panel
    width: float


def text_block(text: str, size: float, *, quiet: bool = True) -> Panel:
    """One centred line."""
    width = len(text) * size * _LETTER_WIDTH
    attributes = {"x": number(width / 2), "y": size, "font-size": size, "text-anchor": "middle"}
    markup = element("text", attributes | {"fill": _QUIET_INK if quiet else None}, text=text)
    return Panel(markup, width, 1.2 * size)


def pages(
    title: str,
    sections: Sequence[tuple[str, Sequence[SheetCard]]],
    paper: Paper,
    notes: Sequence[str] = (),
    caveat: str = "",
) -> list[str]:
    """The SVG of each page, with one-line `notes` under the title. Its text is set in `style.FONT`.

    A `caveat` stands under the title and at the foot of every page.
    """
    width, bottom = paper.width - 2 * paper.margin, paper.height - paper.margin
    filled: list[list[str]] = [[]]
    y = float(paper.margin)

    def add(panels: Sequence[Panel]) -> None:
        """Put these one below the other, and on one page."""
        nonlocal y
        if filled[-1] and y + sum(panel.height + _ROW_GAP for panel in panels) - _ROW_GAP > bottom:
            filled.append([])
            y = paper.margin
        for panel in panels:
            filled[-1].append(translated(panel.markup, paper.margin + (width - panel.width) / 2, y))
            y += panel.height + _ROW_GAP

    add([*_heading(title, 24, width), *_heading(caveat, 16, width)])
    if notes:
        add([_stack([text_block(note, 11) for note in notes])])
    for name, cards in sections:
        heading = _heading(name, 16, width)
        room = bottom - paper.margin - sum(panel.height + _ROW_GAP for panel in heading)
        rows = list(_rows(cards, width, room, paper.scale))
        add([*heading, *rows[:1]])
        for row in rows[1:]:
            add([row])
    for page, elements in enumerate(filled, 1):
        if words := " · ".join(filter(None, [str(page) * (len(filled) > 1), caveat])):
            folio = _fitted(text_block(one_line(words), 11), width, paper.margin)
            elements.append(
                translated(
                    folio.markup, (paper.width - folio.width) / 2, bottom + (paper.margin - folio.height) / 2
                )
            )
    attributes = {**NAMESPACES, "width": paper.width, "height": paper.height, "font-family": style.FONT}
    shared = definitions(line.glyphs for _, cards in sections for card in cards for line in card.caption)
    return [element("svg", attributes, shared + "".join(elements)) for elements in filled]


def _heading(text: str, size: float, width: float) -> list[Panel]:
    lines = textwrap.wrap(one_line(text), int(width / size / _LETTER_WIDTH), max_lines=4, placeholder=" …")
    return [_stack([text_block(line, size, quiet=False) for line in lines])] if lines else []


def _rows(cards: Sequence[SheetCard], width: float, height: float, scale: float) -> Iterator[Panel]:
    """As many cards in each row as fit, evenly spread, with their drawings standing on one line."""
    rows: list[list[_Cell]] = []
    for scene, lines in cards:
        caption = _stack([_fitted(line, width, height) for line in lines])
        drawing = Panel(svg_group(scene), scene.width, scene.height)
        drawing = _fitted(drawing, width, height - caption.height - _LINE_GAP, scale)
        cell = _Cell(drawing, caption, max(drawing.width, caption.width))
        if not rows or sum(other.width + _GUTTER for other in rows[-1]) + cell.width > width:
            rows.append([])
        rows[-1].append(cell)
    for row in rows:
        blank = width - sum(cell.width for cell in row)
        gutter = min(max(blank / len(row), _GUTTER), 3 * _GUTTER)
        x = (blank - gutter * (len(row) - 1)) / 2
        floor = max(cell.drawing.height for cell in row)
        elements = []
        for drawing, caption, room in row:
            elements.append(
                translated(drawing.markup, x + (room - drawing.width) / 2, floor - drawing.height)
            )
            elements.append(translated(caption.markup, x + (room - caption.width) / 2, floor + _LINE_GAP))
            x += room + gutter
        yield Panel("".join(elements), width, floor + _LINE_GAP + max(c.caption.height for c in row))


def _stack(panels: Sequence[Panel]) -> Panel:
    """Panels centred one below the other."""
    width = max((panel.width for panel in panels), default=0)
    elements, y = [], 0.0
    for panel in panels:
        elements.append(translated(panel.markup, (width - panel.width) / 2, y))
        y += panel.height + _LINE_GAP
    return Panel("".join(elements), width, y - _LINE_GAP)


def _fitted(panel: Panel, width: float, height: float, scale: float = 1.0) -> Panel:
    """A panel at `scale`, or smaller if only that fits it in."""
    scale = min(scale, width / panel.width, height / panel.height)
    markup = element("g", {"transform": f"scale({number(scale, 4)})"}, panel.markup)
    return Panel(markup, panel.width * scale, panel.height * scale)
