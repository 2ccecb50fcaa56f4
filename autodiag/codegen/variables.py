"""The arrays that generated code works with, each made once however many diagrams need it.

Whatever the orbitals, all that matters of an array is its symmetry, which is held as its `Leg`s.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from autodiag.tensors.permutations import chains, parity


class Leg(NamedTuple):
    """The axis of an outgoing line, of an incoming one, or both of a vertex that moves as a whole.

    An array's legs of one `kind` can be exchanged: single lines with a change of sign, vertices without.
    """

    kind: int
    outgoing: int | None
    incoming: int | None


class Indexed(NamedTuple):
    """An array with an index, as a number, on each axis."""

    array: Variable
    indices: tuple[int, ...]


class Addend(NamedTuple):
    """A multiple of one operand, or of the product of two. Indices 0, 1, … are the axes of the result."""

    coefficient: Fraction
    operands: tuple[Indexed, ...]


@dataclass(eq=False, slots=True)
class Variable:
    """An input, which has a `source`, or an intermediate, which is the sum of its `addends`."""

    number: int
    spaces: str
    """Whether each axis is occupied or virtual, such as `oovv`."""
    legs: tuple[Leg, ...] = ()
    """Sorted by kind. Empty where no symmetry is known."""
    source: str = ""
    addends: tuple[Addend, ...] = ()
    serves: list[set[int]] = field(default_factory=list)
    """For each addend, the diagrams that need it."""


class Variables:
    """Every array of one equation. Equal inputs, products and sums are one object."""

    def __init__(self) -> None:
        self._made: dict[object, Variable] = {}
        self._joined: dict[tuple[Variable, Variable, tuple[int, ...]], tuple[int, Indexed]] = {}

    def given(self, source: str, spaces: str, legs: Iterable[Leg] = ()) -> Variable:
        key = source, spaces
        if key not in self._made:
            legs = sorted(legs, key=itemgetter(0))
            self._made[key] = Variable(len(self._made), spaces, tuple(legs), source)
        return self._made[key]

    def denominator(self, spaces: str) -> Variable:
        return self.given(f'd("{spaces}")', spaces)

    def join(self, a: Indexed, b: Indexed) -> tuple[int, Indexed]:
        """A sign and an operand that equal a times b, summed over their common indices.

        Products that the symmetries of a and b make equal have the same array.
        """
        both = a.indices + b.indices
        key = a.array, b.array, tuple([both.index(index) for index in b.indices])
        if key not in self._joined:
            own = tuple(range(len(a.indices)))
            self._joined[key] = self._join(Indexed(a.array, own), Indexed(b.array, key[2]))
        sign, (array, places) = self._joined[key]
        return sign, Indexed(array, tuple([both[place] for place in places]))

    def product(self, operands: Sequence[Indexed], axes: Sequence[int], legs: Sequence[Leg] = ()) -> Indexed:
        """The operands multiplied just as they stand, and summed over the indices that are not `axes`."""
        numbers = {index: number for number, index in enumerate(axes)}
        key = tuple(
            Indexed(array, tuple([numbers.setdefault(index, len(numbers)) for index in indices]))
            for array, indices in operands
        )
        if (made := self._made.get((key, len(axes)))) is None:
            space = {k: array.spaces[axis] for array, indices in operands for axis, k in enumerate(indices)}
            spaces = "".join([space[index] for index in axes])
            made = Variable(len(self._made), spaces, tuple(legs), "", (Addend(Fraction(1), key),), [set()])
            self._made[key, len(axes)] = made
        return Indexed(made, tuple(axes))

    def total(self, parts: Sequence[tuple[Fraction, Indexed, set[int]]]) -> tuple[Fraction, Indexed]:
        """A factor and an operand that equal a sum of multiples of operands, which serve those diagrams.

        Sums that differ by a factor, or in the order of their axes, have the same array.
        """
        if len(parts) == 1:
            return parts[0][:2]
        first = min(parts, key=lambda part: (part[1].array.number, -abs(part[0])))
        axis_of = {index: axis for axis, index in enumerate(first[1].indices)}
        sizes = Counter(abs(part[0]) for part in parts)
        factor = min(sizes, key=lambda size: (-sizes[size], size)) * (1 if first[0] > 0 else -1)
        found = []
        for coefficient, (array, indices), serves in parts:
            sign, operand = _in_order(Indexed(array, tuple([axis_of[index] for index in indices])))
            found.append((Addend(coefficient / factor * sign, (operand,)), serves))
        found.sort(key=lambda pair: (pair[0].operands[0].array.number, pair[0].operands[0].indices))
        addends = tuple(addend for addend, _ in found)
        if (made := self._made.get(addends)) is None:
            made = Variable(len(self._made), first[1].array.spaces, (), "", addends, [set() for _ in addends])
            self._made[addends] = made
        for known, (_, serves) in zip(made.serves, found, strict=True):
            known |= serves
        return factor, Indexed(made, first[1].indices)

    def _join(self, a: Indexed, b: Indexed) -> tuple[int, Indexed]:
        """Put the chains that the legs form in order: like chains can be exchanged, and nothing else can."""
        paths = sorted(_chains(a, b), key=itemgetter(0))
        links = [link for _, chain in paths for link in chain]
        (sign_a, a), (sign_b, b) = (
            _rearranged(operand, [link.leg for link in links if link.side == side])
            for side, operand in enumerate((a, b))
        )
        shared = set(a.indices) & set(b.indices)
        outgoing: list[int] = []
        incoming: list[int] = []

        def place(index: int | None, side: list[int]) -> int | None:
            if index is None or index in shared:
                return None
            side.append(index)
            return len(side) - 1

        ends = [
            (kind, place(chain[-1].outgoing, outgoing), place(chain[0].incoming, incoming))
            for kind, (_, like) in enumerate(groupby(paths, key=itemgetter(0)))
            for _, chain in like
        ]
        legs = [
            Leg(kind, out, None if in_ is None else in_ + len(outgoing))
            for kind, out, in_ in ends
            if (out, in_) != (None, None)
        ]
        return sign_a * sign_b, self.product((a, b), outgoing + incoming, legs)


class _Visit(NamedTuple):
    """A leg of one `side` of a product, with the indices on it."""

    side: int
    leg: Leg
    outgoing: int | None
    incoming: int | None


def _chains(a: Indexed, b: Indexed) -> Iterable[tuple[tuple[bool, list[tuple[int, int]]], list[_Visit]]]:
    """The open paths and the loops through the legs of a and b, each after its shape."""
    links = [
        _Visit(side, leg, *(None if axis is None else operand.indices[axis] for axis in leg[1:]))
        for side, operand in enumerate((a, b))
        for leg in operand.array.legs
    ]
    entered = {link.incoming: link for link in links if link.incoming is not None}
    following = {link: entered[link.outgoing] for link in links if link.outgoing in entered}
    for chain, is_loop in chains(links, following):
        if is_loop:
            chain = min((chain[k:] + chain[:k] for k in range(len(chain))), key=_shape)
        yield (is_loop, _shape(chain)), chain


def _shape(chain: Sequence[_Visit]) -> list[tuple[int, int]]:
    return [(link.side, link.leg.kind) for link in chain]


def _rearranged(operand: Indexed, order: Sequence[Leg]) -> tuple[int, Indexed]:
    """The same value, after a sign, with the indices on each kind of leg in the order given."""
    array, before = operand
    indices = list(before)
    moved = sorted(order, key=itemgetter(0))
    if tuple(moved) == array.legs:
        return 1, operand
    for old, new in zip(moved, array.legs, strict=True):
        for source, target in zip(old[1:], new[1:], strict=True):
            if source is not None and target is not None:
                indices[target] = before[source]
    lines = [array.legs.index(leg) for leg in moved if None in leg]
    return parity(lines), Indexed(array, tuple(indices))


def _in_order(operand: Indexed) -> tuple[int, Indexed]:
    """The same value, after a sign, with the indices ascending as far as the symmetry allows."""
    order = sorted(operand.array.legs, key=lambda leg: [operand.indices[k] for k in leg[1:] if k is not None])
    return _rearranged(operand, order)
