"""An equation's diagrams on some inputs, and what sum of them a result is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import prod

import numpy as np

from autodiag.checking.fitting.spans import MAX_ROWS, ColumnSpan, Elements, parallel, simplest
from autodiag.checking.truth.inputs import ZERO, Inputs, agree, rms
from autodiag.checking.truth.values import bare_value, spin_summed, symmetry_of
from autodiag.diagram.term import Term
from autodiag.tensors.evaluate import Array
from autodiag.theory.model import Equation

_ROUNDING = 100
"""How much less certain a fitted factor is than an element of the result."""
_MAX_COLUMNS = 1_500

_PermutationSpan = tuple[ColumnSpan, list[tuple[Term, int]]]
"""The single permutations of some terms, with the term and the permutation of each column."""


class _TooMany(Exception):
    """The terms have more permutations than can be fitted."""


@dataclass(frozen=True, eq=False)
class Group:
    """One diagram, or several that the inputs cannot tell apart."""

    terms: tuple[Term, ...]
    is_extra: bool
    column: Array
    """Its value at the independent elements of every sample."""
    summed: tuple[Term, ...]
    """The terms whose sum is `column`: all of them, unless they are extras or cancel."""


@dataclass(frozen=True)
class Fit:
    """A result as a sum of diagrams."""

    factors: dict[Group, Fraction]
    """How often each stands in the part of the result that has the equation's symmetry."""
    unpermuted: frozenset[Group] | None
    """Those whose single permutations make up the rest; None if they do not, or are too many to try."""
    is_tried: bool = True


