"""The best order in which to multiply a diagram's tensors, and its cost o^n v^m.

Generated code follows this order, so the search breaks ties in a way of its own that never changes.
Evaluation on arrays needs no such promise, and leaves the order to opt_einsum.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache, total_ordering
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from autodiag.tensors.contraction import Contraction

Multiplication = tuple[int, int]
"""Two sets of operands to multiply, as bit masks: the tensors in order, then the denominators."""

# A particle index counts 2^5 times a hole index, which no sum over at most 15 steps can make up for.
_PARTICLE_BITS = 5


@total_ordering
@dataclass(frozen=True)
class Scaling:
    """The operation count o^holes v^particles. The higher total power is dearer, then that of v."""

    holes: int
    particles: int

    def __lt__(self, other: Scaling) -> bool:
        mine, theirs = self.holes + self.particles, other.holes + other.particles
        return (mine, self.particles) < (theirs, other.particles)

    def __str__(self) -> str:
        return f"o^{self.holes} v^{self.particles}"


class _Partial(NamedTuple):
    """Some operands multiplied together. `operands` and the `lines` left open are bit masks."""

    cost: int
    operands: int
    lines: int
    steps: tuple[Multiplication, ...] = ()
    dearest: tuple[int, int] = (0, 0)
    """How many indices its dearest step has, and how many of them are particles."""


def scaling(contraction: Contraction) -> Scaling:
    """The cost of the dearest step in the best order."""
    return network_of(contraction).scaling


@lru_cache(maxsize=1 << 13)
def network_of(contraction: Contraction) -> Network:
    """Contractions that differ only in their letters, or in which lines meet at a vertex, share one."""
    holders: dict[str, int] = {}
    for place, tensor in enumerate(contraction.tensors):
        for index in tensor.indices:
            holders[index] = holders.get(index, 0) | 1 << place
    lines = sorted([(mask, contraction.indices[index].is_particle) for index, mask in holders.items()])
    return _network(tuple(lines), tuple([energies.divides for energies in contraction.energies]))


class Network:
    """A contraction's indices as bits, and the search for the cheapest way to sum over them."""

    def __init__(self, lines: tuple[tuple[int, bool], ...], divided: tuple[int, ...]) -> None:
        """Each line is the tensors that hold it, as a bit mask, and whether it is a particle."""
        self.lines = [
            sum([1 << bit for bit, (holders, _) in enumerate(lines) if holders >> place & 1])
            for place in range(max([holders for holders, _ in lines], default=0).bit_length())
        ]
        """Those of each tensor."""
        self.particles = sum([is_particle << bit for bit, (_, is_particle) in enumerate(lines)])
        self.divided = {1 << place: tensors for place, tensors in enumerate(divided, len(self.lines))}
        """For each denominator, as an operand, the tensors whose product it divides."""
        self._index_bits = _PARTICLE_BITS * (self.particles.bit_count() + 1)

    @property
    def steps(self) -> tuple[Multiplication, ...]:
        """The pairwise products that evaluate it at its `scaling`."""
        return self._whole.steps

    @cached_property
    def scaling(self) -> Scaling:
        indices, particles = self._whole.dearest
        return Scaling(indices - particles, particles)

    @cached_property
    def _whole(self) -> _Partial:
        """The whole product, by way of what each denominator divides, innermost first.

        A denominator does not factorise, so some step holds all of its indices at once, and nothing is
        lost by finishing the tensors that it divides before that step.
        """
        parts = [_Partial(0, 1 << k, lines, (), self.size(lines)) for k, lines in enumerate(self.lines)]
        for denominator, within in sorted(self.divided.items(), key=lambda pair: pair[1].bit_count()):
            inner = self._contract([part for part in parts if part.operands & within])
            if inner.operands & (1 << len(self.lines)) - 1 != within:
                raise ValueError("the denominators overlap without nesting")
            steps = (*inner.steps, (inner.operands, denominator))
            parts = [part for part in parts if not part.operands & within]
            parts.append(inner._replace(operands=inner.operands | denominator, steps=steps))
        return self._contract(parts)

    def size(self, lines: int) -> tuple[int, int]:
        return lines.bit_count(), (lines & self.particles).bit_count()

    def _multiply(self, a: _Partial, b: _Partial) -> _Partial:
        indices, particles = size = self.size(a.lines | b.lines)
        return _Partial(
            a.cost + b.cost + (1 << indices * self._index_bits + particles * _PARTICLE_BITS),
            a.operands | b.operands,
            a.lines ^ b.lines,
            (*a.steps, *b.steps, (a.operands, b.operands)),
            max(a.dearest, b.dearest, size),
        )

    def _contract(self, factors: list[_Partial]) -> _Partial:
        """Each connected part by itself, since an early outer product never lowers the scaling."""
        if len(factors) > 2:
            parts: list[list[_Partial]] = []
            for factor in factors:
                joined = [part for part in parts if any(factor.lines & other.lines for other in part)]
                parts = [part for part in parts if part not in joined]
                parts.append([factor, *(other for part in joined for other in part)])
            factors = sorted(map(self._search, parts), key=lambda product: self.size(product.lines))
        product = factors[0]
        for factor in factors[1:]:
            product = self._multiply(product, factor)
        return product

    def _search(self, factors: list[_Partial]) -> _Partial:
        """The cheapest product of connected factors: Dijkstra's search, over subsets of them."""
        everything = sum(factor.operands for factor in factors)
        # Most subsets hold the factor with the most neighbours, and no two of those can be combined.
        centre = max(factors, key=lambda a: sum(bool(a.lines & b.lines) for b in factors)).operands
        settled: dict[int, _Partial] = {}
        without_centre: list[_Partial] = []
        queue = [factor._replace(cost=0) for factor in factors]
        heapify(queue)
        while (best := heappop(queue)).operands != everything:
            if best.operands in settled:
                continue
            for other in without_centre if best.operands & centre else settled.values():
                if best.lines & other.lines and not best.operands & other.operands:
                    heappush(queue, self._multiply(other, best))
            settled[best.operands] = best
            if not best.operands & centre:
                without_centre.append(best)
        return best


_network = lru_cache(maxsize=1 << 13)(Network)
