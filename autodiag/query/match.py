"""Whether a topology has a shape: a search for the node that each of the shape's operators stands for."""

from __future__ import annotations

from collections import Counter
from functools import cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

from autodiag.diagram.orbitals import orbitals_of
from autodiag.diagram.paths import in_order
from autodiag.diagram.topology import BRA, Topology
from autodiag.errors import LimitError
from autodiag.operators.operator import Operator
from autodiag.query.shape import LineCount, Shape

MAX_STEPS = 100_000


class _Outline(NamedTuple):
    """The lines between operators, sorted without regard to which operators. Most misfits differ in it."""

    counts: list[int]
    links: list[LineCount]


@lru_cache(maxsize=4096)
def _outline(matrix: tuple[tuple[int, ...], ...]) -> _Outline:
    """Cached, since a file of terms tries each of them on the same diagrams."""
    pairs = combinations(range(1, len(matrix) - 1), 2)
    links = sorted(LineCount(n, matrix[j][i]) for i, j in pairs if (n := matrix[j][i] + matrix[i][j]))
    return _Outline([link.lines for link in links], links)


class Matcher:
    """Holds what can be worked out once for a shape."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape

    @cached_property
    def _outline(self) -> _Outline | None:
        """As `_outline` of each match, but without the particles unless all are stated."""
        if self.shape.links is None:
            return None
        links = [link for (above, _), link in self.shape.links.items() if above != BRA and link.lines]
        spelled = all(link.particles is not None for link in links)
        return _Outline(sorted(link.lines for link in links), sorted(links) if spelled else [])

    @cached_property
    def _signatures(self) -> dict[int, tuple[object, ...]]:
        shape = self.shape
        return {
            node: self._signature(shape.operator(node), [shape.link(node, n).lines for n in shape.nodes])
            for node in shape.nodes
        }

    @cached_property
    def _order(self) -> list[int]:
        """Neighbours of placed operators first, then those with spelled lines, so misfits show early."""
        shape = self.shape
        order: list[int] = []

        def urgency(node: int) -> tuple[int, int]:
            spelled = [shape.link(node, n) for n in (BRA, *shape.nodes)]
            return (
                sum(shape.link(node, placed).lines for placed in order),
                sum(link.lines for link in spelled if link.particles is not None),
            )

        for _ in shape.nodes:
            order.append(max((node for node in shape.nodes if node not in order), key=urgency))
        return order

    def _signature(self, operator: Operator, counts: list[int]) -> tuple[object, ...]:
        """What an operator must share with the node that it stands for."""
        lines = () if self.shape.links is None else sorted(counts)
        return operator.kind, operator.outgoing, operator.incoming, *lines

    def image(self, topology: Topology) -> dict[int, int] | None:
        """The node that each of the shape's stands for, the bra and ket included; None for no match."""
        shape, matrix = self.shape, topology.matrix
        if len(topology.operators) != len(shape.operators) or orbitals_of(topology) is not shape.orbitals:
            return None
        if wanted := self._outline:
            found = _outline(matrix)
            if found.counts != wanted.counts or (wanted.links and found.links != wanted.links):
                return None
        if not self._projects(topology):
            return None
        signatures = {
            node: self._signature(
                topology.operator(node), [matrix[node][n] + matrix[n][node] for n in shape.nodes]
            )
            for node in shape.nodes
        }
        if sorted(signatures.values()) != sorted(self._signatures.values()):
            return None
        if shape.connected and len(topology.parts) > 1:
            return None
        likeness = {
            n: (topology.operator(n), matrix[n], tuple(row[n] for row in matrix)) for n in shape.nodes
        }
        image: dict[int, int] = {}
        outside = {BRA: BRA, topology.ket: topology.ket}
        steps = 0

        def place(depth: int) -> bool:
            nonlocal steps
            if depth == len(self._order):
                nodes = image | outside
                paths = ([nodes[node] for node in path] for path in shape.paths or ())
                return shape.paths is None or in_order(paths, topology.ket) == topology.paths
            slot = self._order[depth]
            tried = []
            for node in shape.nodes:
                # Nodes with the very same lines are interchangeable, so one of them is enough.
                if (
                    node in image.values()
                    or signatures[node] != self._signatures[slot]
                    or (likeness[node] in tried and shape.paths is None)
                ):
                    continue
                tried.append(likeness[node])
                steps += 1
                if steps > MAX_STEPS:
                    raise LimitError(f"matching the query is past the limit of {MAX_STEPS:,} steps")
                if self._fits(topology, image, slot, node):
                    image[slot] = node
                    if place(depth + 1):
                        return True
                    del image[slot]
            return False

        return image | outside if place(0) else None

    def is_part_of(self, topology: Topology) -> bool:
        """Whether the topology has the shape's projection, and its operators among others."""
        own, others = (Counter(op.name for op in ops) for ops in (self.shape.operators, topology.operators))
        return own <= others and orbitals_of(topology) is self.shape.orbitals and self._projects(topology)

    def _projects(self, topology: Topology) -> bool:
        return self.shape.bra in (None, topology.bra_lines) and self.shape.ket in (None, topology.ket_lines)

    def _fits(self, topology: Topology, image: dict[int, int], slot: int, node: int) -> bool:
        """Whether `slot` can stand for `node`, given the operators that are already placed."""
        shape = self.shape
        if shape.lists_bra_lines and not _joins(topology, BRA, node, shape.link(BRA, slot)):
            return False
        for other_slot, other in image.items():
            (first, above), (second, below) = sorted([(slot, node), (other_slot, other)])
            if shape.links is not None and not _joins(topology, above, below, shape.link(first, second)):
                return False
            upper, lower = shape.operator(first), shape.operator(second)
            if upper.is_timed and lower.is_timed:
                drop = topology.operator(below).level - topology.operator(above).level
                if shape.levels == "ordered" and drop < 0:
                    return False
                if shape.levels == "given" and (drop < 0 or (drop > 0) != (lower.level > upper.level)):
                    return False
        return True


def _joins(topology: Topology, above: int, below: int, link: LineCount) -> bool:
    particles, holes = topology.matrix[below][above], topology.matrix[above][below]
    if particles + holes != link.lines:
        return False
    return not link.lines or (above < below and link.particles in (None, particles))
