"""A method as it is described, and as it is derived."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from autodiag.diagram.block import Block
from autodiag.diagram.indices import Pair
from autodiag.diagram.orbitals import CLOSED_SHELL, SPIN_ORBITALS, Orbitals
from autodiag.diagram.term import Term
from autodiag.operators.operator import Excitation, Operator
from autodiag.tensors.indices import HOLE, PARTICLE

_Equation = TypeVar("_Equation")


class Role(StrEnum):
    """What an equation's sum of terms is."""

    ENERGY = "energy"
    """A number."""
    RESIDUAL = "residual"
    """Zero, once its amplitude has been solved for."""
    EIGENVALUE_PRODUCT = "eigenvalue product"
    """A matrix times its amplitude: ω times that amplitude, for an eigenvector."""
    ELEMENT = "element"
    """A block of an operator such as H̄, or of a density matrix."""
    VALUE = "value"
    """Any other array, such as the amplitudes after a step of an iteration."""


class Reference(NamedTuple):
    """A paper that introduced a method."""

    authors: str
    journal: str
    """With the volume, the first page and the year."""
    title: str = ""
    doi: str = ""


@dataclass(frozen=True)
class _Described(Generic[_Equation]):
    """What is known of a method both before and after it is derived."""

    name: str
    """Its address on the site: lower-case letters, digits, hyphens and underscores."""
    title: str
    description: str
    family: str
    """The heading that it is listed under."""
    equations: tuple[_Equation, ...]
    parent: str | None = None
    """The method that it extends (CCSD for CCSDT) or approximates (CCSD for CC2)."""
    canonical: bool = False
    """Whether it is defined for a canonical Hartree-Fock reference only."""
    off_diagonal_f: bool = False
    """Whether `f` means the Fock matrix without its diagonal, as in a fixpoint iteration."""
    orbitals: Orbitals = SPIN_ORBITALS
    spin_orbital: str | None = None
    """The name of the same method in spin orbitals, if its own are others."""
    references: tuple[Reference, ...] = ()
    """The papers that introduced it."""
    keywords: tuple[str, ...] = ()
    """Other words that people look for it by."""


@dataclass(frozen=True)
class Definition(_Described[tuple[str, str]]):
    """A method before it is derived: each of its `equations` is a name and an operator expression."""

    steps: int = 0
    """For a fixpoint iteration, how many times the amplitudes' equations are substituted into themselves."""
    source: str | None = None
    """The configuration file that defines it, unless it is built in."""
    equals: tuple[tuple[str, str], ...] = ()
    """`Equation.equals` by the equation's name; under "each", that of all the others."""
    roles: tuple[tuple[str, Role], ...] = ()
    """The roles that its author states, by the equation's name. The others follow from the diagrams."""

    def derived(self, equations: tuple[Equation, ...]) -> Method:
        """The method that has these equations in place of the expressions."""
        shared = {field.name: getattr(self, field.name) for field in fields(_Described)}
        return replace(Method(**shared), name=self.name or "expression", equations=equations)


@dataclass(frozen=True)
class Equation:
    """A sum of terms. The axes of its result are `particles`, then `holes`."""

    name: str
    definition: str
    """The operator expression that it was derived from."""
    particles: tuple[str, ...]
    holes: tuple[str, ...]
    terms: tuple[Term, ...]
    block: Block | None = None
    """If it is an element of an operator or of a density matrix, the kinds of that element's indices."""
    pairs: tuple[Pair, ...] = ()
    """In a closed-shell form, the external indices that have one spin."""
    equals: str = ""
    """What to show on its left side, without indices: 0, E^(4), ω r. If empty, its definition is shown."""
    heading: str = ""
    """What to show in place of `name`, where that would mislead."""
    note: str = ""
    """For an equation without terms, a sentence that says why."""
    role: Role = Role.VALUE
    amplitude: Operator | None = None
    """The amplitude that it determines, if any."""
    is_density: bool = False
    """Whether its `block` is one of a density matrix."""

    @property
    def title(self) -> str:
        return self.heading or self.name

    @property
    def axes(self) -> tuple[str, ...]:
        return self.particles + self.holes

    @property
    def spaces(self) -> str:
        """Those of its axes, such as `vvoo`."""
        return PARTICLE * len(self.particles) + HOLE * len(self.holes)

    @property
    def excitation(self) -> Excitation:
        """How many of its axes are particles, and how many holes."""
        return Excitation(len(self.particles), len(self.holes))

    @property
    def has_denominators(self) -> bool:
        return any(term.cuts for term in self.terms)

    @cached_property
    def operators(self) -> frozenset[Operator]:
        """Those in its diagrams, without their levels."""
        return frozenset({operator.at(0) for term in self.terms for operator in term.topology.operators})

    @property
    def amplitudes(self) -> frozenset[Operator]:
        """The amplitudes that its terms need. That of T2^+ is T2."""
        return frozenset({operator.stored for operator in self.operators if not operator.is_timed})

    @property
    def upper(self) -> tuple[str, ...]:
        """An element's upper indices, in order; empty for any other equation."""
        return self.block.index_names[0] if self.block else ()

    @property
    def lower(self) -> tuple[str, ...]:
        return self.block.index_names[1] if self.block else ()


@dataclass(frozen=True)
class Method(_Described[Equation]):
    """A method's equations in order of rank, the energy first."""

    @property
    def closed_shell(self) -> bool:
        """Whether its terms are Goldstone diagrams in the spatial orbitals of a closed-shell reference."""
        return self.orbitals is CLOSED_SHELL

    @property
    def terms(self) -> list[Term]:
        """Those of all its equations."""
        return [term for equation in self.equations for term in equation.terms]

    @property
    def operators(self) -> frozenset[Operator]:
        return frozenset().union(*(equation.operators for equation in self.equations))

    @property
    def amplitudes(self) -> frozenset[Operator]:
        return frozenset().union(*(equation.amplitudes for equation in self.equations))
