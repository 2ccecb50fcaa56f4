"""Every valid diagram of a shape, whether or not a method holds it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, pairwise

from autodiag.diagram.orbitals import direct_first
from autodiag.diagram.topology import BRA, Topology
from autodiag.errors import AutoDiagError, LimitError
from autodiag.limits import MAX_RANK
from autodiag.operators.operator import Excitation, Operator
from autodiag.query.faults import fault
from autodiag.query.match import Matcher
from autodiag.query.shape import REFERENCE, Shape

MAX_DIAGRAMS = 10_000
MAX_STEPS = 1_000_000


def diagrams_of(shapes: Iterable[Shape]) -> list[Topology]:
    """The diagrams of all the shapes: connected ones first, then by projection."""
    found = _Found()
    for shape in shapes:
        if shape.paths:
            _add_wired(shape, found)
            continue
        for bra, ket in _projections(shape):
            projected = replace(shape, bra=bra, ket=ket)
            if fault(projected):
                continue
            for operators in _level_choices(projected):
                found.spend(len(operators) ** 2)
                _Lines(replace(projected, operators=operators), bra, ket, found).start(len(operators) + 1)
    return sorted(
        found.topologies,
        key=lambda t: (len(t.parts), t.ket_lines, t.bra_lines, (t.parent or t).serial, direct_first(t)),
    )


def _add_wired(shape: Shape, found: _Found) -> None:
    """Paths give every line, so only the time levels are left to choose."""
    nodes = range(len(shape.operators) + 2)
    lines = [line for path in shape.paths or () for line in pairwise(path)]
    matrix = [[lines.count((tail, head)) for head in nodes] for tail in nodes]
    matcher = Matcher(shape)
    for operators in _level_choices(shape):
        found.spend(len(nodes) ** 2)
        parent, order = Topology.renumbered(operators, matrix)
        try:
            parent.check()
        except AutoDiagError:
            continue
        form = parent.with_paths([[order.index(node) for node in path] for path in shape.paths or ()])
        if matcher.image(form):
            found.topologies.add(form)


class _Found:
    """The diagrams so far, and the work that they took."""

    def __init__(self) -> None:
        self.topologies: set[Topology] = set()
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        advice = "narrow it with a bra, a bracket or / between time levels"
        if len(self.topologies) > MAX_DIAGRAMS:
            raise LimitError(f"the query is past the limit of {MAX_DIAGRAMS:,} diagrams; {advice}")
        if self.steps > MAX_STEPS:
            raise LimitError(
                f"listing the query's diagrams is past the limit of {MAX_STEPS:,} steps; {advice}"
            )


def _projections(shape: Shape) -> list[tuple[Excitation, Excitation]]:
    """Each bra and ket that the shape allows. A bare string has all of a density's external lines."""
    if strings := sum(operator.is_string for operator in shape.operators):
        closed = {shape.bra, shape.ket} <= {None, REFERENCE}
        return [(REFERENCE, REFERENCE)] if closed and strings == 1 else []
    if shape.bra is not None and shape.ket is not None:
        return [(shape.bra, shape.ket)]
    ranks = range(MAX_RANK + 1)
    down = [(REFERENCE, Excitation.of(rank, -shape.charge)) for rank in ranks]
    up = [(Excitation.of(rank, shape.charge), REFERENCE) for rank in ranks if shape.bra is None]
    return list(dict.fromkeys(up + down))


def _level_choices(shape: Shape) -> Iterator[tuple[Operator, ...]]:
    """The operators, with each way to put the interactions on time levels."""

    def choices(waiting: list[int], level: int) -> Iterator[dict[int, int]]:
        if not waiting:
            yield {}
        ready = [n for n in waiting if not any(shape.link(m, n).lines for m in waiting if m < n)]
        for size in range(1, len(ready) + 1):
            for group in combinations(ready, size) if shape.levels == "free" else [tuple(waiting[:size])]:
                if set(group) <= set(ready):
                    for rest in choices([n for n in waiting if n not in group], level + 1):
                        yield dict.fromkeys(group, level) | rest

    if shape.levels == "given":
        yield shape.operators
        return
    for levels in choices([node for node in shape.nodes if shape.operator(node).is_timed], 0):
        yield tuple(shape.operator(node).at(levels.get(node, 0)) for node in shape.nodes)


