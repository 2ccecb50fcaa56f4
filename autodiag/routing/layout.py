"""A routed diagram: its wiring and coordinates on the paper's grid of thirds, with y upward."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from autodiag.diagram.topology import BRA, Topology
from autodiag.diagram.wiring import Line, Wiring, check_wiring
from autodiag.errors import AutoDiagError
from autodiag.operators.operator import Operator

GridPoint = tuple[int, int]

MAX_COORDINATE = 1000
MAX_HEIGHT = 96
MAX_BEND = 24
FINE = 1000
"""Bends are whole numbers of so many parts: fine enough for two curves to share a tangent."""


def has_stub(operator: Operator) -> bool:
    """Whether it is F or a one-body string: one vertex, with a stub that ends in a point of its own."""
    return operator.is_timed and operator.rank == 1


def point_count(operator: Operator) -> int:
    """How many places on the grid an operator takes: its vertices, and the cross of an F."""
    return operator.rank + has_stub(operator)


def first_points(topology: Topology) -> list[int]:
    """The number of each operator's first point, counting through all operators; and then their total."""
    return [0, *accumulate(map(point_count, topology.operators))]


@dataclass(frozen=True)
class Layout:
    """Everything that routing decides."""

    wiring: Wiring
    heights: tuple[int, ...]
    """The y of each operator."""
    vertices: tuple[tuple[int, ...], ...]
    """The x of each operator's vertices. F has a second entry, for its cross."""
    ends: tuple[GridPoint | None, ...]
    """For each line, its free end if it is external."""
    bends: tuple[float, ...]
    """For each line, how far it bows to the left of its arrow; 0 is straight."""

    def to_json(self) -> dict[str, Any]:
        return {
            "lines": [list(line) for line in self.wiring],
            "heights": list(self.heights),
            "vertices": [list(xs) for xs in self.vertices],
            "ends": [end and list(end) for end in self.ends],
            "bends": [round(bend) for bend in self.bends],
            "fine_bends": [round(bend * FINE) for bend in self.bends],
        }

    @classmethod
    def from_json(cls, data: Any, topology: Topology) -> Layout:
        """The layout that `to_json` gave. Raises `AutoDiagError` unless it fits `topology`."""
        try:
            bends: tuple[float, ...] = _integers(data["bends"])
            if "fine_bends" in data:
                bends = tuple(parts / FINE for parts in _integers(data["fine_bends"], MAX_BEND * FINE))
            layout = cls(
                tuple(Line(*_integers(line)) for line in data["lines"]),
                _integers(data["heights"]),
                tuple(_integers(xs) for xs in data["vertices"]),
                tuple(None if end is None else _point(end) for end in data["ends"]),
                bends,
            )
        except (KeyError, TypeError, ValueError) as error:
            raise AutoDiagError("it is not a well-formed layout") from error
        layout.check(topology)
        return layout

    def check(self, topology: Topology) -> None:
        """Raise `AutoDiagError` unless this draws `topology` within the paper's hard constraints."""
        check_wiring(topology, self.wiring)
        operators = topology.operators
        if (
            [len(xs) for xs in self.vertices] != list(map(point_count, operators))
            or len(self.heights) != len(operators)
            or not len(self.ends) == len(self.bends) == len(self.wiring)
            or any(abs(bend) > MAX_BEND for bend in self.bends)
        ):
            raise AutoDiagError("its coordinates are not those of the topology's vertices and lines")
        ys = [*self.heights, *(end[1] for end in self.ends if end)]
        if max(ys) - min(ys) > MAX_HEIGHT:
            raise AutoDiagError(f"it is more than {MAX_HEIGHT} grid steps tall")
        for k in range(1, len(operators)):
            drop = self.heights[k - 1] - self.heights[k]
            if drop < 0 or (drop == 0) != (operators[k - 1].level == operators[k].level):
                raise AutoDiagError("its operators do not stand in time order")
        for line, end in zip(self.wiring, self.ends, strict=True):
            above, below = sorted((line.tail, line.head))
            if (end is None) == (above == BRA or below == topology.ket):
                raise AutoDiagError("its free ends are not those of the external lines")
            if end and (
                end[1] <= self.heights[below - 1] if above == BRA else end[1] >= self.heights[above - 1]
            ):
                raise AutoDiagError("an external line ends on the wrong side of its operator")


@dataclass(frozen=True)
class Routed:
    """A layout with what is known of how it was found."""

    topology: Topology
    layout: Layout
    costs: dict[str, float]
    """The weighted cost by term, keyed as `autodiag.routing.weights.TERMS`."""
    loops: int
    crossings: int
    router: str
    seconds: float | None = None
    """The time of the search alone. The catalogue stores neither this nor `generations`."""
    generations: int | None = None
    proven: bool = False
    """Whether the exact search has shown that no drawing with these loops has fewer crossings."""

    @property
    def cost(self) -> float:
        return round(sum(self.costs.values()), 6)


def _integers(values: Any, limit: int = MAX_COORDINATE) -> tuple[int, ...]:
    if not all(type(value) is int and abs(value) <= limit for value in values):
        raise ValueError(values)
    return tuple(values)


def _point(values: Any) -> GridPoint:
    x, y = _integers(values)
    return x, y
