"""One operator: a kind, with its lines and its place in time."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_RANK
from autodiag.operators.kinds import HAMILTONIAN, OperatorKind


class Excitation(NamedTuple):
    """The particles and holes of a determinant, or those that an amplitude makes or destroys."""

    particles: int
    holes: int

    @classmethod
    def of(cls, rank: int | Excitation, charge: int = 0) -> Excitation:
        """The excitation of a rank. A plain number gives `charge` more particles than holes."""
        if isinstance(rank, Excitation):
            return rank
        return cls(max(0, rank + min(charge, 0)), max(0, rank - max(charge, 0)))

    @property
    def charge(self) -> int:
        return self.particles - self.holes

    @property
    def name(self) -> str:
        """Its rank (2), or else its lines, the commoner kind first (2h1p, 1p)."""
        if not self.charge:
            return str(self.particles)
        counts = sorted([(self.particles, "p"), (self.holes, "h")], reverse=True)
        return "".join(f"{count}{letter}" for count, letter in counts if count)


class Operator(NamedTuple):
    """1/(m! n!) Σ o^{p1…pm}_{q1…qn} {p1† … pm† qn … q1}, with m `outgoing` and n `incoming` lines.

    `level` is its place in time within a topology: 0 is the latest, at the top of the drawing.
    In an expression it is 0. `of` and `with_lines` check what they are given; the constructor does not.
    """

    spec: OperatorKind
    outgoing: int
    incoming: int
    level: int = 0

    @classmethod
    @cache
    def with_lines(cls, kind: OperatorKind, outgoing: int, incoming: int, level: int = 0) -> Operator:
        """Raises `AutoDiagError` unless an operator of this kind can have these lines."""
        operator = _operator(kind, outgoing, incoming, level)
        MAX_RANK.check(operator.rank, operator.name)
        if min(outgoing, incoming) < 0 or operator.rank == 0:
            raise AutoDiagError(f"an operator {kind.name} needs at least one line")
        if operator.is_timed and not outgoing == incoming == (kind.rank or operator.rank):
            raise AutoDiagError(f"{kind.name} cannot have {outgoing} lines out and {incoming} in")
        return operator

    @classmethod
    def of(cls, kind: OperatorKind, rank: int | Excitation = 0) -> Operator:
        """The operator of a kind and a rank, such as 2 or the lines of 2h1p. V and its like need none."""
        particles, holes = Excitation.of(kind.rank or rank)
        return cls.with_lines(kind, *((holes, particles) if kind.is_deexcitation else (particles, holes)))

    @classmethod
    def hamiltonian(cls, rank: int) -> Operator:
        """The one-, two- or three-body part of H."""
        return cls.of(HAMILTONIAN[rank])

    def at(self, level: int) -> Operator:
        """The same operator on another level."""
        return self if level == self.level else _operator(self.spec, self.outgoing, self.incoming, level)

    def adjoint(self) -> Operator:
        """Its Hermitian conjugate, with time reversed."""
        return _operator(self.spec.conjugate, self.incoming, self.outgoing, -self.level)

    @property
    def kind(self) -> str:
        """The name of its kind."""
        return self.spec.name

    @property
    def rank(self) -> int:
        """How many vertices it has."""
        return max(self.outgoing, self.incoming)

    @property
    def excitation(self) -> Excitation:
        """The particles and holes that an amplitude makes or destroys."""
        if self.spec.is_deexcitation:
            return Excitation(self.incoming, self.outgoing)
        return Excitation(self.outgoing, self.incoming)

    @property
    def tensor(self) -> str:
        """The name of its tensor."""
        return self.spec.tensor

    @property
    def is_interaction(self) -> bool:
        return self.spec.is_interaction

    @property
    def is_string(self) -> bool:
        return self.spec.is_string

    @property
    def is_excitation(self) -> bool:
        return self.spec.is_excitation

    @property
    def is_deexcitation(self) -> bool:
        return self.spec.is_deexcitation

    @property
    def is_timed(self) -> bool:
        """Whether it can have lines both above and below it, so that its place in time matters."""
        return not self.spec.is_amplitude

    @property
    def tier(self) -> int:
        """0, 1 or 2: whether it stands above the interactions, among them or below them."""
        return 0 if self.spec.is_deexcitation else 2 if self.spec.is_excitation else 1

    @property
    def is_odd(self) -> bool:
        """Whether it has an odd number of lines, and so changes sign when it passes another such."""
        return (self.outgoing + self.incoming) % 2 == 1

    @property
    def name(self) -> str:
        """As a pattern spells it: V, T2, T2^+, R2h1p, E2."""
        return self.spec.letter + self._written_rank + "^+" * self.spec.is_adjoint

    @property
    def array(self) -> str:
        """The argument of generated code that holds its tensor: g, t2, r2h1p. T2^+ takes t2."""
        return self.spec.array + self._written_rank

    @property
    def stored(self) -> Operator:
        """The operator whose tensor `array` holds: itself on level 0, or T2 for T2^+."""
        return (self.adjoint() if self.spec.is_adjoint else self).at(0)

    @property
    def order(self) -> tuple[int, int, int, int]:
        """The key that sorts operators into time order; like operators on one level have equal keys."""
        return self.level, self.spec.order, self.outgoing, self.incoming

    @property
    def _written_rank(self) -> str:
        return "" if self.spec.rank else _excitation_name(self.excitation)


# There are few distinct ones, and each need be made and named only once.
_operator = cache(Operator)
_excitation_name = cache(lambda excitation: excitation.name)
