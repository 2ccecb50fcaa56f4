"""What a pattern or a term says about a diagram: both are read into a `Shape`. And the key to file it by."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals
from autodiag.diagram.paths import Path
from autodiag.diagram.topology import BRA, Topology
from autodiag.operators.operator import Excitation, Operator

REFERENCE = Excitation(0, 0)


class LineCount(NamedTuple):
    """How many lines join two nodes, and how many of them are particles if that is stated."""

    lines: int
    particles: int | None = None


NO_LINES = LineCount(0, 0)


@dataclass(frozen=True)
class Shape:
    """Operators, numbered from 1 as the nodes of a topology are, and the conditions on their lines."""

    operators: tuple[Operator, ...]
    """De-excitations, then interactions, then excitations. Lines run between earlier and later ones."""
    levels: Literal["given", "ordered", "free"]
    """The interactions' levels: as given, in the order of the list, or any that the lines allow."""
    links: Mapping[tuple[int, int], LineCount] | None
    """The lines by (upper node, lower node), or None for any. Those to the bra are all listed, or none is."""
    bra: Excitation | None
    ket: Excitation | None
    """None leaves a side open."""
    connected: bool = False
    orbitals: Orbitals = SPIN_ORBITALS
    paths: tuple[Path, ...] | None = None
    """The wiring of a closed-shell diagram, or None for any."""

    @property
    def nodes(self) -> range:
        return range(1, len(self.operators) + 1)

    @property
    def charge(self) -> int:
        """How many particles the operators add."""
        return sum(operator.outgoing - operator.incoming for operator in self.operators)

    @property
    def is_part(self) -> bool:
        """Whether it is amplitudes alone, with no word on their lines, so hardly meant as a whole diagram."""
        return self.links is None and not self.paths and not any(op.is_timed for op in self.operators)

    @property
    def lists_bra_lines(self) -> bool:
        return any(above == BRA for above, _ in self.links or ())

    def operator(self, node: int) -> Operator:
        return self.operators[node - 1]

    def link(self, one: int, other: int) -> LineCount:
        return (self.links or {}).get((min(one, other), max(one, other)), NO_LINES)


def product_key(topology: Topology) -> str:
    """Its operators without their order or their lines, such as `V T1 T2`. R2h1p counts as R2."""
    return operators_key(topology.operators)


def operators_key(operators: Iterable[Operator]) -> str:
    """The product key of every diagram that is made of these operators."""
    ordered = sorted(operators, key=lambda op: (op.spec.order, op.rank))
    return " ".join(op.kind if op.is_interaction else f"{op.kind}{op.rank}" for op in ordered)