class Basis:
    """The values of an equation's diagrams. Every array has one more axis in front, for the samples.

    `extras` lists the diagrams that the equation lacks. The flags are those of a `Convention`.
    """

    def __init__(
        self,
        equation: Equation,
        samples: Sequence[Inputs],
        extras: Callable[[], list[Term]],
        with_diagonal: bool,
        is_spin_summed: bool,
    ) -> None:
        self.equation, self.samples, self.with_diagonal = equation, samples, with_diagonal
        self._extras, self._is_spin_summed = extras, is_spin_summed
        self.symmetry = symmetry_of(equation)
        self._shape = shape = samples[0].shape(equation.spaces)
        self._elements = Elements(self.symmetry, shape, self.symmetry.independent(shape), MAX_ROWS)
        self._permutation_spans: dict[tuple[Term, ...], _PermutationSpan | None] = {}
        self._spans: dict[tuple[Group, ...], ColumnSpan] = {}
        self.permutable: set[Term] = set()
        """The terms of which one permutation is not yet the whole."""
        total, columns = np.zeros((len(samples), *shape)), {}
        for term in equation.terms:
            total += (values := self.bare(term))
            permuted = self._elements.permuted(values)
            columns[term] = permuted.mean(axis=0)
            if rms(permuted - columns[term]) > ZERO:
                self.permutable.add(term)
        self.truth = self.symmetry.averages(total)
        self.size = max([rms(self.truth), *map(rms, columns.values())])
        """What a typical element is, against which rounding is measured."""
        self.vanishing = [term for term, column in columns.items() if rms(column) <= ZERO * self.size]
        self.groups = self._grouped(columns, known=None)

    def bare(self, term: Term) -> Array:
        values = [bare_value(term, each, self.with_diagonal) for each in self.samples]
        return np.array([spin_summed(value) for value in values] if self._is_spin_summed else values)

    def rows(self, results: Array) -> Array:
        """The independent elements of the part of `results` that has the equation's symmetry."""
        return np.asarray(self._elements.permuted(results).mean(axis=0))

    @cached_property
    def with_extras(self) -> tuple[Group, ...]:
        columns = {term: self.rows(self.bare(term)) for term in self._extras()}
        return self.groups + self._grouped(columns, known=self.groups)

    def span(self, groups: tuple[Group, ...]) -> ColumnSpan:
        if groups not in self._spans:
            columns = np.array([group.column for group in groups])
            self._spans[groups] = ColumnSpan(columns.reshape(len(groups), len(self.rows(self.truth))).T)
        return self._spans[groups]

    def fit(self, results: Array, noise: float, extras: bool, near: Fraction | int) -> Fit | None:
        """`results` as a sum of diagrams, of which as many as can have the factor `near`; or None.

        `noise` is the relative rounding error of an element.
        """
        groups = self.with_extras if extras else self.groups
        tolerance = noise * max(self.size, rms(results))
        error = results - float(near) * self.truth
        weights = self.span(groups).weights(self.rows(error), tolerance)
        if weights is None:
            return None
        symmetric = self.symmetry.averages(error)
        certain = {g: w for g, w in zip(groups, weights, strict=True) if abs(w) * rms(g.column) > tolerance}
        for within in (_ROUNDING * noise, 0):
            changes = {group: change for group, w in certain.items() if (change := simplest(w, within))}
            parts = (float(change) * self.bare(t) for group, change in changes.items() for t in group.summed)
            # The fit saw some elements only, and its factors have been rounded since.
            if agree(symmetric, self.symmetry.averages(sum(parts, np.zeros_like(error))), tolerance):
                factors = {
                    group: changes.get(group, Fraction()) + near * (not group.is_extra) for group in groups
                }
                try:
                    return Fit(factors, self._unpermuted(error - symmetric, tuple(changes), tolerance))
                except _TooMany:
                    return Fit(factors, None, is_tried=False)
        return None

    def _unpermuted(
        self, rest: Array, changed: tuple[Group, ...], tolerance: float
    ) -> frozenset[Group] | None:
        """The groups whose single permutations add up to `rest`, the part that lacks the symmetry.

        A wrong permutation operator nearly always shows in the factor too, so `changed` is tried first.
        """
        for groups in (changed, tuple(dict.fromkeys(self.groups + changed))):
            terms = self._explaining(rest, tuple(t for group in groups for t in group.terms), tolerance)
            if terms is not None:
                return frozenset(group for group in groups if terms.intersection(group.terms))
        return None

    def _explaining(self, rest: Array, terms: tuple[Term, ...], tolerance: float) -> set[Term] | None:
        """Those of the terms whose permutations, less their symmetric parts, add up to `rest`; or None."""
        if agree(rest, np.zeros(()), tolerance):
            return set()
        if terms not in self._permutation_spans:
            self._permutation_spans[terms] = self._permutation_span(terms)
        if (made := self._permutation_spans[terms]) is None:
            raise _TooMany
        weights = made[0].weights(self._any_elements.permuted(rest)[0], tolerance)
        if weights is None:
            return None
        shares: dict[Term, dict[int, float]] = {}
        for (term, row), weight in zip(made[1], weights, strict=True):
            if abs(weight) > ZERO:
                shares.setdefault(term, {})[row] = weight
        found, total = set(), np.zeros_like(rest)
        for term, rows in shares.items():
            moves = [(weight, *self.symmetry.transpositions[row]) for row, weight in rows.items()]
            part = np.array(
                [sum(w * sign * x.transpose(order) for w, sign, order in moves) for x in self.bare(term)]
            )
            part -= self.symmetry.averages(part)
            total += part
            found |= set() if agree(part, np.zeros(()), tolerance) else {term}
        return found if agree(rest, total, tolerance) else None

    @cached_property
    def _any_elements(self) -> Elements:
        """Elements of any kind, also those that the symmetry would make zero."""
        everywhere = np.arange(prod(self._shape))
        return Elements(self.symmetry, self._shape, everywhere, max(MAX_ROWS // len(self.samples), 1))

    def _permutation_span(self, terms: tuple[Term, ...]) -> _PermutationSpan | None:
        """None if there are too many."""
        columns, sources = [], []
        for term in terms:
            permutations = self._any_elements.permuted(self.bare(term))
            permutations -= permutations.mean(axis=0)
            if rms(permutations) <= ZERO:
                continue
            for row, *_ in parallel(permutations.T):
                columns.append(permutations[row].copy())
                sources.append((term, row))
            if len(columns) > _MAX_COLUMNS:
                return None
        rows = len(self.samples) * self._any_elements.count
        return ColumnSpan(np.array(columns).reshape(len(columns), rows).T), sources

    def _grouped(self, columns: dict[Term, Array], known: tuple[Group, ...] | None) -> tuple[Group, ...]:
        """The terms that are not zero, in groups. Multiples of a `known` group are left out."""
        terms = [term for term, column in columns.items() if rms(column) > ZERO * self.size]
        if not terms:
            return ()
        before = [group.column for group in known or ()]
        groups = []
        for places in parallel(np.column_stack([*before, *map(columns.__getitem__, terms)])):
            if places[0] >= len(before):
                members = summed = tuple(terms[place - len(before)] for place in places)
                column = np.sum([columns[term] for term in members], axis=0)
                if known is not None or rms(column) < 1e-6 * rms(columns[members[0]]):
                    summed, column = members[:1], columns[members[0]]
                groups.append(Group(members, known is not None, column, summed))
        return tuple(groups)
