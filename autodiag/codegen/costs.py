"""What it costs to multiply any subset of a diagram's factors, for a molecule of typical size."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import inf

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
