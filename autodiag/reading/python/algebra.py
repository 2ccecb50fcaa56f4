"""The algebra of a program's arrays: what their names mean, their transposes and multiples."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from autodiag.language.tensor_names import FactorKind
from autodiag.operators.kinds import CLUSTER
from autodiag.query.terms.factors import Factor, Names, ReadWarning
from autodiag.reading.model import ONE, UNKNOWN, Energies, FileOperand, FileTerm, Unknown, bounded
from autodiag.reading.operands import array, axes
from autodiag.reading.python.values import (
    AMPLITUDES,
    CHANGED,
    ENERGIES,
    Held,
    InputArray,
    Origin,
    Several,
    Terms,
    Value,
    is_view,
    kinds_of,
    unnamed,
)

_ENERGY_NAME = re.compile(
    r"(?i)(?:.*\.)?(?:mo_?e(?!ri)|eps|e_?(?:occ|vir|[ov]\b)|orb_?e|.*_energ|d[0-9]|d_?[a-ov]{2,}$|.*denom)"
)


Meaning = Factor | Energies | Unknown


class Algebra:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.made: list[FileTerm] = []
        """The contractions of the statements in hand, so that none is lost."""
        self._meanings: dict[tuple[str, int | None, Origin | None], Meaning] = {}

    def meaning(self, text: str, rank: int | None, origin: Origin | None = None) -> Meaning:
        key = text, rank, origin
        if key not in self._meanings:
            found = array(text, rank, self.names)
            if text.startswith('d("'):
                # AutoDiag's own d("oovv") is one over the denominator.
                found = Energies(-1)
            elif isinstance(found, Factor) and found.warnings and _is_energies(text):
                # Not the delta or the integrals that such a name might otherwise be.
                found = Energies(1)
            self._meanings[key] = _assigned(text, found, origin) if origin else found
        return self._meanings[key]

    def rank(self, value: Value) -> int | None:
        match value:
            case Terms(products) if products:
                return len(products[0].free)
            case Held():
                return value.rank
            case InputArray():
                orders = [len(move) for move in value.moves if move and move[0] >= 0]
                known = self.meaning(value.text, orders[0] if orders else None)
                return len(known.indices) if isinstance(known, Factor) else next(iter(orders), None)
        return None

    def kinds(self, value: Value) -> set[FactorKind]:
        """The kinds of the factors that went into a value."""
        match value:
            case Terms(products):
                return kinds_of(products)
            case Held():
                return {CLUSTER} if value.stands_for else value.value.array.kinds
            case InputArray():
                known = self.meaning(value.text, self.rank(value) or 2)
                own = known.kind if isinstance(known, Factor) else UNKNOWN
                is_dressed = isinstance(known, Unknown) and known.dressed
                return (
                    {own, CLUSTER} if is_dressed or (value.origin and value.origin.value.dressed) else {own}
                )
            case Several(items):
                return set().union(*map(self.kinds, items))
            case Unknown(dressed=True):
                return {UNKNOWN, CLUSTER}
        return set()

    def unknown(self, what: str, sources: Iterable[Value], is_reshaped: bool = False) -> Unknown:
        return Unknown(what, any(self.kinds(source) & AMPLITUDES for source in sources), is_reshaped)

    def terms(self, value: Value, rank: int, line: int) -> tuple[FileTerm, ...]:
        """The value as products with `rank` free indices."""
        if isinstance(value, Terms) and self.rank(value) in (None, rank):
            return value.products
        if isinstance(value, Fraction) and not value:
            return ()
        own = value.value.own if isinstance(value, Held) else ()
        free = own[0].free if own and len(set(own[0].free)) == rank else axes(rank)
        coefficient, operand = self.operand(value, free)
        line = value.line if isinstance(value, InputArray) else line
        return (FileTerm(coefficient, (operand,), free, line, line, operand.name),)

    def operand(self, value: Value, indices: tuple[str, ...]) -> tuple[Fraction, FileOperand]:
        """The value over these indices, and the number that it was multiplied by."""
        match value:
            case InputArray():
                if (stored := _stored(indices, value.moves)) is not None:
                    meaning = self.meaning(value.text, len(indices), value.origin)
                    if indices or isinstance(meaning, Factor):
                        return value.coefficient, FileOperand(
                            value.text, stored, meaning, "", value.conjugate
                        )
                    if isinstance(meaning, Unknown) and meaning.dressed:
                        return value.coefficient, FileOperand("", (), meaning)
                    return value.coefficient, FileOperand(
                        value.text, (), Unknown(f"the factor {value.text} is left out")
                    )
                value = Unknown(f"a transpose of {value.text} that does not fit its {len(indices)} axes")
            case Held():
                return ONE, FileOperand(value.name, indices, value.value)
            case Terms(products):
                if is_view(products) and len(products[0].free) == len(indices):
                    names = dict(zip(products[0].free, indices, strict=True))
                    return products[0].coefficient, products[0].operands[0].renamed(names)
                return ONE, FileOperand("a bracket", indices, unnamed(products))
        what = value.cause if isinstance(value, Unknown) else "something that is no array"
        cause = Unknown(
            f"an operand is not understood: it is {what}", isinstance(value, Unknown) and value.dressed
        )
        return ONE, FileOperand(what if indices else "", indices, cause)

    def scaled(self, value: Value, factor: Fraction, line: int) -> Value:
        match value:
            case Fraction():
                return bounded(value * factor)
            case InputArray():
                return value._replace(coefficient=bounded(value.coefficient * factor))
            case Terms() | Held() if (rank := self.rank(value)) is not None:
                return Terms(tuple([product.times(factor) for product in self.terms(value, rank, line)]))
        return value

    def moved(self, value: Value, move: tuple[int, ...], line: int) -> Value:
        """After `transpose` or `swapaxes`."""
        if isinstance(value, InputArray) and len(value.moves) < 20:
            return value._replace(moves=(*value.moves, move))
        rank = self.rank(value)
        if rank is None:
            return value
        order = _axis_order(move, rank)
        if order is None:
            return self.unknown(f"a transpose that does not fit {rank} axes", [value])
        products = self.terms(value, rank, line)
        return Terms(tuple([p._replace(free=tuple([p.free[k] for k in order])) for p in products]))

    def conjugated(self, value: Value, line: int) -> Value:
        if isinstance(value, InputArray):
            return value._replace(conjugate=not value.conjugate)
        rank = self.rank(value)
        return value if rank is None else Terms(tuple(p.conjugated() for p in self.terms(value, rank, line)))

    def is_denominator(self, value: Value) -> bool:
        """Whether a divisor is an array of energy differences, as far as its name or its making shows."""
        if isinstance(value, InputArray):
            by_name = any(isinstance(self.meaning(value.text, rank), Energies) for rank in (2, 4, 6, 8, 3))
            return (
                by_name or _is_energies(value.text) or bool(value.origin and value.origin.value is ENERGIES)
            )
        return value is ENERGIES


def _is_energies(text: str) -> bool:
    return bool(_ENERGY_NAME.match(text))


def _axis_order(move: tuple[int, ...], rank: int) -> list[int] | None:
    """The old axis that each new one is; None if the move does not fit."""
    order = list(move or range(rank - 1, -1, -1))
    if move and move[0] < 0:
        if not all(-rank <= axis < rank for axis in move[1:]):
            return None
        order = list(range(rank))
        order[move[1]], order[move[2]] = order[move[2]], order[move[1]]
    return order if sorted(order) == list(range(rank)) else None


def _stored(indices: tuple[str, ...], moves: Sequence[tuple[int, ...]]) -> tuple[str, ...] | None:
    """The indices of an array, given those that it has after these moves."""
    for move in reversed(moves):
        if (order := _axis_order(move, len(indices))) is None:
            return None
        indices = tuple([indices[order.index(axis)] for axis in range(len(order))])
    return indices


def _assigned(text: str, found: Meaning, origin: Origin) -> Meaning:
    """What a name means below a line that assigns to it."""
    name, source = text.partition("[")[0], f"line {origin.line} sets it to {origin.value.cause}"
    if isinstance(found, Factor):
        tensor = found.kind.tensor
        sentence = f"{name} was taken for {tensor} by its name alone: {source}"
        warning = ReadWarning("name", f"{sentence}; --tensors {name}={tensor} settles it", assigned=name)
        if origin.value is CHANGED:
            warning = ReadWarning(
                "changed", f"line {origin.line} changes {name} in place, which is not followed"
            )
        elif origin.value.dressed and found.kind.is_interaction:
            sentence = f"{name} is an intermediate: {source}; only its bare {tensor} is matched"
            warning = ReadWarning("intermediate", sentence, assigned=name)
        others = [other for other in found.warnings if other.topic not in ("name", "intermediate")]
        return replace(found, warnings=[*others, warning])
    if origin.value.dressed:
        return Unknown(f"{name} is an intermediate that cannot be written out: {source}", True)
    return found
