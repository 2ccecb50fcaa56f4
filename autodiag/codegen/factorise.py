"""An equation's terms as nested sums and products, by Horner's rule: A B + A C = A (B + C).

What a sum will be contracted with is its *context*: at first the antisymmetriser or symmetriser of the
result, then that times each tensor that was taken out. Two terms have a common factor when their contexts
times that factor are one array, which lets the symmetries of both bring more terms together.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from heapq import heapify, heappop, heappush
from math import inf
from typing import NamedTuple

from autodiag.codegen.variables import Indexed, Variable, Variables
from autodiag.tensors.contraction import Contraction
from autodiag.tensors.order import Network, Scaling, network_of

# Costs count multiplications. Moving a number through memory costs several.
_OCCUPIED, _VIRTUAL, _MOVE = 10, 80, 16


class Costs:
    """Those of a diagram's best order of contraction, which serves for any subset of its factors too.

    Factors are bit masks: the tensors in order, then the denominators.
    """

    def __init__(self, network: Network, limit: tuple[int, int]) -> None:
        self.network, self.tensors, self.limit = network, len(network.lines), limit
        """The most indices, and of those particles, that a product may have."""
        self._lines = {0: 0}
        self._costs: dict[int, float] = {}

    def outermost(self, left: int) -> list[int]:
        """The factors that can be applied last: those that no denominator has yet to divide."""
        tensors = left & (1 << self.tensors) - 1
        within = 0
        for denominator, part in self.network.divided.items():
            if left & denominator:
                if part == tensors:
                    return [denominator.bit_length() - 1]
                within |= part
        free = tensors & ~within if left & left - 1 else 0
        return [k for k in range(self.tensors) if free >> k & 1]

    def cost(self, factors: int) -> float:
        """That of multiplying these factors and adding them to a sum."""
        if factors not in self._costs:
            steps = sum(
                [
                    self.step(a & factors, b & factors)
                    for a, b in self.network.steps
                    if a & factors and b & factors
                ]
            )
            self._costs[factors] = steps + self.addition(factors)
        return self._costs[factors]

    def addition(self, factors: int) -> float:
        return 2 * _MOVE * self._size(self.lines(factors))

    def step(self, a: int, b: int) -> float:
        """The cost of one product. No saving is worth a higher power than the equation has anyway."""
        first, second = self.lines(a), self.lines(b)
        if self.network.size(first | second) > self.limit:
            return inf
        size = self._size
        return size(first | second) + _MOVE * (size(first) + size(second) + size(first ^ second))

    def lines(self, factors: int) -> int:
        if factors not in self._lines:
            last = factors.bit_length()
            own = self.network.lines[last - 1] if last <= self.tensors else 0
            self._lines[factors] = self.lines(factors ^ 1 << last - 1) ^ own
        return self._lines[factors]

    def _size(self, lines: int) -> float:
        particles = (lines & self.network.particles).bit_count()
        return _size(lines.bit_count() - particles, particles)


def costs_of(contractions: Sequence[Contraction]) -> list[Costs]:
    """Those of each term of an equation."""
    networks = list(map(network_of, contractions))
    dearest = max((network.scaling for network in networks), default=Scaling(0, 0))
    limit = dearest.holes + dearest.particles, dearest.particles
    shared = {network: Costs(network, limit) for network in networks}
    return [shared[network] for network in networks]


@cache
def _size(holes: int, particles: int) -> float:
    return float(_OCCUPIED**holes * _VIRTUAL**particles)


class PartialTerm(NamedTuple):
    """A term, or what is left of it once some factors have been taken out."""

    number: int
    """The diagram's place in its equation."""
    coefficient: Fraction
    sign: int
    context: Indexed
    factors: tuple[Indexed, ...]
    """The term's tensors."""
    costs: Costs
    left: int
    """The factors that are left, as a bit mask: the tensors, then the denominators."""


Summand = tuple[Fraction, Indexed, set[int]]
"""A multiple of an operand, and the diagrams that it serves."""


