"""The curves and bars that a layout stands for, in grid steps. The cost and the drawing share them."""

from __future__ import annotations

from dataclasses import dataclass
from math import hypot

from autodiag.diagram.topology import Topology
from autodiag.operators.operator import Operator
from autodiag.routing.layout import GridPoint, Layout, has_stub

Point = tuple[float, float]

UNIT = 3
"""Grid steps in the paper's unit of length, the usual distance between two time levels."""
BEND_STEP = 0.54
"""How far one step of bend moves a curve's control point off the middle of its chord."""
SHORT_BAR = 0.4
"""Half the length of the bar of a cluster operator that has one vertex."""


@dataclass(frozen=True)
class Curve:
    """A particle or hole line: a quadratic Bézier curve from tail to head."""

    tail: Point
    control: Point
    head: Point
    is_straight: bool

    def at(self, t: float) -> Point:
        a, b, c = (1 - t) ** 2, 2 * t * (1 - t), t**2
        return (
            a * self.tail[0] + b * self.control[0] + c * self.head[0],
            a * self.tail[1] + b * self.control[1] + c * self.head[1],
        )

    def reversed(self) -> Curve:
        return Curve(self.head, self.control, self.tail, self.is_straight)


@dataclass(frozen=True)
class Bar:
    """An operator: a horizontal line through its vertices, and on to the `cross` that ends a stub."""

    operator: Operator
    y: float
    left: float
    right: float
    vertices: tuple[float, ...]
    cross: float | None


def curves(topology: Topology, layout: Layout) -> list[Curve]:
    """One curve for each line of the wiring."""

    def place(node: int, vertex: int, end: GridPoint | None) -> Point:
        if end is not None and topology.is_outside(node):
            return end
        return layout.vertices[node - 1][vertex], layout.heights[node - 1]

    found = []
    for line, end, bend in zip(layout.wiring, layout.ends, layout.bends, strict=True):
        (x0, y0), (x1, y1) = place(line.tail, line.tail_vertex, end), place(line.head, line.head_vertex, end)
        offset = bend * BEND_STEP / hypot(x1 - x0, y1 - y0)
        control = (x0 + x1) / 2 - offset * (y1 - y0), (y0 + y1) / 2 + offset * (x1 - x0)
        found.append(Curve((x0, y0), control, (x1, y1), is_straight=bend == 0))
    return found


def bars(topology: Topology, layout: Layout) -> list[Bar]:
    """One bar for each operator."""
    found = []
    for operator, y, xs in zip(topology.operators, layout.heights, layout.vertices, strict=True):
        overhang = SHORT_BAR if len(xs) == 1 else 0.0
        cross = xs[-1] if has_stub(operator) else None
        found.append(Bar(operator, y, min(xs) - overhang, max(xs) + overhang, xs[: operator.rank], cross))
    return found
