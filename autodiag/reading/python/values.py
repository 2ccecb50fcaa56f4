"""What a Python expression may stand for."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from autodiag.language.tensor_names import DENOMINATOR, FactorKind
from autodiag.operators.kinds import CLUSTER, KINDS
from autodiag.reading.model import ONE, UNKNOWN, Energies, FileArray, FileSum, FileTerm, Unknown

INTERACTIONS = frozenset(kind for kind in KINDS.values() if kind.is_interaction)
AMPLITUDES = frozenset(kind for kind in KINDS.values() if kind.is_amplitude)
ITERATED = frozenset(kind for kind in AMPLITUDES if not (kind.is_adjoint or kind.is_right_state))
"""The amplitudes that a program may assign to. An r that it assigns to is more likely a residual."""
CHANGED = Unknown("something else, in place")
ENERGIES = Unknown("a sum of orbital energies")


class Origin(NamedTuple):
    """An assignment of something that was not understood."""

    line: int
    value: Unknown


class InputArray(NamedTuple):
    """An array that the file does not compute, so that only its name can say what it is."""

    text: str
    line: int
    coefficient: Fraction = ONE
    conjugate: bool = False
    moves: tuple[tuple[int, ...], ...] = ()
    """Each is the arguments of `transpose`, or those of `swapaxes` behind a -1."""
    origin: Origin | None = None


class Terms(NamedTuple):
    """A sum that has no name yet. Zeros have no products, and perhaps no known rank."""

    products: tuple[FileTerm, ...]


class Held(NamedTuple):
    """A sum that was assigned."""

    value: FileSum
    rank: int | None
    name: str
    stands_for: InputArray | None = None
    """After `t2 = r2 / d`, other statements still mean the amplitudes by t2, and not this sum."""


class Several(NamedTuple):
    items: tuple[Value, ...]


Value = InputArray | Terms | Held | Several | Unknown | Fraction | str | None
ZEROS = Terms(())


def is_view(products: Sequence[FileTerm]) -> bool:
    """Whether the products are one array with its axes in some order."""
    if (
        len(products) != 1
        or len(products[0].operands) != 1
        or products[0].permutations
        or products[0].warnings
    ):
        return False
    return sorted(products[0].operands[0].indices) == sorted(products[0].free)


def unnamed(products: Sequence[FileTerm]) -> FileSum:
    line = products[0].line if products else 0
    return FileSum(FileArray("", "", line, kinds=kinds_of(products)), tuple(products))


def kinds_of(products: Iterable[FileTerm]) -> set[FactorKind]:
    kinds = set()
    for product in products:
        for operand in product.operands:
            meaning = operand.meaning
            if operand.kind is not UNKNOWN:
                kinds.add(operand.kind)
            elif isinstance(meaning, FileSum):
                kinds |= meaning.array.kinds
            elif isinstance(meaning, Energies):
                kinds.add(DENOMINATOR)
            elif isinstance(meaning, Unknown):
                kinds |= {UNKNOWN, CLUSTER} if meaning.dressed else {UNKNOWN}
    return kinds
