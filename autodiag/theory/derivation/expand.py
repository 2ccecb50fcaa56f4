"""An expression as a finite sum of operator products.

Each part is expanded within its `Room`: how many lines can pass just above it and just below it. That
is what ends exp(T), and what drops a product as soon as its excitations have nowhere to go.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import count
from math import inf
from typing import NamedTuple

from autodiag.errors import AutoDiagError, LimitError
from autodiag.limits import MAX_OPERATORS
from autodiag.operators.operator import Operator
from autodiag.theory.derivation.budget import Budget
from autodiag.theory.derivation.products import OperatorProduct, lines_above, lines_below, reach, room_after
from autodiag.theory.expression.parser import MAX_DIGITS
from autodiag.theory.expression.syntax import (
    RESOLVENT,
    Commutator,
    Connected,
    Exponential,
    Expression,
    Node,
    Power,
    Product,
    Similarity,
    Sum,
    is_drawn,
)

Polynomial = dict[OperatorProduct, Fraction]

_STEPS_PER_PRODUCT = 4
_LARGEST_FACTOR = 10 ** (2 * MAX_DIGITS)
_ENDLESS = (
    "the exponential is an endless series here, because nothing limits how many of its operators can be "
    "contracted; truncate it, as in (1 + T2 + 1/2 T2^2) or H + [H, T2 - T2^+]"
)


class Room(NamedTuple):
    above: float
    below: float

    def widened(self, other: Room, times: float = 1) -> Room:
        """This room, once `times` factors that can have the lines `other` stand around it."""
        if not times:
            return self
        return Room(
            self.above + (other.below and other.below * times),
            self.below + (other.above and other.above * times),
        )


def expand(expression: Expression, budget: Budget) -> Polynomial:
    """The products between the bra and the ket that can have a diagram, with their factors."""
    body = Connected(expression.body) if expression.connected else expression.body
    return _Expander(budget, expression.signed).expand(body, Room(sum(expression.bra), sum(expression.ket)))


def most_lines(node: Node) -> Room:
    """A bound on the lines that the operators of any one product of `node` can have above and below them."""
    match node:
        case Fraction():
            return Room(0, 0)
        case Operator():
            return Room(*reach(node))
        case Sum(parts):
            return Room(*map(max, zip(*map(most_lines, parts), strict=True)))
        case Product(parts):
            return Room(*map(sum, zip(Room(0, 0), *map(most_lines, parts), strict=True)))
        case Commutator(left, right):
            return most_lines(Product((left, right)))
        case Power(base, exponent):
            return Room(*(exponent and lines * exponent for lines in most_lines(base)))
        case Exponential(exponent):
            return Room(*(lines and inf for lines in most_lines(exponent)))
        case Similarity(body, exponent):
            inner, outer = most_lines(body), most_lines(exponent)
            return Room(
                inner.above + (outer.above and inner.below * outer.above),
                inner.below + (outer.below and inner.above * outer.below),
            )
        case Connected(body):
            return most_lines(body)


class _Expander:
    def __init__(self, budget: Budget, signed: bool) -> None:
        self.budget, self.signed = budget, signed

    def expand(self, node: Node, room: Room) -> Polynomial:
        match node:
            case Fraction():
                return self.total([(OperatorProduct(), node)])
            case Operator():
                return {OperatorProduct((node,)): Fraction(1)} if _fits((node,), room) else {}
            case Sum(parts):
                return self.total(item for part in parts for item in self.expand(part, room).items())
            case Product(parts):
                return self.multiplied(parts, room)
            case Power(base, exponent):
                return self.power(base, exponent, room)
            case Commutator(left, right):
                return self.commutator(
                    self.expand(left, room.widened(most_lines(right))),
                    self.expand(right, room.widened(most_lines(left))),
                    room,
                )
            case Exponential(exponent):
                return self.exponential(exponent, room)
            case Similarity(body, exponent):
                return self.similarity(body, exponent, room)
            case Connected(body):
                products = self.expand(body, room).items()
                return self.total(
                    (product.connected(), factor) for product, factor in products if product.operators
                )

    def multiplied(self, parts: tuple[Node, ...], room: Room) -> Polynomial:
        below = [room.below]
        for part in reversed(parts[1:]):
            below.append(below[-1] + most_lines(part).above)
        result: Polynomial = {OperatorProduct(): Fraction(1)}
        for part in parts:
            if not result:
                break
            above = max(room_after(product.operators, room.above, downward=True) for product in result)
            rest = below.pop()
            result = self.times(result, self.expand(part, Room(above, rest)), Room(room.above, rest))
        return result

    def power(self, base: Node, exponent: int, room: Room) -> Polynomial:
        result: Polynomial = {OperatorProduct(): Fraction(1)}
        if exponent:
            lines = most_lines(base)
            products = self.expand(base, room.widened(lines, exponent - 1))
            for left in reversed(range(exponent)):
                result = self.times(result, products, Room(room.above, room.widened(lines, left).below))
        return result

    def exponential(self, exponent: Node, room: Room) -> Polynomial:
        lines = most_lines(exponent)
        wide = room.widened(lines, inf)
        products = self.expand(exponent, wide)
        if OperatorProduct() in products:
            raise AutoDiagError("exp(...) cannot hold a constant, because factors are rational")
        for product in products:
            raises = lines_above(product.operators) and not lines.below and room.above < inf
            lowers = lines_below(product.operators) and not lines.above and room.below < inf
            if not (raises or lowers):
                raise LimitError(f"{_ENDLESS}; a diagram has a limit of {MAX_OPERATORS} operators")
        series: list[Polynomial] = [{OperatorProduct(): Fraction(1)}]
        while series[-1]:
            series.append(self.times(series[-1], _scaled(products, Fraction(1, len(series))), wide))
        return self.total(item for term in series for item in term.items())

    def similarity(self, body: Node, exponent: Node, room: Room) -> Polynomial:
        """The Baker-Campbell-Hausdorff series, which ends when the body has no line left to give."""
        wide = room.widened(most_lines(exponent), inf)
        term = self.expand(body, wide)
        products = self.expand(exponent, Room(inf, inf))
        series = [term]
        for order in count(1):
            if not series[-1]:
                break
            series.append(self.commutator(series[-1], _scaled(products, Fraction(1, order)), wide))
        return self.total(item for term in series for item in term.items() if _fits(item[0].operators, room))

    def times(self, left: Polynomial, right: Polynomial, room: Room) -> Polynomial:
        return self.total(self.pairs(left, right, room, commuted=False))

    def commutator(self, left: Polynomial, right: Polynomial, room: Room) -> Polynomial:
        forward = self.pairs(left, right, room, commuted=True)
        return self.total([*forward, *self.pairs(_scaled(right, Fraction(-1)), left, room, commuted=True)])

    def pairs(
        self, left: Polynomial, right: Polynomial, room: Room, *, commuted: bool
    ) -> Iterable[tuple[OperatorProduct, Fraction]]:
        """Each product of a product of `left` and one of `right` that fits in `room`."""
        self.budget.step(len(left) * len(right))
        for first, factor in left.items():
            for second, other in right.items():
                if not _fits(first.operators + second.operators, room):
                    continue
                # The resolvent sees every line that passes it, so it commutes with nothing. Two odd
                # products anticommute where no line joins them, so those terms do not cancel either.
                joined = commuted and not (
                    first.has_resolvent or second.has_resolvent or (first.is_odd and second.is_odd)
                )
                if product := first.then(second, joined=joined):
                    self.budget.step(_STEPS_PER_PRODUCT + len(product.connections))
                    _check(product)
                    ordered, sign = product.in_order()
                    yield ordered, factor * other if sign > 0 else -factor * other

    def total(self, terms: Iterable[tuple[OperatorProduct, Fraction]]) -> Polynomial:
        result: Polynomial = {}
        for product, factor in terms:
            self.budget.step()
            result[product] = factor = result[product] + factor if product in result else factor
            if max(abs(factor.numerator), factor.denominator) > _LARGEST_FACTOR:
                raise LimitError(f"a factor is past the limit of {2 * MAX_DIGITS} digits")
        if not self.signed:
            return dict.fromkeys(result, Fraction(1))
        return {product: factor for product, factor in result.items() if factor}


def _scaled(products: Polynomial, scale: Fraction) -> Polynomial:
    return {product: factor * scale for product, factor in products.items()}


def _fits(operators: tuple[Operator, ...], room: Room) -> bool:
    return (
        room_after(operators, room.above, downward=True) >= 0
        and room_after(reversed(operators), room.below, downward=False) >= 0
    )


def _check(product: OperatorProduct) -> None:
    if len(product.operators) > MAX_OPERATORS:
        MAX_OPERATORS.check(sum(is_drawn(operator) for operator in product.operators), "it")
        if product.operators.count(RESOLVENT) > MAX_OPERATORS:
            raise LimitError(f"it is past the limit of {MAX_OPERATORS} denominators in a diagram")
