"""The fewest crossings that a diagram can have at its most loops, proven over all wirings and orders.

No line may pass through an operator. External lines and the stub of an F may be as short as they like, so
they cross nothing and are left out.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import count, pairwise
from random import Random
from typing import NamedTuple

from autodiag.diagram.topology import Topology
from autodiag.diagram.wiring import Wiring, plain_wiring, segments
from autodiag.routing.layout import first_points
from autodiag.routing.loops import MostLoops, sorted_by_nodes
from autodiag.routing.ordering import LevelOrder, Ordering, OutOfSteps, StepBudget, barycentre_rows

MAX_STEPS = 500_000
"""The budget of a proof. The hardest default diagram takes a fraction of it."""
STEPS_PER_PLAN = 5_000
"""What the search for each further plan may take."""
WIRINGS_SAMPLED = 12


class Minimum(NamedTuple):
    """What the search has shown of a diagram."""

    loops: int
    """The most loops that were found, which a closed-shell diagram's wiring fixes."""
    crossings: int
    """No drawing with these loops has fewer. If the search ran out of steps, all may have more."""
    is_proven: bool = True
    """False if a drawing may have more loops, or if all may have more crossings."""


class Arrangement(NamedTuple):
    """A drawing without coordinates. Points are numbered by `first_points`, and lines as in `wiring`."""

    wiring: Wiring
    rows: tuple[LevelOrder, ...]
    """Every point of the operators, and the internal lines that pass by."""


class ExactSearch:
    """The proof for one topology, and after it plans that reach the minimum."""

    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self._first = first_points(topology)
        self._known: list[tuple[Wiring, Ordering]] = []
        self._budget = StepBudget(MAX_STEPS)
        if topology.is_wired:
            self.wiring = sorted_by_nodes(plain_wiring(topology))
            self._unknown = iter([self.wiring])
            loops, is_proven = sum(segment.is_loop for segment in segments(topology, self.wiring)), True
        else:
            most = MostLoops(topology)
            self.wiring, self._unknown = most.one(), most.every(self._budget)
            loops, is_proven = most.count, most.is_proven

        self._found: tuple[Wiring, list[LevelOrder]] | None = None
        with suppress(OutOfSteps):
            for crossings in count():
                self._found = next(self._within(crossings), None)
                if self._found:
                    break
        self.minimum = Minimum(loops, crossings, is_proven and self._found is not None)

    def _within(self, crossings: int) -> Iterator[tuple[Wiring, list[LevelOrder]]]:
        for wiring, ordering in self._wirings():
            if rows := ordering.find(crossings, self._budget):
                yield wiring, rows

    def _wirings(self) -> Iterator[tuple[Wiring, Ordering]]:
        """The wirings with the most loops, made as they are needed, since the first is often enough."""
        yield from self._known
        for wiring in self._unknown:
            self._budget.spend(len(wiring))
            self._known.append((wiring, self._ordering(wiring)))
            yield self._known[-1]

    def _ordering(self, wiring: Wiring) -> Ordering:
        topology, first = self.topology, self._first
        lines = {}
        for k, (tail, start, head, stop) in enumerate(wiring):
            if not (topology.is_outside(tail) or topology.is_outside(head)):
                ends = first[tail - 1] + start, first[head - 1] + stop
                lines[k] = min(ends), max(ends)
        joined = {vertex for ends in lines.values() for vertex in ends}
        levels: list[list[list[int]]] = [[] for _ in range(topology.operators[-1].level + 1)]
        part_of = {}
        for number, part in enumerate(topology.parts):
            for node in sorted(part):
                block = sorted(joined.intersection(range(first[node - 1], first[node]))) or [first[node - 1]]
                levels[topology.operator(node).level].append(block)
                part_of.update(dict.fromkeys(block, number))
        # Lenses between the same two operators can change places, so one order of their tops is enough.
        node_of = {vertex: block[0] for level in levels for block in level for vertex in block}
        lenses: dict[tuple[int, int], list[int]] = {}
        for (upper, lower), twin in pairwise(sorted(lines.values())):
            if (upper, lower) == twin:
                lenses.setdefault((node_of[upper], node_of[lower]), []).append(upper)
        after = {later: earlier for tops in lenses.values() for earlier, later in pairwise(tops)}
        return Ordering(levels, lines, part_of, after)

    def plans(self, random: Random, spare: int = 0) -> Iterator[Arrangement]:
        """An endless series of plans with the fewest crossings, taking the wirings in turn. Some repeat.

        They may have `spare` more, and past the budget they are merely good. No line pierces an operator.
        """
        if self._found is None:
            graphs = self._known or [(self.wiring, self._ordering(self.wiring))]
            while True:
                wiring, graph = random.choice(graphs)
                yield self._completed(wiring, barycentre_rows(graph, random), random)
        yield self._completed(*self._found, random)
        self._budget.steps = STEPS_PER_PLAN
        with suppress(OutOfSteps):
            for number, _ in enumerate(self._wirings(), 1):
                if number >= WIRINGS_SAMPLED and len(self._known) == number:
                    break
        hopeful = random.sample(self._known, len(self._known))
        while hopeful:
            wiring, ordering = hopeful.pop(0)
            with suppress(OutOfSteps):
                if rows := ordering.find(self.minimum.crossings + spare, StepBudget(STEPS_PER_PLAN), random):
                    hopeful.append((wiring, ordering))
                    yield self._completed(wiring, rows, random)
        while True:
            yield self._completed(*self._found, random)

    def _completed(self, wiring: Wiring, rows: list[LevelOrder], random: Random) -> Arrangement:
        """Add the points that no internal line touches, each at an end of its operator: mostly the outer."""
        full = [list(row) for row in rows]
        for operator, points in zip(self.topology.operators, pairwise(self._first), strict=True):
            row = full[operator.level]
            for point in range(*points):
                if point not in row:
                    places = [place for place, item in enumerate(row) if item in range(*points)]
                    before, behind = places[0], len(row) - 1 - places[-1]
                    on_left = random.random() * (before**2 + behind**2 + 0.2) < behind**2 + 0.1
                    row.insert(places[0] if on_left else places[-1] + 1, point)
        return Arrangement(wiring, tuple(map(tuple, full)))


@lru_cache(maxsize=64)
def minimum_of(topology: Topology) -> Minimum:
    """The most loops that a diagram can be drawn with, and then the fewest crossings."""
    return ExactSearch(topology).minimum
