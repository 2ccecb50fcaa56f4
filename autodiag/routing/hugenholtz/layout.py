"""The layout of a Hugenholtz diagram, in which each operator is one dot. It is found on demand.

Of the orders with the fewest crossings, it takes the one that can be drawn flattest: a least-squares problem.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import islice
from math import dist
from typing import NamedTuple

import numpy as np

from autodiag.diagram.topology import BRA, Topology
from autodiag.diagram.wiring import Wiring
from autodiag.routing.geometry import Curve, Point
from autodiag.routing.hugenholtz.order import Graph, Order, orders
from autodiag.routing.hugenholtz.spacing import Arc, Array, Spacing, arcs_of, level_heights, spacing_of

_SLANT, _REACH = 0.06, 0.04
"""Against that of a bow, the strain of a line's slant and of a leg's."""
_ZIGZAG, _COLUMN = 0.25, 40.0
"""That of a slant between dots that have levels to themselves: if they may leave a column, and if not."""
_WIDEST_BOW = 4.2
"""In grid steps. Dots leave their column if it needs a wider one."""
_PER_FLAW = 0.15
_SPRING = 1e4
_SLACK = 0.1
"""By how much a distance may fall short."""
_MOST_WIDENING, _LONGEST_LEG = 1.45, 1.3
"""How many times its room a slanting line gets at most, and how many times its height a leg is long."""
_ORDERS, _MOST_ORDERS = 3, 24
"""How many orders are compared for flatness, and how many are tried while none leaves room."""


class Dots(NamedTuple):
    """A Hugenholtz layout, in grid steps with y upward."""

    centres: list[Point]
    curves: list[Curve]
    """One for each line of the wiring."""
    crossings: int


class _Attempt(NamedTuple):
    """One order, laid out. The least is the best."""

    shortfall: float
    crossings: int
    strain: float
    number: int
    order: Order
    spacing: Spacing
    x: Array


def hugenholtz_layout(topology: Topology, wiring: Wiring) -> Dots:
    """The layout with the fewest crossings. Of parallel lines, the particles stand on the left."""
    nodes = range(1, topology.ket)
    pairs = [(min(line.tail, line.head), max(line.tail, line.head)) for line in wiring]
    graph = Graph(
        tuple([operator.level for operator in topology.operators]),
        tuple(sorted([(a - 1, b - 1) for a, b in pairs if a != BRA and b != topology.ket])),
        tuple([(pairs.count((BRA, node)), pairs.count((node, topology.ket))) for node in nodes]),
    )
    centres, downward, crossings = _laid_out(graph)

    def rank(k: int) -> tuple[int, int, int, bool]:
        """The arcs' order: summed lines, then each dot's legs, those that go up first."""
        above, below = pairs[k]
        key = (1, below, 0) if above == BRA else (1, above, 1) if below == topology.ket else (0, above, below)
        return *key, not wiring[k].is_particle

    found = dict(zip(sorted(range(len(wiring)), key=rank), downward, strict=True))
    curves = [found[k].reversed() if line.is_particle else found[k] for k, line in enumerate(wiring)]
    return Dots(centres, curves, crossings)


@lru_cache(maxsize=1024)
def _laid_out(graph: Graph) -> Dots:
    """With every curve running downward."""
    # An energy diagram and its Hermitian conjugate are drawn as each other upside down.
    last = len(graph.levels) - 1
    if graph.levels[-1] == last and not any(map(any, graph.legs)):
        turned = [(last - lower, last - upper) for upper, lower in graph.lines]
        if tuple(sorted(turned)) < graph.lines:
            return _upside_down(_laid_out(graph._replace(lines=tuple(sorted(turned)))), turned)
    heights, dots = level_heights(graph), len(graph.levels)
    arcs = arcs_of(graph, heights)
    stiffness = _stiffness(graph, arcs, _COLUMN)
    attempts = _attempts(graph, arcs, heights, stiffness)
    if np.abs(min(attempts).x[dots : dots + len(graph.lines)]).max(initial=0) > _WIDEST_BOW:
        stiffness = _stiffness(graph, arcs, _ZIGZAG)
        attempts = [_attempt(each.number, each.order, each.spacing, stiffness) for each in attempts]
    _, crossings, _, _, _, (apart, room, slope), x = min(attempts)
    # Slanting lines are nearer to each other than their distance along x says.
    room = room * np.minimum(np.hypot(1, slope @ x), _MOST_WIDENING)
    x = _aligned(dots, stiffness, apart, room, _flattest(stiffness, apart, room, x))
    centres = [(float(x[dot]), heights[level]) for dot, level in enumerate(graph.levels)]
    return Dots(centres, [_curve(arc, x, centres) for arc in arcs], crossings)


def _upside_down(dots: Dots, lines: list[tuple[int, int]]) -> Dots:
    """`lines` says which dots of the given layout each line of the result joins."""

    def turn(point: Point) -> Point:
        return point[0], dots.centres[0][1] - point[1]

    curves = dict(zip(sorted(range(len(lines)), key=lines.__getitem__), dots.curves, strict=True))
    turned = [
        Curve(turn(c.head), turn(c.control), turn(c.tail), c.is_straight) for _, c in sorted(curves.items())
    ]
    return Dots([turn(centre) for centre in reversed(dots.centres)], turned, dots.crossings)


def _attempts(graph: Graph, arcs: list[Arc], heights: list[float], stiffness: Array) -> list[_Attempt]:
    """The first few orders with the fewest crossings. More are tried if parabolas cannot keep those."""
    tried: list[_Attempt] = []
    for number, order in enumerate(islice(orders(graph), _MOST_ORDERS)):
        best = min(tried, default=None)
        if best and best.shortfall <= _SLACK and (order.crossings > best.crossings or number >= _ORDERS):
            break
        tried.append(_attempt(number, order, spacing_of(graph, order, arcs, heights), stiffness))
    return tried


def _attempt(number: int, order: Order, spacing: Spacing, stiffness: Array) -> _Attempt:
    x = _flattest(stiffness, spacing.apart, spacing.room, np.zeros(len(stiffness)))
    shortfall = float((spacing.room - spacing.apart @ x).max(initial=_SLACK))
    strain = round(float(x @ stiffness @ x) * (1 + _PER_FLAW * order.flaws), 2)
    return _Attempt(shortfall, order.crossings, strain, number, order, spacing, x)


def _curve(arc: Arc, x: Array, centres: list[Point]) -> Curve:
    ends = [(float(arc.upper @ x), arc.top), (float(arc.lower @ x), arc.bottom)]
    for k, (free, dot) in enumerate((ends, ends[::-1])):
        if free not in centres:
            kept = min(1, _LONGEST_LEG * (arc.top - arc.bottom) / dist(free, dot))
            ends[k] = (
                round(dot[0] + kept * (free[0] - dot[0]), 2),
                round(dot[1] + kept * (free[1] - dot[1]), 2),
            )
    (x0, y0), (x1, y1) = ends
    bow = float(arc.bow @ x)
    return Curve(ends[0], ((x0 + x1) / 2 + 2 * bow, (y0 + y1) / 2), ends[1], is_straight=abs(bow) < 0.03)


def _stiffness(graph: Graph, arcs: list[Arc], when_alone: float) -> Array:
    """The matrix of the sum of squares that is made least: of every slant, bow and reach."""
    legs = len(arcs) - len(graph.lines)
    matrix = np.diag([0.01] * len(graph.levels) + [1.0] * len(graph.lines) + [_REACH] * legs)
    for dots, arc in zip(graph.lines, arcs, strict=False):
        alone = all(graph.levels.count(graph.levels[dot]) == 1 for dot in dots)
        slant = arc.upper - arc.lower
        matrix += (when_alone if alone else _SLANT) * np.outer(slant, slant)
    return matrix


def _flattest(stiffness: Array, apart: Array, room: Array, x: Array) -> Array:
    """Newton's method from `x`, with a stiff spring for each distance that is too short."""

    def energy(x: Array) -> float:
        short = np.maximum(room - apart @ x, 0)
        return float(x @ stiffness @ x + _SPRING * short @ short)

    least = energy(x)
    for _ in range(100):
        short = apart @ x < room
        springs = _SPRING * apart[short].T
        step = np.linalg.solve(stiffness + springs @ apart[short], springs @ room[short]) - x
        if np.abs(step).max() < 1e-3:
            break
        while (found := energy(x + step)) > least and np.abs(step).max() > 1e-9:
            step /= 2
        x, least = x + step, found
    return x


def _aligned(dots: int, stiffness: Array, apart: Array, room: Array, x: Array) -> Array:
    """With the dots on half steps, so that those nearly in a column are in one, if the lines still fit."""
    fixed = np.round(2 * (x[:dots] - x[0])) / 2
    rest = _flattest(stiffness[dots:, dots:], apart[:, dots:], room - apart[:, :dots] @ fixed, x[dots:])
    moved = np.concatenate([fixed, rest])
    return np.round(moved if (room - apart @ moved).max(initial=0) <= _SLACK else x, 2)
