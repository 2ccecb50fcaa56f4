"""What the rest of a file shows of each array: whether it is an intermediate, and where its lines go."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from autodiag.operators.kinds import CLUSTER
from autodiag.reading.model import FileArray, FileSum, FileTerm

_Axis = tuple[FileArray, int]


def sums_under(values: Sequence[FileSum]) -> list[FileSum]:
    """These sums and all that they are built on, each once."""
    seen = dict.fromkeys(values)
    waiting = list(seen)
    while waiting:
        value = waiting.pop()
        inner = [operand.meaning for product in value.own for operand in product.operands]
        for other in (value.earlier, *inner):
            if isinstance(other, FileSum) and other not in seen:
                seen[other] = None
                waiting.append(other)
    return list(seen)


def is_norm(product: FileTerm) -> bool:
    """Whether it contracts an array of the file with itself, as a test for convergence does."""
    operands = product.operands
    is_square = len(operands) == 2 and operands[0][1:3] == operands[1][1:3]
    return (
        is_square
        and bool(operands[0].indices)
        and not product.free
        and isinstance(operands[0].meaning, FileSum)
    )


def survey(values: Sequence[FileSum]) -> None:
    """Fill in `used`, `contracted` and `sides` of every array."""
    axes = _Axes()
    built_on: dict[FileArray, set[FileArray]] = {}
    contracted = []
    for value in sums_under(values):
        array = value.array
        if array not in built_on:
            built_on[array] = set()
            # t2 = g[o, o, v, v] / D shows it by nothing else.
            if value.own and re.match(rf"(?i){CLUSTER.tensor}[0-9]?(?![a-z])", array.name):
                axes.hints += [(array, axis) for axis in range(len(value.own[0].free))]
        for product in value.own:
            if is_norm(product):
                continue
            axes.read(array, product)
            for operand in product.operands:
                if isinstance(operand.meaning, FileSum) and (inner := operand.meaning.array) is not array:
                    inner.used = True
                    built_on[array].add(inner)
                    if len(product.tensors) > 1:
                        contracted.append(inner)
    while contracted:
        if not (array := contracted.pop()).contracted:
            array.contracted = True
            contracted += built_on.get(array, ())
    for (array, axis), goes_up in axes.sides():
        array.sides[axis] = goes_up


class _Axes:
    """Joins the axes that are one line, and collects which way the amplitudes on it ask it to go."""

    def __init__(self) -> None:
        self.parents: dict[_Axis, _Axis] = {}
        self.asked: set[tuple[_Axis, bool]] = set()
        self.hints: list[_Axis] = []

    def read(self, array: FileArray, product: FileTerm) -> None:
        amplitudes = (operand for operand in product.operands if operand.kind.is_amplitude)
        rising = {index: o.kind.is_excitation != o.conjugate for o in amplitudes for index in o.indices}
        free = product.free
        self.asked.update(
            [((array, axis), rising[index]) for axis, index in enumerate(free) if index in rising]
        )
        for operand in product.operands:
            if isinstance(operand.meaning, FileSum) and not operand.conjugate:
                for axis, index in enumerate(operand.indices):
                    own = operand.meaning.array, axis
                    if index in free:
                        self.parents[self._root(own)] = self._root((array, free.index(index)))
                    elif index in rising:
                        self.asked.add((own, not rising[index]))

    def sides(self) -> Iterator[tuple[_Axis, bool]]:
        ways: dict[_Axis, set[bool]] = {}
        for axis, goes_up in self.asked:
            ways.setdefault(self._root(axis), set()).add(goes_up)
        for axis in self.hints:
            ways.setdefault(self._root(axis), {True})
        for axis in list(self.parents):
            if len(found := ways.get(self._root(axis), set())) == 1:
                yield axis, True in found

    def _root(self, axis: _Axis) -> _Axis:
        parents = self.parents
        while (parent := parents.setdefault(axis, axis)) != axis:
            parents[axis] = parents[parent]
            axis = parent
        return axis
