"""The diagrams of a figure in rows, on common baselines, and the rows on pages. Lengths are in px."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, zip_longest
from statistics import median_low
from typing import NamedTuple

from autodiag.render.primitives import Scene, Stroke
from autodiag.render.style import MARGIN
from autodiag.render.text.typeset import Maths, wrapped
from autodiag.routing.geometry import UNIT

GAP = 9.0
"""On each side of a sign."""
GUTTER = 26.0
"""Between diagrams that are not summed."""
ROW_GAP, EQUATION_GAP = 14.0, 34.0
FOOTER = 36.0
"""The room under each part of a figure that is split."""

_LEADING = 1.5
_AXIS = 5.0
"""From the baseline of a sign to its middle."""


class Cell(NamedTuple):
    """One diagram, after its sign and over the lines of its formula."""

    hash: str
    sign: Maths | None
    scene: Scene
    formula: list[Maths]

    @property
    def width(self) -> float:
        return max([self.scene.width, *(line.width for line in self.formula)])

    @property
    def lead(self) -> float:
        """The room before it, which its sign stands in."""
        return self.sign.width + 2 * GAP if self.sign else GUTTER

    def within(self, width: float) -> Cell:
        """With its formula, which was given factor by factor, in lines no wider than needs be."""
        return self._replace(formula=wrapped(self.formula, max(width, self.scene.width)))


class Row(NamedTuple):
    """Heights count downward from the floor on which its diagrams stand."""

    equation: str
    left: Maths | None
    start: float
    """Where the left-hand side ends, and the room before the first cell begins."""
    cells: list[Cell]
    gap: float
    """Above it, unless it starts a page."""
    top: float
    signs: float
    """The baseline of its signs."""
    formulas: list[float]
    """The baseline of each line of its formulas."""
    bottom: float

    @property
    def width(self) -> float:
        return self.start + length_of(self.cells)


def height_of(rows: Sequence[Row]) -> float:
    return sum(row.gap + row.bottom - row.top for row in rows) - rows[0].gap


def length_of(cells: Sequence[Cell]) -> float:
    return sum(cell.lead + cell.width for cell in cells)


def rows_of(name: str, left: Maths | None, cells: list[Cell], start: float, room: float) -> Iterator[Row]:
    """One equation, whose left-hand side ends at `start` unless it is wider than that."""
    gap = EQUATION_GAP
    if left and (left.width > start or not cells):
        yield Row(name, left, max(start, left.width), [], gap, -left.ascent, 0, [], left.descent)
        left, gap = None, ROW_GAP / 2
    signs = _middle([cell.scene for cell in cells]) + _AXIS if cells else 0
    for line in _lines(cells, room - start):
        scenes = [cell.scene for cell in line]
        top = min(scene.top - scene.floor for scene in scenes)
        bottom = max(scene.top + scene.height - scene.floor for scene in scenes)
        baselines = []
        for formulas in zip_longest(*(cell.formula for cell in line)):
            baselines.append(bottom + _LEADING + max(formula.ascent for formula in formulas if formula))
            bottom = baselines[-1] + max(formula.descent for formula in formulas if formula)
        yield Row(name, left, start, line, gap, top, signs, baselines, bottom)
        left, gap = None, ROW_GAP


def _lines(cells: list[Cell], room: float) -> list[list[Cell]]:
    """As few as fit, and as even in length as they can be."""
    ends = list(accumulate((length_of([cell]) for cell in cells), initial=0.0))
    # For each number of cells: the fewest lines that hold them, their raggedness, and where the last starts.
    best = [(0, 0.0, 0)]
    for end in range(1, len(ends)):
        first = min(bisect_left(ends, ends[end] - room), end - 1)
        best.append(
            min(
                (best[k][0] + 1, best[k][1] + (room - ends[end] + ends[k]) ** 2, k) for k in range(first, end)
            )
        )
    lines: list[list[Cell]] = []
    end = len(cells)
    while end:
        start = best[end][2]
        lines.insert(0, cells[start:end])
        end = start
    return lines


def _middle(scenes: Sequence[Scene]) -> float:
    """Where an equation's signs stand: half-way up, but not beside a cross, which looks like a sign."""
    middle = median_low(scene.top + MARGIN - scene.floor for scene in scenes) / 2
    crosses = (
        y - scene.floor
        for scene in scenes
        for shape in scene.shapes
        if isinstance(shape, Stroke) and shape.kind and shape.kind.cross
        for _, y in shape.points
    )
    step = scenes[0].step
    return middle + UNIT * step / 2 * any(abs(y - middle) < step for y in crosses)


def pages_of(rows: list[Row], height: float) -> list[list[Row]]:
    if height_of(rows) <= height:
        return [rows]
    pages: list[list[Row]] = []
    for before, row, after in zip([None, *rows], rows, [*rows[1:], None], strict=False):
        # A left-hand side in a row of its own stays with the row that it heads.
        heads = [after] if after and not row.cells else []
        is_headed = before and not before.cells and before.equation == row.equation
        if not pages or (not is_headed and height_of([*pages[-1], row, *heads]) + FOOTER > height):
            pages.append([])
        pages[-1].append(row)
    return pages
