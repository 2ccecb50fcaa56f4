"""A figure: equations as sums of diagrams, or a gallery of them, set in rows and pages. Lengths are in px."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf
from typing import Any, NamedTuple

from autodiag.errors import LimitError
from autodiag.notation.notation import Notation
from autodiag.prose import counted
from autodiag.render.drawing.skeleton import style_named
from autodiag.render.figures.rows import (
    GAP,
    GUTTER,
    ROW_GAP,
    Cell,
    Row,
    height_of,
    length_of,
    pages_of,
    rows_of,
)
from autodiag.render.scene import Drawn, draw
from autodiag.render.style import BLACK_AND_WHITE, COLOUR, MARGIN
from autodiag.render.text.typeset import SIZE, Maths, factors, left_side, sign
from autodiag.routing.layout import Layout
from autodiag.theory.model import Equation

PT = 0.5
"""TeX points in a px: labels of 7.5 pt and formulas of 7 pt."""
CM = 72.27 / 2.54
"""TeX points in a centimetre."""
WIDTH, HEIGHT = 17 * CM, 23 * CM
"""The text of a journal's page, less a caption."""
EDGE = 1.5
"""Around a picture, for the tails of italic letters."""

_FORMULA_WIDTHS = (inf, 260, 195, 160, 130)
"""Formulas wrap at the first of these, or at a later one that makes the figure much lower."""
_MUCH_LOWER = 0.9
_SMALLEST = 0.75
"""How far a figure shrinks of its own accord, so that its widest diagram fits."""
_LEFT_SHARE = 0.16
"""A left-hand side that takes more of the width than this stands in a row of its own."""


class DiagramSum(NamedTuple):
    """An equation, or without a left-hand side, diagrams that merely stand side by side."""

    name: str
    left: Maths | None
    diagrams: Sequence[Drawn]


class Figure(NamedTuple):
    title: str
    description: str
    pages: list[list[Row]]
    width: float
    room: float
    """The width that it was wrapped to."""
    pt: float
    """TeX points in a px."""
    step: float
    palette: Mapping[str, str]

    @property
    def height(self) -> float:
        """Of all rows on one page."""
        return height_of([row for page in self.pages for row in page])

    def footer(self, page: int) -> str:
        """Such as "part 1 of 3, continued"; nothing if there is only one page."""
        count = len(self.pages)
        return "" if count == 1 else f"part {page} of {count}" + (", continued" if page < count else "")


def equation_sum(equation: Equation, layouts: Mapping[str, Layout], notation: Notation) -> DiagramSum:
    """An equation, given the layout of each of its diagrams by hash."""
    diagrams = [Drawn(term, layouts[term.topology.hash], notation) for term in equation.terms]
    return DiagramSum(equation.name, left_side(equation, notation), diagrams)


def lay_out(
    title: str,
    sums: Sequence[DiagramSum],
    *,
    width: float = WIDTH,
    height: float = HEIGHT,
    scale: float = 1.0,
    formulas: bool = True,
    labels: bool = True,
    colour: bool = True,
    style: str = "goldstone",
    **look: Any,
) -> Figure:
    """Set `sums` on pages of this `width` and `height`, in TeX points. `look` is passed to `draw`."""
    step = style_named(style).figure_steps[labels]
    cells = [
        list(_cells(each, formulas, labels=labels, colour=colour, style=style, step=step, **look))
        for each in sums
    ]
    given = width / (PT * scale) - 2 * EDGE
    lefts = [each.left.width for each in sums if each.left]
    indent = max((left for left in lefts if left <= _LEFT_SHARE * given), default=0.0)
    starts = [indent if each.left else -GUTTER for each in sums]
    room = max([given, *lefts])
    for start, own in zip(starts, cells, strict=True):
        room = max([room, *(start + length_of([cell.within(given - start - cell.lead)]) for cell in own)])
    if given < _SMALLEST * room:
        least = ceil(10 * (_SMALLEST * room + 2 * EDGE) * PT * scale / CM) / 10
        raise LimitError(f"this figure needs a width of {least:g}cm; give that --width, or a smaller --scale")

    best: list[Row] = []
    for limit in _FORMULA_WIDTHS if formulas else (inf,):
        rows: list[Row] = []
        for each, start, own in zip(sums, starts, cells, strict=True):
            rows += rows_of(
                each.name,
                each.left,
                [cell.within(min(limit, room - start - cell.lead)) for cell in own],
                start,
                room,
            )
        if not best or height_of(rows) < _MUCH_LOWER * height_of(best):
            best = rows
    pt = width / (room + 2 * EDGE)
    palette = COLOUR if colour else BLACK_AND_WHITE
    return Figure(
        title,
        _description(sums),
        pages_of(best, height / pt - 2 * EDGE),
        max(row.width for row in best),
        room,
        pt,
        step,
        palette,
    )


def may_fit_a_page(each: DiagramSum) -> bool:
    """False only if its Goldstone diagrams, with formulas, surely fill more than a page. Nothing is drawn."""
    step, area = style_named("goldstone").figure_steps[True], 0.0
    for _, layout, _ in each.diagrams:
        ends = [end for end in layout.ends if end]
        xs = [*(x for vertices in layout.vertices for x in vertices), *(x for x, _ in ends)]
        ys = [*layout.heights, *(y for _, y in ends)]
        across, up = (step * (max(values) - min(values)) + 2 * MARGIN for values in (xs, ys))
        area += (across + 2 * GAP + SIZE) * (up + SIZE + ROW_GAP)
    return area * PT**2 <= WIDTH * (HEIGHT + ROW_GAP)


def _cells(each: DiagramSum, formulas: bool, **look: Any) -> Iterator[Cell]:
    """In a sum, a diagram and its formula stand for what the rules give, and any factor goes before both."""
    for number, (term, layout, notation) in enumerate(each.diagrams):
        before = sign(term.factor, is_first=not number) if each.left else None
        term = replace(term, drawn=layout.wiring, factor=Fraction(1) if before else term.factor)
        scene = draw(term, layout, notation=notation, **look)
        yield Cell(term.topology.hash, before, scene, factors(term, notation) if formulas else [])


def _description(sums: Sequence[DiagramSum]) -> str:
    parts = [
        f"{each.name}: a sum of " * bool(each.left) + counted(len(each.diagrams), "diagram") for each in sums
    ]
    return f"{'; '.join(parts)}. Time runs upward."
