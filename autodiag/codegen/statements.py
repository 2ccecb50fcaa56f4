"""An equation's program as lines of Python, each with the numbers of the diagrams that it serves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from autodiag.codegen.einsum import einsum_letters, multiple, permuted
from autodiag.codegen.program import program
from autodiag.codegen.variables import Addend, Indexed, Variable
from autodiag.prose import ranges
from autodiag.tensors.contraction import Contraction
from autodiag.tensors.indices import lettered, names

_COMMENT_COLUMN = 64
# An array with fewer axes is too small for its release to be worth a line.
_LARGE = 3


@dataclass(frozen=True)
class _Statement:
    code: str
    serves: set[int]
    reads: Sequence[Variable] = ()


def statements(terms: Sequence[Contraction], spaces: str, arguments: str) -> list[str]:
    """The lines that leave the sum of `terms`, a block of `spaces`, in `result`, given those `arguments`."""
    summands, permutations = program(terms)
    target = "part" if permutations else "result"
    addends = [(Addend(coefficient, (operand,)), serves) for coefficient, operand, serves in summands]
    writer = _Writer([addend for addend, _ in addends], arguments)
    writer.written.append(_Statement(f'{target} = zeros("{spaces}", {arguments})', set()))
    for addend, serves in sorted(addends, key=lambda pair: min(pair[1])):
        writer.accumulate(target, addend, serves, external=True)
    if permutations:
        axes = terms[0].axes
        call = permuted("part", axes, permutations, einsum_letters(axes, "a result"))
        writer.written.append(_Statement(f"result = {call}", set(range(1, len(terms) + 1))))
    return list(writer.lines())


class _Writer:
    """Writes each intermediate just before its first use, and releases it after its last."""

    def __init__(self, addends: Iterable[Addend], arguments: str) -> None:
        self.arguments = arguments
        self.written: list[_Statement] = []
        self.names: dict[Variable, str] = {}
        self.uses: Counter[Variable] = Counter()
        waiting = list(addends)
        for addend in waiting:
            for array, _ in addend.operands:
                self.uses[array] += 1
                if self.uses[array] == 1:
                    waiting.extend(array.addends)

    def accumulate(self, target: str, addend: Addend, serves: set[int], external: bool = False) -> None:
        operands = self._prepared(addend)
        code = self._value(addend.coefficient, operands, len(addend.operands[0].indices), external)
        sign = "-" if addend.coefficient < 0 else "+"
        self.written.append(_Statement(f"{target} {sign}= {code}", serves, [array for array, _ in operands]))

    def lines(self) -> Iterator[str]:
        last = {array: k for k, statement in enumerate(self.written) for array in statement.reads}
        for k, statement in enumerate(self.written):
            comment = f"  # {', '.join(ranges(statement.serves))}" if statement.serves else ""
            yield f"{statement.code:<{_COMMENT_COLUMN}}{comment}".rstrip()
            finished = [a for a in statement.reads if last[a] == k and a.addends and len(a.spaces) >= _LARGE]
            if finished:
                yield f"del {', '.join(dict.fromkeys(self.names[array] for array in finished))}"

    def _prepared(self, addend: Addend) -> Sequence[Indexed]:
        """An addend's operands, all defined. A product that nothing else needs is written in its place."""
        operands = addend.operands
        array, indices = operands[0]
        if len(operands) == len(array.addends) == self.uses[array] == 1:
            operands = tuple(
                Indexed(inner, tuple([indices[k] if k < len(indices) else k for k in own]))
                for inner, own in array.addends[0].operands
            )
        for array, _ in operands:
            self._define(array)
        return operands

    def _define(self, array: Variable) -> None:
        if array.source or array in self.names:
            return
        addends = sorted(zip(array.addends, array.serves, strict=True), key=lambda pair: min(pair[1]))
        # All that it needs comes first, so that the lines of one intermediate stand together.
        operands = [operand for addend, _ in addends for operand in self._prepared(addend)]
        name = self.names[array] = f"x{len(self.names) + 1}"
        serves: set[int] = set().union(*array.serves)
        if len(addends) == 1:
            value = self._value(Fraction(1), operands, len(array.spaces))
            self.written.append(
                _Statement(f"{name} = {value}", serves, [operand.array for operand in operands])
            )
            return
        self.written.append(_Statement(f'{name} = zeros("{array.spaces}", {self.arguments})', serves))
        for addend, own in addends:
            self.accumulate(name, addend, own)

    def _value(
        self, coefficient: Fraction, operands: Sequence[Indexed], axes: int, external: bool = False
    ) -> str:
        sources = ", ".join([array.source or self.names[array] for array, _ in operands])
        if len(operands) == 1 and operands[0].indices == tuple(range(axes)):
            return multiple(abs(coefficient)) + sources
        shapes = tuple([(array.spaces, indices) for array, indices in operands])
        return f'{multiple(abs(coefficient))}einsum("{_subscripts(shapes, axes, external)}", {sources})'


@lru_cache(maxsize=4096)
def _subscripts(operands: tuple[tuple[str, tuple[int, ...]], ...], axes: int, external: bool) -> str:
    """Each call has its own letters: a to h for particles, i to o for holes, capitals for the result's."""
    space = {index: block[axis] for block, indices in operands for axis, index in enumerate(indices)}
    spaces, capitals = "".join([space[index] for index in sorted(space)]), axes * external
    own = lettered(spaces[:capitals], is_external=True) + lettered(spaces[capitals:])
    letters = list(einsum_letters(names(own), "a product").values())
    inputs = ("".join([letters[index] for index in indices]) for _, indices in operands)
    return f"{','.join(inputs)}->{''.join(letters[:axes])}"
