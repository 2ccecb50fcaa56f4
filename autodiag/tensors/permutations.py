"""Permutation operators: each is a weighted sum of ways to rename indices."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import factorial, prod
from typing import Any, TypeVar

_Item = TypeVar("_Item")
Slot = tuple[str, ...]
"""Indices that move together: a single one, or the two that meet at one vertex."""
Renaming = tuple[Fraction, dict[str, str]]
"""A weight, and the index that takes the place of each."""


@dataclass(frozen=True, slots=True)
class Permutation:
    """The sum over the ways to shuffle slots into groups of these sizes, with or without their signs.

    P(i/jk) = 1 − P_ij − P_ik has the groups i and jk, and is signed.
    P(ai,bj) = 1 + P_ab P_ij has the slots ai and bj, in a group each, and is not.
    """

    groups: tuple[tuple[Slot, ...], ...] = ()
    signed: bool = True
    written_out: tuple[tuple[Fraction, tuple[tuple[str, str], ...]], ...] = ()
    """In place of groups, the terms of an operator that someone gave one by one, as in 2 − P_ij."""

    @classmethod
    def antisymmetriser(cls, groups: Iterable[Iterable[str]]) -> Permutation:
        """P(i/jk), from its groups of indices."""
        return cls(tuple([tuple([(index,) for index in group]) for group in groups]))

    @classmethod
    def symmetriser(cls, slots: Iterable[Iterable[str]]) -> Permutation:
        """P(ai,bj), from its pairs."""
        return cls(tuple([(tuple(slot),) for slot in slots]), signed=False)

    @classmethod
    def sum_of(cls, renamings: Iterable[Renaming]) -> Permutation:
        return cls(written_out=tuple((weight, tuple(names.items())) for weight, names in renamings))

    @property
    def slots(self) -> list[Slot]:
        return [slot for group in self.groups for slot in group]

    @property
    def index_groups(self) -> tuple[tuple[str, ...], ...]:
        """The indices of each group: (i,), (j, k) for P(i/jk), and (a, i), (b, j) for P(ai,bj)."""
        return tuple([sum(group, ()) for group in self.groups])

    @property
    def indices(self) -> set[str]:
        renamed = (pair for _, pairs in self.written_out for pair in pairs)
        return {index for part in (*self.slots, *renamed) for index in part}

    @property
    def size(self) -> int:
        """How many terms it has, the identity included."""
        if self.written_out:
            return len(self.written_out)
        return factorial(len(self.slots)) // prod(factorial(len(group)) for group in self.groups)

    def over_all_orders(self, axes: Sequence[str]) -> Permutation:
        """The sum over every order of its slots: P(I/J/K) for P(I/JK). Signed slots follow the `axes`."""
        slots = sorted(self.slots, key=lambda slot: axes.index(slot[0])) if self.signed else self.slots
        return Permutation(tuple([(slot,) for slot in slots]), self.signed)

    def renamed(self, names: Mapping[str, str]) -> Permutation:
        def new(indices: Iterable[str]) -> Any:
            return tuple([names.get(index, index) for index in indices])

        return Permutation(
            tuple(tuple(map(new, group)) for group in self.groups),
            self.signed,
            tuple((weight, tuple(map(new, pairs))) for weight, pairs in self.written_out),
        )

    def renamings(self) -> list[Renaming]:
        """Its terms. Those of a shuffle start with the identity."""
        if self.written_out:
            return [(weight, dict(pairs)) for weight, pairs in self.written_out]
        slots, found = self.slots, []
        for order in _shuffles(list(range(len(slots))), [len(group) for group in self.groups]):
            pairs = (zip(slot, slots[k], strict=True) for slot, k in zip(slots, order, strict=True))
            names = {old: new for pair in pairs for old, new in pair}
            found.append((Fraction(parity(order) if self.signed else 1), names))
        return found


def renamings_of(operators: Iterable[Permutation]) -> list[Renaming]:
    """The terms of a product of operators, of which the rightmost acts first."""
    found: list[Renaming] = [(Fraction(1), {})]
    for operator in operators:
        inner = operator.renamings()
        found = [
            (weight * factor, outer | {old: outer.get(new, new) for old, new in names.items()})
            for weight, outer in found
            for factor, names in inner
        ]
    return found


def parity(order: Iterable[Any]) -> int:
    """The sign of the permutation that sorts these items, leaving equal ones as they stand."""
    return -1 if sum([a > b for a, b in combinations(order, 2)]) % 2 else 1


def chains(items: Iterable[_Item], following: Mapping[_Item, _Item]) -> Iterator[tuple[list[_Item], bool]]:
    """The open paths and then the loops that `following` leads along, each with whether it is a loop."""
    waiting = dict.fromkeys(sorted(items, key={*following.values()}.__contains__))
    while waiting:
        chain = [next(iter(waiting))]
        del waiting[chain[0]]
        while (item := following.get(chain[-1])) in waiting:
            del waiting[item]
            chain.append(item)
        yield chain, item is not None


def _shuffles(places: list[int], sizes: Sequence[int]) -> Iterator[list[int]]:
    """Each order of `places` that ascends within consecutive groups of these sizes."""
    if not sizes:
        yield []
        return
    for chosen in combinations(places, sizes[0]):
        for rest in _shuffles([place for place in places if place not in chosen], sizes[1:]):
            yield [*chosen, *rest]
