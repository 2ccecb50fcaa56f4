"""`Contraction`: one term of an equation as tensors, whether it was derived or read from a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import prod
from typing import NamedTuple

from autodiag.operators.operator import Operator
from autodiag.tensors.indices import Index
from autodiag.tensors.permutations import Permutation


@dataclass(frozen=True)
class Tensor:
    """`upper` names the outgoing lines and `lower` the incoming; the k-th of each meet at one vertex."""

    name: str
    upper: tuple[str, ...]
    lower: tuple[str, ...]
    operator: Operator = field(repr=False, compare=False)
    """The operator whose tensor it is."""
    antisymmetric: bool = field(default=True, repr=False, compare=False)
    """Whether it changes sign with two upper or two lower indices. If not, only whole vertices can move."""

    @property
    def indices(self) -> tuple[str, ...]:
        return self.upper + self.lower

    def over(self, upper: Iterable[str], lower: Iterable[str]) -> Tensor:
        """The same tensor with other indices."""
        return Tensor(self.name, tuple(upper), tuple(lower), self.operator, self.antisymmetric)


class EnergySum(NamedTuple):
    """A sum of orbital energies to a power; by default the denominator 1 / (Σ ε(holes) − Σ ε(particles))."""

    indices: tuple[str, ...]
    power: int = -1
    weights: tuple[Fraction, ...] = ()
    """The multiple of each index's energy, if it is not the default."""
    divides: int = 0
    """For a diagram's denominator, the tensors whose product has just these indices, as a bit mask."""


class Relation(NamedTuple):
    """1 where two indices stand in this relation, and else 0: a Kronecker delta, or a limit on a sum."""

    first: str
    sign: str
    """`=`, `!=`, `<` or `<=`."""
    second: str


@dataclass(frozen=True, eq=False, slots=True)
class Contraction:
    """coefficient × permutations × Σ tensors × energies × relations, summed over all but its `axes`."""

    coefficient: Fraction
    tensors: tuple[Tensor, ...]
    axes: tuple[str, ...]
    """The indices of its result, in order."""
    indices: Mapping[str, Index]
    """Every index by its name."""
    permutations: tuple[Permutation, ...] = ()
    """They act on the whole product, the leftmost last."""
    energies: tuple[EnergySum, ...] = ()
    relations: tuple[Relation, ...] = ()
    source_lines: tuple[int, ...] = ()
    """If it was read: the line of the term, then those of the terms that were substituted into it."""

    def spaces(self, names: Iterable[str]) -> str:
        """The block of these indices, such as `vvoo`."""
        return "".join([self.indices[name].space for name in names])

    def weights(self, energies: EnergySum) -> dict[str, float]:
        """The multiple of each index's orbital energy in one of its `energies`."""
        usual = [-1 if self.indices[index].is_particle else 1 for index in energies.indices]
        weights = dict.fromkeys(energies.indices, 0.0)
        for place, index in enumerate(energies.indices):
            weights[index] += energies.weights[place] if energies.weights else usual[place]
        return weights

    @property
    def operators(self) -> list[Operator]:
        return [tensor.operator for tensor in self.tensors]

    @property
    def permutation_count(self) -> int:
        """How many terms its permutation operators make of it."""
        return prod(permutation.size for permutation in self.permutations)
