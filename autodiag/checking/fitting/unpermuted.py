"""Explain the part of a result that lacks the equation's symmetry by single permutations of diagrams."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from math import prod

import numpy as np

from autodiag.checking.fitting.spans import MAX_ROWS, ColumnSpan, Elements, parallel
from autodiag.checking.truth.inputs import ZERO, agree, rms
from autodiag.diagram.term import Term
from autodiag.tensors.evaluate import Array
from autodiag.tensors.symmetry import Symmetry

_MAX_COLUMNS = 1_500


class TooMany(Exception):
    """The terms have more permutations than can be fitted."""


class Unpermuted:
    """Finds the terms that lack a permutation operator. `bare` gives a term without it, on each sample."""

    def __init__(
        self, symmetry: Symmetry, shape: tuple[int, ...], samples: int, bare: Callable[[Term], Array]
    ) -> None:
        self._symmetry, self._shape, self._samples, self._bare = symmetry, shape, samples, bare
        self._spans: dict[tuple[Term, ...], tuple[ColumnSpan, list[tuple[Term, int]]] | None] = {}

    def explaining(self, rest: Array, terms: tuple[Term, ...], tolerance: float) -> set[Term] | None:
        """Those of the terms whose permutations, less their symmetric parts, add up to `rest`; or None."""
        if agree(rest, np.zeros(()), tolerance):
            return set()
        if terms not in self._spans:
            self._spans[terms] = self._span(terms)
        if (made := self._spans[terms]) is None:
            raise TooMany
        weights = made[0].weights(self._elements.permuted(rest)[0], tolerance)
        if weights is None:
            return None
        shares: dict[Term, dict[int, float]] = {}
        for (term, row), weight in zip(made[1], weights, strict=True):
            if abs(weight) > ZERO:
                shares.setdefault(term, {})[row] = weight
        found, total = set(), np.zeros_like(rest)
        for term, rows in shares.items():
            moves = [(weight, *self._symmetry.transpositions[row]) for row, weight in rows.items()]
            part = np.array(
                [sum(w * sign * x.transpose(order) for w, sign, order in moves) for x in self._bare(term)]
            )
            part -= self._symmetry.averages(part)
            total += part
            found |= set() if agree(part, np.zeros(()), tolerance) else {term}
        return found if agree(rest, total, tolerance) else None

    @cached_property
    def _elements(self) -> Elements:
        """Elements of any kind, also those that the symmetry would make zero."""
        everywhere = np.arange(prod(self._shape))
        return Elements(self._symmetry, self._shape, everywhere, max(MAX_ROWS // self._samples, 1))

    def _span(self, terms: tuple[Term, ...]) -> tuple[ColumnSpan, list[tuple[Term, int]]] | None:
        """With the term and the permutation of each column."""
        columns, sources = [], []
        for term in terms:
            permutations = self._elements.permuted(self._bare(term))
            permutations -= permutations.mean(axis=0)
            if rms(permutations) <= ZERO:
                continue
            for row, *_ in parallel(permutations.T):
                columns.append(permutations[row].copy())
                sources.append((term, row))
            if len(columns) > _MAX_COLUMNS:
                return None
        rows = self._samples * self._elements.count
        return ColumnSpan(np.array(columns).reshape(len(columns), rows).T), sources
