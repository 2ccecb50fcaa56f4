"""Elements of operators and densities: the block that a diagram adds to, and the H̄ within a diagram."""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

from autodiag.diagram.topology import BRA, Topology, line_space
from autodiag.operators.operator import Excitation
from autodiag.tensors.indices import HOLE, PARTICLE, Index, lettered, names


class Block(NamedTuple):
    """Whether each upper and each lower index is a hole or a particle: W_mbej is Block("ov", "vo")."""

    upper: str
    lower: str

    @classmethod
    def of(cls, topology: Topology) -> Block:
        """The block that a diagram's external lines give, in the order in which the books write it."""
        upper, lower = (
            "".join(
                line_space(t, h) * count for t, h, count in topology.lines() if topology.side(t, h) == side
            )
            for side in ("upper", "lower")
        )
        return cls(upper, lower).usual.paired_as(topology)

    @property
    def usual(self) -> Block:
        """The block that equals it by antisymmetry and is the one to list: mnie, mbij, mbej, amef, abei."""
        return Block(
            "".join(sorted(self.upper, reverse=HOLE not in self.lower)),
            "".join(sorted(self.lower, reverse=PARTICLE in self.upper)),
        )

    @property
    def spaces(self) -> str:
        return self.upper + self.lower

    @property
    def indices(self) -> tuple[Index, ...]:
        """The upper and then the lower ones, lettered as they are read: I, A, B, J for W_mbej."""
        return lettered(self.spaces, is_external=True)

    @property
    def index_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The names of its upper and of its lower `indices`."""
        return names(self.indices[: len(self.upper)]), names(self.indices[len(self.upper) :])

    @property
    def bra_lines(self) -> Excitation:
        """How many particles and holes go up from an operator's element."""
        return Excitation(self.upper.count(PARTICLE), self.lower.count(HOLE))

    @property
    def ket_lines(self) -> Excitation:
        """How many go down."""
        return Excitation(self.lower.count(PARTICLE), self.upper.count(HOLE))

    def pairings(self) -> list[Block]:
        """Itself, then one order of its lower indices for each other way to pair them with the upper ones."""
        return list(_pairings(self).values())

    def paired_as(self, form: Topology) -> Block:
        """That one of `pairings` which a diagram's paths give; itself if the diagram does not fix them."""
        if form.paths is None:
            return self
        pairs = []
        for path in form.paths:
            if form.string in path:
                start = path.index(form.string)
                pairs.append(
                    line_space(*path[start : start + 2]) + line_space(path[:-1][start - 1], path[start])
                )
            elif form.is_outside(path[0]):
                pairs.append(line_space(*path[-2:]) + line_space(*path[:2]))
        return _pairings(self)[tuple(sorted(pairs))]

    def __str__(self) -> str:
        return f"{self.upper}/{self.lower}"


@lru_cache(maxsize=256)
def _pairings(block: Block) -> dict[tuple[str, ...], Block]:
    places = range(len(block.lower))
    others = [
        "".join(HOLE if place in holes else PARTICLE for place in places)
        for holes in combinations(places, block.lower.count(HOLE))
    ]
    found: dict[tuple[str, ...], Block] = {}
    for lower in (block.lower, *others):
        found.setdefault(tuple(sorted(map(str.__add__, block.upper, lower))), Block(block.upper, lower))
    return found


def element_in(topology: Topology) -> Topology | None:
    """What is left of a Λ or EOM diagram without its L and R, if that is a diagram of H̄.

    It is one interaction with a line to each T. A closed-shell diagram gives a closed-shell one.
    """
    kept = [node for node, operator in enumerate(topology.operators, 1) if not operator.spec.is_state]
    operators = [topology.operator(node) for node in kept]
    if not 0 < len(kept) < len(topology.operators) or not operators[0].is_interaction:
        return None
    joined = {below for above, below, _, _ in topology.contractions() if above == kept[0]}
    if any(not topology.operator(node).spec.is_cluster or node not in joined for node in kept[1:]):
        return None
    ket = len(kept) + 1
    place = [kept.index(n) + 1 if n in kept else BRA if n < kept[0] else ket for n in range(topology.ket + 1)]
    matrix = [[0] * (ket + 1) for _ in range(ket + 1)]
    for tail, head, count in topology.lines():
        if tail in kept or head in kept:
            matrix[place[tail]][place[head]] += count
    element, order = Topology.renumbered(operators, matrix)
    if topology.paths is None:
        return element
    pieces = []
    for path in topology.paths:
        nodes = [order.index(place[node]) for node in path]
        ends = [k for k, node in enumerate(nodes) if element.is_outside(node)]
        if not ends:
            pieces.append(nodes)
        elif not topology.is_outside(path[0]):
            nodes = nodes[ends[0] : -1] + nodes[: ends[0] + 1]
            ends = [k for k, node in enumerate(nodes) if element.is_outside(node)]
        pieces += [nodes[start : end + 1] for start, end in pairwise(ends) if end > start + 1]
    return element.with_paths(pieces)