def factorised(products: Sequence[PartialTerm], arrays: Variables) -> list[Summand]:
    """The sum of products with one context, as parts whose indices are the axes 0, 1, … of that context."""
    parts: list[Summand] = []
    done: set[int] = set()
    for context, group in _groups(products, arrays):
        inner = [offer.rest for offer in group]
        serves = {product.number for product in inner}
        factor, total = arrays.total(factorised(inner, arrays))
        if context is None:
            axes = tuple(range(len(total.indices)))
            operands = total, Indexed(arrays.denominator(inner[0].context.array.spaces), axes)
        else:
            (_, axes), common = context.addends[0].operands
            operands = common, total
        product = arrays.product(operands, axes)
        product.array.serves[0] |= serves
        parts.append((factor, Indexed(product.array, tuple(range(len(axes)))), serves))
        done |= serves
    parts += [_alone(product, arrays) for product in products if product.number not in done]
    return parts


class _Offer(NamedTuple):
    """What a product saves if others pay for its last step, and what is then left of it."""

    saving: float
    last_step: float
    rest: PartialTerm


def _groups(products: Sequence[PartialTerm], arrays: Variables) -> list[tuple[Variable | None, list[_Offer]]]:
    """Disjoint groups with a common factor, taken greedily by what they save. None is a denominator."""
    found: dict[Variable | None, list[tuple[PartialTerm, int, int, Indexed]]] = {}
    for product in products:
        for k in product.costs.outermost(product.left):
            if k < product.costs.tensors:
                sign, context = arrays.join(product.context, product.factors[k])
                found.setdefault(context.array, []).append((product, k, sign, context))
            else:
                found.setdefault(None, []).append((product, k, 1, product.context))
    offers = [(key, _offers(entries)) for key, entries in found.items() if len(entries) > 1]
    queue = [(-_saving(group), number) for number, (_, group) in enumerate(offers) if len(group) > 1]
    heapify(queue)
    groups = []
    taken: set[int] = set()
    while queue and queue[0][0] < 0:
        promised, number = heappop(queue)
        key, group = offers[number]
        group[:] = [offer for offer in group if offer.rest.number not in taken]
        if len(group) < 2:
            continue
        if _saving(group) < -promised:
            heappush(queue, (-_saving(group), number))
        else:
            groups.append((key, group))
            taken.update(offer.rest.number for offer in group)
    return groups


def _offers(entries: Sequence[tuple[PartialTerm, int, int, Indexed]]) -> list[_Offer]:
    """One for each product that gains from the group."""
    best: dict[int, _Offer] = {}
    for (number, coefficient, own, _, factors, costs, left), k, sign, context in entries:
        rest = left ^ 1 << k
        saving = costs.cost(left) - costs.cost(rest)
        if saving > (best[number].saving if number in best else 0):
            last_step = costs.step(rest, 1 << k) + costs.addition(left)
            product = PartialTerm(number, coefficient, own * sign, context, factors, costs, rest)
            best[number] = _Offer(saving, last_step, product)
    return list(best.values())


def _saving(group: Sequence[_Offer]) -> float:
    return sum([offer.saving for offer in group]) - group[0].last_step


def _alone(product: PartialTerm, arrays: Variables) -> Summand:
    """A product that has no factor in common with the others, though it may share its sub-products."""
    number, coefficient, sign, context, factors, costs, left = product
    made = {1 << k: factor for k, factor in enumerate(factors)}
    for a, b in costs.network.steps:
        a, b = a & left, b & left
        if not (a and b):
            continue
        if b in costs.network.divided:
            array, indices = made[a]
            denominator = Indexed(arrays.denominator(array.spaces), indices)
            made[a | b] = arrays.product((made[a], denominator), indices, array.legs)
        else:
            first, second = sorted((made[a], made[b]), key=lambda operand: operand.array.number)
            change, made[a | b] = arrays.join(first, second)
            sign *= change
        made[a | b].array.serves[0].add(number)
    array, indices = made[left]
    return coefficient * sign, Indexed(array, tuple(map(context.indices.index, indices))), {number}
