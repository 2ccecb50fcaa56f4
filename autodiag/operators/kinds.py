"""`OperatorKind`: all that is known of one kind of operator. The kinds are the rows of kinds.toml."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from enum import StrEnum
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from autodiag.errors import AutoDiagError


class TimeRole(StrEnum):
    """Where an operator's lines lie."""

    DEEXCITATION = "de-excitation"
    """All below it, so it commutes past everything to the top of a diagram."""
    INTERACTION = "interaction"
    """Above and below it, so it keeps its place in time."""
    STRING = "string"
    """Likewise, but it is the bare string {p†q} of a density: it has no tensor, and its lines are free."""
    EXCITATION = "excitation"
    """All above it, so it commutes to the bottom."""


@dataclass(frozen=True, eq=False)
class OperatorKind:
    """Make one with `OperatorKind.of`. Equal kinds are then one object, which is quick to compare."""

    name: str
    """As expressions, patterns and the hash spell it. An adjoint such as T† ends in `+`."""
    role: TimeRole
    part: str = ""
    """What it is in coupled-cluster theory, if anything: part of the `hamiltonian`, the `cluster` operator,
    or the vector of a `state`. Only the last can change the number of particles."""
    rank: int = 0
    """How many vertices it has; 0 if it is written with a rank, as T2 is."""
    order: int = 0
    """Its place among the operators on one level. The hash depends on it, so it never changes."""
    adjoint: str = ""
    """The name of its Hermitian conjugate, if that is another kind."""
    spellings: tuple[str, ...] = ()
    """Other ways to write its name, in small letters."""
    tensor: str = ""
    """The name of its tensor; by default its own in small letters."""
    symbol: str = ""
    """What textbooks write for that tensor where it conserves particles, if not its name."""
    array: str = ""
    """The argument of generated code that holds the tensor, without a rank; by default `tensor`."""
    parameters: tuple[str, ...] = ()
    """What else people's functions call that argument."""
    stroke: str = "solid"
    """How it is drawn: a key of the table of looks in `autodiag.render`."""
    cross: bool = False
    """Whether its stroke ends in a cross."""
    caption: str = ""
    """What a key to the drawings says that its stroke is; by default `tensor`."""
    meaning: str = ""
    """What a legend says of its tensor."""
    array_meaning: str = ""
    """What generated code says of it, if not `meaning`."""
    plain_array_meaning: str = ""
    """The same where it is not antisymmetrised, if that differs."""

    @classmethod
    def of(cls, name: str, role: str, **row: Any) -> OperatorKind:
        """The kind of a row of the table, with its defaults filled in."""
        row = {key: tuple(value) if isinstance(value, list) else value for key, value in row.items()}
        row.setdefault("array", row.setdefault("tensor", name.lower()).removesuffix("+"))
        row.setdefault("caption", row["tensor"])
        row.setdefault("meaning", f"the tensor of the operator {name}")
        row.setdefault("plain_array_meaning", row.setdefault("array_meaning", row["meaning"]))
        return _shared(*astuple(cls(name, TimeRole(role), **row)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared, astuple(self)

    def __lt__(self, other: OperatorKind) -> bool:
        return self.name < other.name

    def __repr__(self) -> str:
        return f"<kind {self.name}>"

    @cached_property
    def letter(self) -> str:
        """Its name without the mark of an adjoint."""
        return self.name.removesuffix("+")

    @cached_property
    def is_adjoint(self) -> bool:
        """Whether it is written with a dagger, and takes its array from the kind that it is adjoint to."""
        return self.name != self.letter

    @cached_property
    def is_interaction(self) -> bool:
        return self.role is TimeRole.INTERACTION

    @cached_property
    def is_string(self) -> bool:
        return self.role is TimeRole.STRING

    @cached_property
    def is_excitation(self) -> bool:
        return self.role is TimeRole.EXCITATION

    @cached_property
    def is_deexcitation(self) -> bool:
        return self.role is TimeRole.DEEXCITATION

    @cached_property
    def is_amplitude(self) -> bool:
        """Whether it is an excitation or a de-excitation. The others have a place in time."""
        return self.is_excitation or self.is_deexcitation

    @cached_property
    def is_fock(self) -> bool:
        """Whether it is the one-body part of H, whose diagonal holds the orbital energies."""
        return self.part == "hamiltonian" and self.rank == 1

    @cached_property
    def is_integral(self) -> bool:
        """Whether it is a part of H with several vertices, which can be written as ⟨pq|rs⟩ or (pr|qs)."""
        return self.part == "hamiltonian" and self.rank > 1

    @cached_property
    def is_two_electron(self) -> bool:
        """Whether it is the two-body part of H, whose blocks programs call eris.ovov and the like."""
        return self.is_integral and self.rank == 2

    @cached_property
    def is_cluster(self) -> bool:
        """Whether it is the operator in exp(T)."""
        return self.part == "cluster" and self.is_excitation

    @cached_property
    def is_state(self) -> bool:
        """Whether it is the left or right vector of a state, as in the Λ and EOM equations."""
        return self.part == "state"

    @cached_property
    def is_left_state(self) -> bool:
        """Whether it is the left vector, under which a diagram's external lines go down."""
        return self.is_state and self.is_deexcitation

    @cached_property
    def is_right_state(self) -> bool:
        return self.is_state and self.is_excitation

    @cached_property
    def is_rare(self) -> bool:
        """Whether few equations hold it, so that its letter alone more likely means something else."""
        return self.is_string or self.rank > 2

    @property
    def conjugate(self) -> OperatorKind:
        """The kind of its Hermitian conjugate."""
        return KINDS[self.adjoint] if self.adjoint else self

    @property
    def daggered(self) -> OperatorKind | None:
        """The kind that it becomes when it is written with a dagger; None if it cannot have one."""
        return self.conjugate if self.adjoint and self.conjugate.letter == self.letter else None


@cache
def _shared(*fields: Any) -> OperatorKind:
    return OperatorKind(*fields)


TABLE: Mapping[str, Any] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
KINDS = {name: OperatorKind.of(name, **row) for name, row in TABLE["kinds"].items()}
"""Every kind by its name, in the order in which they are listed for people."""

HAMILTONIAN = {kind.rank: kind for kind in KINDS.values() if kind.part == "hamiltonian"}
"""The part of the Hamiltonian of each rank."""
FOCK, TWO_ELECTRON = HAMILTONIAN[1], HAMILTONIAN[2]
CLUSTER = next(kind for kind in KINDS.values() if kind.is_cluster)
STRING = next(kind for kind in KINDS.values() if kind.is_string)


def kind_named(name: str) -> OperatorKind:
    if name not in KINDS:
        known = ", ".join(sorted(KINDS, key=lambda other: KINDS[other].order))
        raise AutoDiagError(f"unknown operator kind {name!r}; the kinds are {known}")
    return KINDS[name]


def listed_place(kind: OperatorKind) -> int:
    """The key that sorts kinds as they are listed for people."""
    return list(KINDS).index(kind.name)
