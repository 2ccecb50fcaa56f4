"""`Symmetry`: the permutations of an array's axes that leave it as it is, or change only its sign."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import prod

import numpy as np
from numpy.typing import NDArray

from autodiag.tensors.evaluate import Array, Transpositions, transpositions
from autodiag.tensors.permutations import Permutation, renamings_of


@dataclass(frozen=True)
class Symmetry:
    axes: tuple[str, ...]
    operators: tuple[Permutation, ...]
    """Each is the sum over all orders of its slots."""

    @classmethod
    def of(cls, axes: tuple[str, ...], operators: Iterable[Permutation]) -> Symmetry:
        """The symmetry of whatever these operators give, once each is summed over all orders of its slots."""
        return cls(axes, tuple(operator.over_all_orders(axes) for operator in operators))

    @classmethod
    def of_tensor(cls, upper: int, lower: int, antisymmetric: bool) -> Symmetry:
        """That of a tensor with so many upper and then lower axes. Only whole vertices can be symmetric."""
        axes = tuple(map(str, range(upper + lower)))
        if antisymmetric or upper != lower:
            return cls.of(
                axes, [Permutation.antisymmetriser([side]) for side in (axes[:upper], axes[upper:])]
            )
        return cls.of(axes, [Permutation.symmetriser(zip(axes[:upper], axes[upper:], strict=True))])

    @property
    def order(self) -> int:
        """How many permutations it has."""
        return prod(operator.size for operator in self.operators)

    @cached_property
    def transpositions(self) -> Transpositions:
        """Every permutation with its sign, the identity first."""
        return transpositions(Permutation.sum_of(renamings_of(self.operators)), self.axes)

    def average(self, array: Array) -> Array:
        """The part of an array that has the symmetry. Adding one slot at a time spares most of the sum."""
        for sign, slots in self._slots():
            for count, last in enumerate(slots[1:], 1):
                swapped = sum(_swapped(array, other, last) for other in slots[:count])
                array = (array + sign * swapped) / (count + 1)
        return array

    def averages(self, samples: Array) -> Array:
        return np.array([self.average(sample) for sample in samples])

    def independent(self, shape: tuple[int, ...]) -> NDArray[np.intp]:
        """The flat positions of the independent elements of an array that has the symmetry."""
        keep = np.ones(shape, bool)
        grid = np.indices(shape, sparse=True)
        for sign, slots in self._slots():
            keys = [sum(grid[axis] * max(shape) ** k for k, axis in enumerate(slot)) for slot in slots]
            for first, second in pairwise(keys):
                keep &= np.less(first, second) if sign < 0 else np.less_equal(first, second)
        return np.flatnonzero(keep)

    def _slots(self) -> Iterator[tuple[int, list[list[int]]]]:
        """For each operator, the sign of one exchange, and the axes of each of its slots."""
        for operator in self.operators:
            yield -1 if operator.signed else 1, [list(map(self.axes.index, slot)) for slot in operator.slots]


def _swapped(array: Array, one: list[int], other: list[int]) -> Array:
    for first, second in zip(one, other, strict=True):
        array = array.swapaxes(first, second)
    return array
