"""Write a vector as a sum of as few columns as will do, and round the weights to small fractions."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from autodiag.checking.truth.inputs import rms
from autodiag.tensors.evaluate import Array
from autodiag.tensors.symmetry import Symmetry

MAX_ROWS = 3_000
"""The most elements that a fit looks at. Its answer is then verified on all."""
_DEPENDENT = 1e-9
_SPARE_ROWS = 5
"""By how many the rows must outnumber the columns of a sum, which then cannot hold by chance."""
_FEW_ROWS = 12
_DENOMINATORS = (1, 4, 12, 144, 2000)


class Elements:
    """At most `most` of some flat positions in an array, and where each permutation takes them."""

    def __init__(
        self, symmetry: Symmetry, shape: tuple[int, ...], positions: NDArray[np.intp], most: int
    ) -> None:
        if len(positions) > most:
            positions = np.random.default_rng(0).choice(positions, most, replace=False)
        self.count = len(positions)
        places = np.unravel_index(positions, shape or (1,))
        moved = [[places[axis] for axis in np.argsort(order or [0])] for _, order in symmetry.transpositions]
        self._orbits = np.array([np.ravel_multi_index(each, shape or (1,)) for each in moved])
        self._signs = np.array([[sign] for sign, _ in symmetry.transpositions])

    def permuted(self, samples: Array) -> Array:
        """One row for each permutation, with its sign: these elements of each sample in turn."""
        return np.hstack([self._signs * sample.take(self._orbits) for sample in samples])


class ColumnSpan:
    """The sums of some columns."""

    def __init__(self, columns: Array) -> None:
        self._norms: Array = np.linalg.norm(columns, axis=0)
        self._norms[self._norms == 0] = 1
        self._unit = columns / self._norms
        left, values, right = np.linalg.svd(self._unit, full_matrices=False)
        rank = int(np.sum(values > _DEPENDENT))
        self._basis = left[:, :rank]
        self._reduced = values[:rank, np.newaxis] * right[:rank]
        self._is_overdetermined = rank + _SPARE_ROWS <= len(columns)

    def remainder(self, target: Array) -> Array:
        """What no sum of the columns accounts for."""
        return np.asarray(target - self._basis @ (self._basis.T @ target))

    def weights(self, target: Array, tolerance: float) -> Array | None:
        """The weight of each column, or None if every sum leaves more than `tolerance` in an element."""
        if rms(self.remainder(target)) > tolerance:
            return None
        along = self._basis.T @ target
        rank, count = self._reduced.shape
        if self._is_overdetermined and rank == count:
            return np.linalg.solve(self._reduced, along) / self._norms
        # Too few rows can still prove a short sum, such as two wrong diagrams among a thousand.
        most = rank if self._is_overdetermined else min(len(target) // 2, len(target) - _SPARE_ROWS)
        tolerance *= np.sqrt(len(target))
        chosen = _fewest(self._reduced, along, tolerance, most)
        if chosen is None and 2 <= most < _FEW_ROWS and not self._is_overdetermined:
            # On so few rows the likeliest column is often wrong, but every pair can be tried.
            pairs = (_fewest(self._reduced, along, tolerance, 2, first) for first in range(count))
            chosen = next(filter(None, pairs), None)
        if chosen is None:
            return None
        weights = np.zeros(count)
        weights[chosen] = np.linalg.lstsq(self._reduced[:, chosen], along, rcond=None)[0]
        return weights / self._norms


def _fewest(
    columns: Array, target: Array, tolerance: float, most: int, first: int | None = None
) -> list[int] | None:
    """Orthogonal least squares: take the column that most reduces what is left, until nothing is."""
    columns, left = columns.copy(), target.copy()
    chosen: list[int] = []
    while np.linalg.norm(left) > tolerance:
        norms = np.linalg.norm(columns, axis=0)
        gains = np.abs(left @ columns) / np.maximum(norms, _DEPENDENT) * (norms > 100 * _DEPENDENT)
        if len(chosen) >= most or not gains.any():
            return None
        # Of columns that do equally well, the first.
        best = int(np.argmax(gains >= gains.max() * (1 - _DEPENDENT)))
        best = best if chosen or first is None else first
        direction = columns[:, best] / norms[best]
        left -= direction * (direction @ left)
        columns -= np.outer(direction, direction @ columns)
        chosen.append(best)
    return chosen


def parallel(columns: Array) -> list[list[int]]:
    """The columns in groups of those that are multiples of each other, in order. None may be zero."""
    unit = columns / np.linalg.norm(columns, axis=0)
    marks = np.abs(np.random.default_rng(0).standard_normal((2, len(columns))) @ unit).T
    groups: list[list[int]] = []
    firsts = np.empty_like(marks)
    for k, mark in enumerate(marks):
        same = np.flatnonzero(np.abs(firsts[: len(groups)] - mark).max(axis=1) < _DEPENDENT)
        if same.size:
            groups[same[0]].append(k)
        else:
            firsts[len(groups)] = mark
            groups.append([k])
    return groups


def simplest(value: float, within: float) -> Fraction:
    """The fraction of a small denominator that lies `within` of a value, or else its decimal."""
    for limit in _DENOMINATORS:
        fraction = Fraction(value).limit_denominator(limit)
        # Fractions of large denominators lie so densely that one of them is near any value.
        if abs(fraction - value) <= within and (limit == 1 or within * limit**2 < 0.1):
            return fraction
    return Fraction(f"{value:.11g}")
