"""Which lines meet at which vertex: the freedom that antisymmetry leaves within one topology."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from autodiag.diagram.paths import Paths, in_order
from autodiag.diagram.topology import Topology, line_space
from autodiag.errors import AutoDiagError
from autodiag.tensors.indices import Space
from autodiag.tensors.permutations import chains


class Line(NamedTuple):
    """A line from one node's vertex to another's. Vertices count from 0; at the bra and ket they are 0."""

    tail: int
    tail_vertex: int
    head: int
    head_vertex: int

    @property
    def is_particle(self) -> bool:
        return self.tail > self.head

    @property
    def space(self) -> Space:
        return line_space(self.tail, self.head)


Wiring = tuple[Line, ...]
"""Every line of a diagram, in the order in which they take their index letters."""


class Segment(NamedTuple):
    """A loop, or an open path, as the positions of its lines in the wiring, following the arrows."""

    lines: tuple[int, ...]
    is_loop: bool


def segments(topology: Topology, wiring: Wiring) -> list[Segment]:
    """The loops and open paths, in the order of the first line of each."""
    leaving = {(line.tail, line.tail_vertex): k for k, line in enumerate(wiring)}
    following = {
        k: leaving[line.head, line.head_vertex]
        for k, line in enumerate(wiring)
        if not topology.is_outside(line.head) and (line.head, line.head_vertex) in leaving
    }
    found = [Segment(tuple(lines), is_loop) for lines, is_loop in chains(range(len(wiring)), following)]
    return sorted(found, key=lambda segment: min(segment.lines))


def paths_of(topology: Topology, wiring: Wiring) -> Paths:
    """The nodes that each loop and open path passes."""
    paths = [
        [wiring[segment.lines[0]].tail, *(wiring[k].head for k in segment.lines)]
        for segment in segments(topology, wiring)
    ]
    return in_order(paths, topology.ket)


def _along(topology: Topology, paths: Paths) -> Wiring:
    """The wiring that gives each path the next free vertex of each operator that it passes."""
    used = [0] * (topology.ket + 1)
    lines: list[Line] = []
    for path in sorted(paths, key=lambda path: not (topology.is_outside(path[0]) or topology.string in path)):
        is_loop = not topology.is_outside(path[0])
        stops = []
        for node in path[:-1] if is_loop else path:
            stops.append((node, used[node]))
            used[node] += not topology.is_outside(node)
        lines += [Line(*tail, *head) for tail, head in pairwise(stops + stops[:is_loop])]
    return tuple(lines)


def plain_wiring(topology: Topology) -> Wiring:
    """A wiring found without search: open pairs first, then two-line loops, then the rest.

    A closed-shell diagram has only one, but for the order of each operator's vertices.
    """
    if topology.paths:
        return _along(topology, topology.paths)
    left = [list(row) for row in topology.matrix]
    sent, received, operators = [0] * len(left), [0] * len(left), range(1, topology.ket)
    lines: list[Line] = []

    def connect(tail: int, head: int) -> None:
        lines.append(Line(tail, sent[tail], head, received[head]))
        left[tail][head] -= 1
        sent[tail] += tail in operators
        received[head] += head in operators

    pairs = list(topology.pairs())
    for above, below, particles, holes in pairs:
        for _ in range(min(particles, holes)):
            connect(below, above)
            connect(above, below)
    for above, below, _, _ in pairs:
        for tail, head in ((below, above), (above, below)):
            while left[tail][head]:
                connect(tail, head)
    return tuple(lines)


def check_wiring(topology: Topology, wiring: Wiring) -> None:
    """Raise `AutoDiagError` unless these are the topology's lines, one on each side of each vertex."""
    wanted = {(tail, head): count for tail, head, count in topology.lines()}
    if Counter((line.tail, line.head) for line in wiring) != wanted:
        raise AutoDiagError("its lines are not those of the topology")
    for node, operator in enumerate(topology.operators, 1):
        leaving = sorted(line.tail_vertex for line in wiring if line.tail == node)
        entering = sorted(line.head_vertex for line in wiring if line.head == node)
        if (leaving, entering) != (list(range(operator.outgoing)), list(range(operator.incoming))):
            raise AutoDiagError(f"the lines of {operator.name} do not meet its vertices one to one")
    if topology.paths and paths_of(topology, wiring) != topology.paths:
        raise AutoDiagError("its loops and open paths are not those of the closed-shell diagram")
