"""Small random tensors with the symmetries of real orbitals, and how to compare values on them."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from math import prod

import numpy as np
from numpy.typing import NDArray

from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals
from autodiag.errors import LimitError
from autodiag.operators.operator import Operator
from autodiag.tensors.contraction import Contraction, Tensor
from autodiag.tensors.evaluate import Array, unpermuted_value
from autodiag.tensors.indices import HOLE, PARTICLE
from autodiag.tensors.symmetry import Symmetry

INTEGRAL_BLOCKS = {
    "f_{ia}": (2, 1),
    "an integral of four holes": (4, 0),
    "an integral of three holes and a particle": (4, 1),
    "an integral of two holes and two particles": (4, 2),
    "an integral of a hole and three particles": (4, 3),
    "an integral of four particles": (4, 4),
}
"""What can be set to zero and lose no symmetry: how many indices it has, and how many are particles."""

MAX_ELEMENTS = 4_000_000
NOISE = 1e-10
"""The relative error that is allowed for rounding in double precision."""
ZERO = 1e-11
_TYPICAL = 0.5
"""The size of an element. With it, diagrams of few and of many tensors have like values."""


@dataclass(frozen=True)
class Inputs:
    """One sample of every tensor. Each is made when it is first asked for, from the seed and its name."""

    nocc: int
    nvir: int
    orbitals: Orbitals = SPIN_ORBITALS
    seed: int = 0
    canonical: str = ""
    """Which f is zero off its diagonal: `all` of it, or the `levels`, that is all but f_{ia}."""
    without: str = ""
    """An amplitude's name or a key of `INTEGRAL_BLOCKS`, which is zero."""
    doubled: str = ""
    """An amplitude that is twice its usual size."""
    given: Mapping[str, Array] = field(default_factory=dict, compare=False)
    """Arrays from a file, by name, to use instead of random ones."""
    solved: Mapping[str, Callable[[Inputs], Array]] = field(default_factory=dict, compare=False)
    """How to compute the amplitudes that follow from the others, by name."""

    def shape(self, spaces: str) -> tuple[int, ...]:
        """The shape of a block such as `vvoo`; any other letter is an axis over all orbitals."""
        shape = tuple({"o": self.nocc, "v": self.nvir}.get(s, self.nocc + self.nvir) for s in spaces)
        if prod(shape) > MAX_ELEMENTS:
            raise LimitError(
                f"checking needs an array of {prod(shape):,} elements, past the limit of {MAX_ELEMENTS:,}"
            )
        return shape

    def block(self, array: Array, spaces: str) -> Array:
        slices = {"o": slice(self.nocc), "v": slice(self.nocc, None)}
        return array[tuple(slices.get(space, slice(None)) for space in spaces)]

    @cached_property
    def f(self) -> Array:
        if "f" in self.given:
            return self.given["f"]
        f = self._random("f", "pp", lambda x: x + x.T)
        # Occupied levels lie below zero and virtual ones above, so that no denominator is small.
        levels = np.random.default_rng(self.seed).uniform(0.3, 1.3, len(f))
        is_occupied = np.arange(len(f)) < self.nocc
        if self.canonical:
            f *= np.not_equal.outer(is_occupied, is_occupied) & (self.canonical == "levels")
        np.fill_diagonal(f, np.where(is_occupied, -levels, levels))
        return self._cleared(f)

    def orbital_numbers(self, space: str) -> NDArray[np.intp]:
        return np.arange(self.nocc) if space == HOLE else np.arange(self.nocc, self.nocc + self.nvir)

    def energies(self, space: str) -> Array:
        return self.block(np.diag(self.f), space)

    def energy_sum(self, weights: Sequence[tuple[str, float]], power: int = 1) -> Array:
        """A power of a weighted sum of orbital energies, with one axis for each space and its weight."""
        terms = (weight * self.energies(space) for space, weight in weights)
        with np.errstate(divide="ignore"):
            return self.once((*weights, power), lambda: reduce(np.add.outer, terms, np.zeros(())) ** power)

    def denominator(self, spaces: str, power: int = 1) -> Array:
        """The sum of hole energies less that of particle energies."""
        return self.energy_sum([(space, 1.0 if space == HOLE else -1.0) for space in spaces], power)

    def integrals(self, operator: Operator, antisymmetric: bool | None = None) -> Array:
        """An interaction's whole array, such as ⟨pq|rs⟩; antisymmetrised if asked, or if the orbitals are."""
        name, rank = operator.array, operator.rank
        if operator.spec.is_fock:
            return self.f
        if rank == 1 or not (self.orbitals.antisymmetric if antisymmetric is None else antisymmetric):
            return self.once(name, lambda: self._plain_integrals(name, rank))

        def antisymmetrised() -> Array:
            both = Symmetry.of_tensor(rank, rank, antisymmetric=True)
            lower = replace(both, operators=both.operators[1:])
            return lower.order * lower.average(self.integrals(operator, antisymmetric=False))

        return self.once(f"antisymmetric {name}", antisymmetrised)

    def amplitude(self, operator: Operator) -> Array:
        """With its particle axes first, whatever its kind."""
        name, (particles, holes) = operator.array, operator.excitation
        if name in self.solved:
            return self.once(name, lambda: self.solved[name](self))
        spaces = PARTICLE * particles + HOLE * holes
        array = self.once(name, lambda: self._random(name, spaces, self.symmetry(operator).average))
        return 0 * array if name == self.without else 2 * array if name == self.doubled else array

    def upper_first(self, operator: Operator) -> Array:
        """An amplitude with its upper axes first."""
        array = self.amplitude(operator)
        return holes_first(array, operator.excitation.particles) if operator.is_deexcitation else array

    def array_of(self, tensor: Tensor, spaces: str) -> Array:
        if tensor.operator.is_interaction:
            return self.block(self.integrals(tensor.operator, tensor.antisymmetric), spaces)
        return self.upper_first(tensor.operator)

    def symmetry(self, amplitude: Operator) -> Symmetry:
        """That of an amplitude with its particle axes first."""
        return Symmetry.of_tensor(*amplitude.excitation, self.orbitals.antisymmetric)

    @cached_property
    def reference_energy(self) -> float:
        """The energy of the reference, from f and the integrals."""
        g = self.block(self.integrals(Operator.hamiltonian(2), antisymmetric=False), "oooo")
        electrons = self.orbitals.occupation
        repulsion = electrons * np.einsum("ijij", g) - np.einsum("ijji", g)
        return float(electrons * (self.energies(HOLE).sum() - repulsion / 2))

    def value_of(self, term: Contraction, with_diagonal: bool = True) -> Array:
        """Before its permutation operators. A number is kept, since an energy is looked at many times."""
        evaluate = partial(unpermuted_value, term, self, with_diagonal)
        return evaluate() if term.axes else self.once((term, with_diagonal), evaluate)

    @cached_property
    def _made(self) -> dict[Hashable, Array]:
        return dict(self.given.items())

    def once(self, key: Hashable, make: Callable[[], Array]) -> Array:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def _random(self, name: str, spaces: str, symmetrise: Callable[[Array], Array]) -> Array:
        generator = np.random.default_rng([self.seed, zlib.crc32(name.encode())])
        array = symmetrise(generator.standard_normal(self.shape(spaces)))
        # If every sample had one norm, an extra sum of squares would pass for a factor on a diagram.
        return array * (_TYPICAL * generator.uniform(0.9, 1.1) / (rms(array) or 1))

    def _plain_integrals(self, name: str, rank: int) -> Array:
        def symmetrise(array: Array) -> Array:
            for k in range(rank):
                array = array + array.swapaxes(k, rank + k)
            return Symmetry.of_tensor(rank, rank, antisymmetric=False).average(array)

        return self._cleared(self._random(name, "pp" * rank, symmetrise))

    def _cleared(self, array: Array) -> Array:
        """With the block that `without` names set to zero."""
        indices, particles = INTEGRAL_BLOCKS.get(self.without, (0, 0))
        if indices != array.ndim:
            return array
        virtual = (np.arange(self.nocc + self.nvir) >= self.nocc).astype(int)
        return np.where(reduce(np.add.outer, [virtual] * indices) == particles, 0.0, array)


def holes_first(array: Array, particles: int) -> Array:
    """An array whose first axes are its particles, with those moved behind the holes."""
    axes: Sequence[int] = [*range(particles, array.ndim), *range(particles)]
    return array.transpose(axes)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values)))) if values.size else 0.0


def agree(one: Array, other: Array, tolerance: float) -> bool:
    """Element by element, so that one wrong element among millions shows. `tolerance` is a typical error."""
    return bool(np.abs(one - other).max() <= 10 * tolerance)
