"""Products of operators with conditions on their lines, which is what an expression expands into.

A commutator is not expanded and cancelled. By Wick's theorem the terms of XY and YX in which no line
joins X to Y are equal, so [X, Y] is XY with such a line, less YX with one. For an excitation Y the
second is empty, and a nested commutator stays one product.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from autodiag.tensors.permutations import parity
from autodiag.theory.expression.syntax import RESOLVENT, Symbol


class Connection(NamedTuple):
    """At least one line joins an operator of `upper` to one of `lower`."""

    upper: int
    lower: int


class OperatorProduct(NamedTuple):
    """Operators, latest first, with conditions on their lines. A set of them is a bit mask."""

    symbols: tuple[Symbol, ...] = ()
    connections: tuple[Connection, ...] = ()
    groups: tuple[int, ...] = ()
    """Sets that must be connected by lines of their own."""

    @property
    def has_resolvent(self) -> bool:
        return Symbol(RESOLVENT) in self.symbols

    @property
    def is_odd(self) -> bool:
        return (sum([symbol.outgoing + symbol.incoming for symbol in self.symbols])) % 2 == 1

    def then(self, other: OperatorProduct, *, joined: bool = False) -> OperatorProduct | None:
        """This times `other`; if `joined`, with a line between the two. None if there can be no such line."""
        shift = len(self.symbols)
        connections = [
            *self.connections,
            *[Connection(upper << shift, lower << shift) for upper, lower in other.connections],
        ]
        symbols = self.symbols + other.symbols
        if joined:
            connection = Connection(mask(self.symbols, below=True), mask(other.symbols, below=False) << shift)
            connections.append(connection)
            # No two connections share a pair of operators, so each takes a line of its own.
            if sum(not upper & ~connection.upper for upper, _ in connections) > lines_below(self.symbols):
                return None
            if sum(not lower & ~connection.lower for _, lower in connections) > lines_above(other.symbols):
                return None
        return OperatorProduct(
            symbols, tuple(connections), (*self.groups, *[group << shift for group in other.groups])
        )

    def connected(self) -> OperatorProduct:
        """The same product, with all of its operators connected."""
        group = mask(self.symbols, below=True) | mask(self.symbols, below=False)
        return self._replace(groups=tuple(sorted({*self.groups, group}))) if group.bit_count() > 1 else self

    def in_order(self) -> tuple[OperatorProduct, int]:
        """The product with commuting neighbours in a fixed order, so that like products merge, and a sign."""
        order = _commuting_order(self.symbols)
        if order is None:
            return OperatorProduct(self.symbols, tuple(sorted(self.connections)), self.groups), 1
        return self.reordered(order), sign_of(order, self.symbols)

    def reordered(self, order: Sequence[int]) -> OperatorProduct:
        """The product whose k-th operator is this one's `order[k]`-th."""

        def moved(places: int) -> int:
            return sum([1 << new for new, old in enumerate(order) if places >> old & 1])

        return OperatorProduct(
            tuple([self.symbols[old] for old in order]),
            tuple(sorted([Connection(moved(upper), moved(lower)) for upper, lower in self.connections])),
            tuple(sorted(map(moved, self.groups))),
        )


def sign_of(order: Iterable[int], symbols: Sequence[Symbol]) -> int:
    """The sign that operators take on in this order of their places: only odd ones anticommute."""
    return parity([place for place in order if symbols[place].is_odd])


def mask(symbols: Iterable[Symbol], *, below: bool) -> int:
    """The places of the operators that can have a line below them, or above them."""
    return sum([1 << k for k, symbol in enumerate(symbols) if reach(symbol)[below]])


def lines_above(symbols: Iterable[Symbol]) -> int:
    return sum([reach(symbol)[0] for symbol in symbols])


def lines_below(symbols: Iterable[Symbol]) -> int:
    return sum([reach(symbol)[1] for symbol in symbols])


def room_after(symbols: Iterable[Symbol], room: float, *, downward: bool) -> float:
    """The most lines that can pass beyond `symbols` if `room` can before them; negative if too few can."""
    for symbol in symbols:
        lines = reach(symbol)
        room += lines[downward] or -lines[not downward]
        if room < 0:
            break
    return room


@cache
def reach(symbol: Symbol) -> tuple[int, int]:
    """The most lines that an operator can have above it, and below it."""
    lines = symbol.outgoing + symbol.incoming
    return 0 if symbol.kind.is_deexcitation else lines, 0 if symbol.kind.is_excitation else lines


def _commuting_order(symbols: tuple[Symbol, ...]) -> list[int] | None:
    """The places with each run of excitations, or of de-excitations, sorted; None if they are already."""
    keys = []
    run, previous = 0, None
    for symbol in symbols:
        above, below = reach(symbol)
        side = (above > 0) - (below > 0)
        run += side == 0 or side != previous
        keys.append((run, symbol))
        previous = side
    return None if keys == sorted(keys) else sorted(range(len(keys)), key=keys.__getitem__)