class _Lines:
    """Distributes each node's lines among the nodes above it, from the ket upward.

    Of two twins (like neighbours that nothing tells apart so far) the one whose turn comes first gets no
    fewer lines, which spares most reorderings of like operators.
    """

    def __init__(self, shape: Shape, bra: Excitation, ket: Excitation, found: _Found) -> None:
        self.shape, self.found = shape, found
        self.ket = len(shape.operators) + 1
        self.leaving = [bra.holes, *(op.outgoing for op in shape.operators), ket.particles]
        self.entering = [bra.particles, *(op.incoming for op in shape.operators), ket.holes]
        self.times = [(0, 0), *((op.tier, op.level) for op in shape.operators), (2, 0)]
        self.matrix = [[0] * (self.ket + 1) for _ in range(self.ket + 1)]
        self.twins = {
            node
            for node in shape.nodes[1:]
            if shape.operator(node) == shape.operator(node - 1)
            and all(shape.link(node, n) == shape.link(node - 1, n) for n in (BRA, *shape.nodes))
        }
        self.lists_bra_lines = shape.lists_bra_lines

    def start(self, below: int) -> None:
        """Go on to a node's lines, if what is left of every level can still find other ends."""
        ends: dict[tuple[int, int], int] = {}
        for node in range(below + 1):
            ends[self.times[node]] = ends.get(self.times[node], 0) + self.leaving[node] + self.entering[node]
        self.found.spend(below)
        if 2 * max(ends.values()) > sum(ends.values()):
            return
        if below != BRA:
            self._join(BRA, below, tied=self._alike(below + 1, below + 1))
            return
        topology = Topology.of(self.shape.operators, self.matrix)
        if not self.shape.connected or len(topology.parts) == 1:
            for form in self.shape.orbitals.each_form(topology):
                self.found.topologies.add(form)
                self.found.spend(self.ket**2 * form.is_wired)
        self.found.spend(self.ket**2)

    def _join(self, above: int, below: int, tied: bool) -> None:
        """Choose the lines of one pair. `tied`: so far `below` has the lines of the twin that went first."""
        self.found.spend(1)
        if self.leaving[below] > sum(self.entering[above:below]):
            return
        if self.entering[below] > sum(self.leaving[above:below]):
            return
        if above == below:
            self.start(below - 1)
            return
        for lines in self._options(above, below):
            if tied and lines > self._between(above, below + 1):
                continue
            if self._alike(above, below) and lines > self._between(above - 1, below):
                continue
            self._add(above, below, lines, 1)
            self._join(above + 1, below, tied and lines == self._between(above, below + 1))
            self._add(above, below, lines, -1)

    def _options(self, above: int, below: int) -> list[tuple[int, int]]:
        """The (particles, holes) that may join a pair."""
        particles = range(min(self.leaving[below], self.entering[above]) + 1)
        holes = range(min(self.entering[below], self.leaving[above]) + 1)
        # A term's interactions are not listed by level, but any two that a line joins are in order.
        if self.times[above] == self.times[below] or (above, below) == (BRA, self.ket):
            particles = holes = range(1)
        if self.shape.links is None or below == self.ket or (above == BRA and not self.lists_bra_lines):
            return [(p, h) for p in particles for h in holes]
        link = self.shape.link(above, below)
        return [
            (p, link.lines - p) for p in particles if link.particles in (None, p) and link.lines - p in holes
        ]

    def _alike(self, node: int, last: int) -> bool:
        """Whether a node and the one before it are twins with the same lines to the nodes after `last`."""
        return node in self.twins and all(
            self._between(node, n) == self._between(node - 1, n) for n in range(last + 1, self.ket + 1)
        )

    def _between(self, above: int, below: int) -> tuple[int, int]:
        return self.matrix[below][above], self.matrix[above][below]

    def _add(self, above: int, below: int, lines: tuple[int, int], sign: int) -> None:
        for tail, head, count in ((below, above, lines[0]), (above, below, lines[1])):
            self.matrix[tail][head] += sign * count
            self.leaving[tail] -= sign * count
            self.entering[head] -= sign * count
