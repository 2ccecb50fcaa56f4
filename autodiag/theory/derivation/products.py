"""Products of operators with conditions on their lines, which is what an expression expands into.

A commutator is not expanded and cancelled. By Wick's theorem the terms of XY and YX in which no line
joins X to Y are equal, so [X, Y] is XY with such a line, less YX with one. For an excitation Y the
second is empty, and a nested commutator stays one product.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from autodiag.operators.operator import Operator
from autodiag.tensors.permutations import parity
from autodiag.theory.expression.syntax import RESOLVENT


class Connection(NamedTuple):
    """At least one line joins an operator of `upper` to one of `lower`."""

    upper: int
    lower: int


class OperatorProduct(NamedTuple):
    """Operators, latest first, with conditions on their lines. A set of them is a bit mask."""

    operators: tuple[Operator, ...] = ()
    connections: tuple[Connection, ...] = ()
    groups: tuple[int, ...] = ()
    """Sets that must be connected by lines of their own."""

    @property
    def has_resolvent(self) -> bool:
        return RESOLVENT in self.operators

    @property
    def is_odd(self) -> bool:
        return sum([operator.is_odd for operator in self.operators]) % 2 == 1

    def then(self, other: OperatorProduct, *, joined: bool = False) -> OperatorProduct | None:
        """This times `other`; if `joined`, with a line between the two. None if there can be no such line."""
        shift = len(self.operators)
        connections = [
            *self.connections,
            *[Connection(upper << shift, lower << shift) for upper, lower in other.connections],
        ]
        operators = self.operators + other.operators
        if joined:
            connection = Connection(
                mask(self.operators, below=True), mask(other.operators, below=False) << shift
            )
            connections.append(connection)
            # No two connections share a pair of operators, so each takes a line of its own.
            if sum(not upper & ~connection.upper for upper, _ in connections) > lines_below(self.operators):
                return None
            if sum(not lower & ~connection.lower for _, lower in connections) > lines_above(other.operators):
                return None
        return OperatorProduct(
            operators, tuple(connections), (*self.groups, *[group << shift for group in other.groups])
        )

    def connected(self) -> OperatorProduct:
        """The same product, with all of its operators connected."""
        group = mask(self.operators, below=True) | mask(self.operators, below=False)
        return self._replace(groups=tuple(sorted({*self.groups, group}))) if group.bit_count() > 1 else self

    def in_order(self) -> tuple[OperatorProduct, int]:
        """The product with commuting neighbours in a fixed order, so that like products merge, and a sign."""
        order = _commuting_order(self.operators)
        if order is None:
            return OperatorProduct(self.operators, tuple(sorted(self.connections)), self.groups), 1
        return self.reordered(order), sign_of(order, self.operators)

    def reordered(self, order: Sequence[int]) -> OperatorProduct:
        """The product whose k-th operator is this one's `order[k]`-th."""

        def moved(places: int) -> int:
            return sum([1 << new for new, old in enumerate(order) if places >> old & 1])

        return OperatorProduct(
            tuple([self.operators[old] for old in order]),
            tuple(sorted([Connection(moved(upper), moved(lower)) for upper, lower in self.connections])),
            tuple(sorted(map(moved, self.groups))),
        )


def sign_of(order: Iterable[int], operators: Sequence[Operator]) -> int:
    """The sign that operators take on in this order of their places: only odd ones anticommute."""
    return parity([place for place in order if operators[place].is_odd])


def mask(operators: Iterable[Operator], *, below: bool) -> int:
    """The places of the operators that can have a line below them, or above them."""
    return sum([1 << k for k, operator in enumerate(operators) if reach(operator)[below]])


def lines_above(operators: Iterable[Operator]) -> int:
    return sum([reach(operator)[0] for operator in operators])


def lines_below(operators: Iterable[Operator]) -> int:
    return sum([reach(operator)[1] for operator in operators])


def room_after(operators: Iterable[Operator], room: float, *, downward: bool) -> float:
    """The most lines that can pass beyond `operators` if `room` can before them; negative if too few can."""
    for operator in operators:
        lines = reach(operator)
        room += lines[downward] or -lines[not downward]
        if room < 0:
            break
    return room


@cache
def reach(operator: Operator) -> tuple[int, int]:
    """The most lines that an operator can have above it, and below it."""
    lines = operator.outgoing + operator.incoming
    return 0 if operator.is_deexcitation else lines, 0 if operator.is_excitation else lines


def _commuting_order(operators: tuple[Operator, ...]) -> list[int] | None:
    """The places with each run of excitations, or of de-excitations, sorted; None if they are already."""
    keys = []
    run, previous = 0, None
    for operator in operators:
        run += operator.is_timed or operator.tier != previous
        keys.append((run, operator))
        previous = operator.tier
    return None if keys == sorted(keys) else sorted(range(len(keys)), key=keys.__getitem__)
