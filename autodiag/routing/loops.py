"""The wirings with the most loops: the largest sets of cycles that share no line, by branch and bound."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise

from autodiag.diagram.topology import BRA, Topology
from autodiag.diagram.wiring import Line, Wiring
from autodiag.routing.ordering import StepBudget

_Walk = tuple[int, ...]
"""The nodes along a segment. A loop ends on the node that it starts from."""

MAX_STEPS = 100_000
"""The problem is NP-hard. Past this many steps, far beyond any named method, the best so far is kept."""


class MostLoops:
    """How many loops antisymmetry allows a topology, and the wirings that have them."""

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        lenses: list[_Walk] = []
        left = [[0] * topology.ket for _ in range(topology.ket)]
        # A two-line loop never costs another: the two cycles that used its lines would join into one.
        for above, below, particles, holes in topology.contractions():
            lenses += [(below, above, below)] * min(particles, holes)
            left[below][above], left[above][below] = max(particles - holes, 0), max(holes - particles, 0)
        packing = _Packing(left)
        self._loops = lenses + packing.best
        self.count = len(self._loops)
        self.is_proven = packing.steps <= MAX_STEPS

    def one(self) -> Wiring:
        return _wire(self._topology, self._loops)

    def every(self, budget: StepBudget) -> Iterator[Wiring]:
        """Each once, but for the numbering of vertices and the exchange of like operators."""
        topology = self._topology
        # A path may also start or stop at a vertex that has one line only. One more node stands for that.
        left = [[*row, 0] for row in topology.matrix] + [[0] * (topology.ket + 2)]
        for node, operator in enumerate(topology.operators, 1):
            left[-1][node] = max(operator.outgoing - operator.incoming, 0)
            left[node][-1] = max(operator.incoming - operator.outgoing, 0)
        inner = range(1, topology.ket)
        tails = [BRA, topology.ket, topology.ket + 1, *inner]
        joined = [(tail, head) for tail in tails for head, count in enumerate(left[tail]) if count]
        pairs = [(a, b) for a, b in combinations(inner, 2) if left[a][b] or left[b][a]]

        def cover(chosen: list[_Walk], loops: int) -> Iterator[Wiring]:
            """Split the remaining lines into segments. With the most loops, none visits an operator twice."""
            budget.spend(len(pairs) // 4 + 1)
            lenses = sum(min(left[a][b], left[b][a]) for a, b in pairs)
            if loops + lenses + sum(abs(left[a][b] - left[b][a]) for a, b in pairs) // 3 < self.count:
                return
            first = next(((tail, head) for tail, head in joined if left[tail][head]), None)
            if first is None:
                yield _wire(topology, chosen)
                return
            walks: list[_Walk] = [first]
            for walk in walks:
                budget.spend()
                if walk[-1] in inner and walk[-1] != walk[0]:
                    heads = (head for head, count in enumerate(left[walk[-1]]) if count)
                    walks += [(*walk, head) for head in heads if head not in walk[1:]]
                elif not (chosen and chosen[-1][:2] == first and walk < chosen[-1]):
                    _take(left, walk, 1)
                    yield from cover([*chosen, walk], loops + (walk[0] in inner))
                    _take(left, walk, -1)

        return cover([], 0)


def sorted_by_nodes(lines: Iterable[Line]) -> Wiring:
    """The lines in order of the nodes that they join, which is the same in all wirings of a topology."""
    return tuple(sorted(lines, key=lambda line: (line.tail, line.head)))


def _take(left: list[list[int]], walk: _Walk, count: int) -> None:
    for tail, head in pairwise(walk):
        left[tail][head] -= count


class _Packing:
    """The search for the most cycles among lines that hold no two-line loop."""

    def __init__(self, lines: list[list[int]]) -> None:
        self.lines = lines
        self.best: list[_Walk] = []
        self.steps = 0
        self._extend([], sum(map(sum, lines)))

    def _extend(self, chosen: list[_Walk], count: int) -> None:
        if len(chosen) > len(self.best):
            self.best = chosen
        if len(chosen) + count // 3 <= len(self.best) or self.steps > MAX_STEPS:
            return
        tail, head = next((t, h) for t, row in enumerate(self.lines) for h, lines in enumerate(row) if lines)
        for cycle in self._cycles(tail, head):
            _take(self.lines, cycle, 1)
            self._extend([*chosen, cycle], count - (len(cycle) - 1))
            _take(self.lines, cycle, -1)
        unused = self.lines[tail][head]
        self.lines[tail][head] = 0
        self._extend(chosen, count - unused)
        self.lines[tail][head] = unused

    def _cycles(self, tail: int, head: int) -> Iterator[_Walk]:
        """The cycles through one line, shortest first."""
        paths: list[_Walk] = [(tail, head)]
        for path in paths:
            self.steps += 1
            if self.steps > MAX_STEPS:
                return
            heads = [node for node, count in enumerate(self.lines[path[-1]]) if count]
            if tail in heads:
                yield (*path, tail)
            paths += [(*path, node) for node in heads if node not in path]


def _wire(topology: Topology, walks: Sequence[_Walk]) -> Wiring:
    """Give each walk a vertex of its own on every operator that it passes, then join up the rest."""
    left = [list(row) for row in topology.matrix]
    used = [0] * len(left)
    ends: list[tuple[int, int | None, int, int | None]] = []
    for walk in walks:
        stops = [node for node in walk if node <= topology.ket]
        vertex = {node: used[node] for node in (stops if 0 < walk[0] < topology.ket else stops[1:-1])}
        for node in vertex:
            used[node] += 1
        for tail, head in pairwise(stops):
            ends.append((tail, vertex.get(tail), head, vertex.get(head)))
            left[tail][head] -= 1
    for tail, row in enumerate(left):
        for head, count in enumerate(row):
            ends += [(tail, None, head, None)] * count
    sent, received = used, list(used)

    def number(node: int, vertex: int | None, counts: list[int]) -> int:
        if vertex is None and not topology.is_outside(node):
            counts[node] += 1
            return counts[node] - 1
        return vertex or 0

    return sorted_by_nodes(
        Line(tail, number(tail, start, sent), head, number(head, stop, received))
        for tail, start, head, stop in ends
    )
