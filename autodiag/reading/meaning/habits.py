"""Turns a multiplied-out term into a `Contraction`, by what the file's other terms show of its arrays."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from autodiag.errors import AutoDiagError
from autodiag.language.tensor_names import DELTA
from autodiag.notation.letters import Letters
from autodiag.query.terms.factors import CHEMISTS, PHYSICISTS, Factor, FactorError, ReadWarning, space_of
from autodiag.query.terms.indices import mark_adjoints, number_dummies
from autodiag.reading.file import OpenFile
from autodiag.reading.meaning.integrals import IntegralOrders, ends_of
from autodiag.reading.meaning.spaces import AxisSpaces
from autodiag.reading.model import Energies, FileArray, FileOperand, FileTerm, Restriction, Unknown
from autodiag.tensors.contraction import Contraction, EnergySum, Relation, Tensor
from autodiag.tensors.indices import HOLE, PARTICLE, Index, Space

_MOST_LESSONS = 500
"""So many different terms under one heading or function show its habits as well as all of them."""
_TURNED = ReadWarning(
    "turned", "the integral was turned over, so that its lines go the way of the other terms'"
)


class ReadContraction(NamedTuple):
    """One term of a file. Its integrals are in physicists' order, and each tensor has the name as written."""

    contraction: Contraction
    warnings: tuple[ReadWarning, ...] = ()
    scalars: tuple[str, ...] = ()
    """The names of factors without indices, such as r0, which the contraction lacks."""
    cause: str | None = None
    """Why it could not be read. The contraction has no tensors then."""
    cause_line: int = 0


def unknown_cause(flat: FileTerm) -> str | None:
    """Why the product cannot be read, if that is an unknown tensor."""
    causes = (operand.meaning for operand in flat.operands if operand.indices or not operand.name)
    return next((meaning.cause for meaning in causes if isinstance(meaning, Unknown)), None)


def operand_warnings(flat: FileTerm) -> list[ReadWarning]:
    """What was guessed in reading its factors, and those that a match leaves out."""
    warnings = list(flat.warnings)
    for operand in flat.operands:
        match operand.meaning:
            case Factor() if operand.kind is DELTA:
                warnings.append(ReadWarning.of("delta", operand.name, indices=operand.indices))
            case Factor():
                warnings += operand.meaning.warnings
            case Unknown(cause):
                warnings.append(ReadWarning("dropped", cause))
    return warnings


class FileHabits:
    """How one file stores its arrays, such as t2 as [i, j, a, b], learnt from the terms that show it."""

    def __init__(
        self, file: OpenFile, shown: Letters | None, terms: Iterable[tuple[FileArray, FileTerm]]
    ) -> None:
        self.orbitals, self.spaces = file.orbitals, AxisSpaces(file.letters, shown)
        self.orders = IntegralOrders(file.integrals, file.upside_down)
        lessons: dict[str, dict[tuple[FileOperand, ...], None]] = defaultdict(dict)
        for array, term in terms:
            if len(lessons[array.scope]) < _MOST_LESSONS:
                lessons[array.scope].setdefault(term.operands)
        for scope, products in lessons.items():
            for tensors in map(_factors, products):
                self.spaces.learn(scope, tensors)
                if self.orders.may_learn_from(tensors):
                    with suppress(FactorError):
                        self.orders.learn(tensors, ends_of(tensors, self.spaces.of(scope, tensors, ())[0]))

    def read_term(self, flat: FileTerm, array: FileArray) -> ReadContraction:
        """One flat term of an array."""
        bare = Contraction(flat.coefficient, (), flat.free, {}, source_lines=flat.source_lines)
        if cause := unknown_cause(flat):
            return ReadContraction(bare, cause=cause, cause_line=flat.unknown_line)
        try:
            factors, spaces, warnings = self.tensors(flat, array)
            tensors = tuple(map(self._tensor, factors))
        except AutoDiagError as error:
            return ReadContraction(bare, cause=str(error), cause_line=flat.source_lines[-1])
        relations, energies, scalars = [], [], []
        for operand in flat.operands:
            match operand.meaning:
                case Factor() if operand.kind is DELTA:
                    relations.append(Relation(operand.indices[0], "=", operand.indices[1]))
                case Restriction(sign):
                    relations.append(Relation(operand.indices[0], sign, operand.indices[1]))
                case Energies(power, weights):
                    energies.append(EnergySum(operand.indices, power, weights))
                case Unknown():
                    scalars.append(operand.name)
        contraction = replace(
            bare,
            tensors=tensors,
            indices={i: Index(i, spaces.get(i, HOLE), i in flat.free) for i in (*spaces, *flat.free)},
            permutations=flat.permutations,
            energies=tuple(energies),
            relations=tuple(relations),
        )
        return ReadContraction(
            contraction, tuple(dict.fromkeys([*operand_warnings(flat), *warnings])), tuple(scalars)
        )

    def _tensor(self, factor: Factor) -> Tensor:
        upper, lower = tuple(factor.upper), tuple(factor.lower)
        return Tensor(factor.name, upper, lower, factor.operator, self._is_antisymmetric(factor))

    def _is_antisymmetric(self, factor: Factor) -> bool:
        return self.orbitals.antisymmetric if factor.antisymmetric is None else factor.antisymmetric

    def tensors(
        self, flat: FileTerm, array: FileArray
    ) -> tuple[list[Factor], dict[str, Space], list[ReadWarning]]:
        """Its tensors with their outgoing lines above, the space of each index, and what was guessed."""
        operands = [operand for operand in flat.tensors if isinstance(operand.meaning, Factor)]
        tensors = _factors(operands)
        number_dummies(tensors)
        mark_adjoints(tensors)
        spaces, warnings = self.spaces.of(array.scope, tensors, flat.blocks)
        self._add_others(flat.operands, spaces)
        ends = ends_of(tensors, spaces)
        uses = Counter(index for tensor in tensors for index in tensor.indices)
        wanted = {
            index: goes_up == (spaces[index] is PARTICLE)
            for axis, index in enumerate(flat.free)
            if uses[index] == 1 and (goes_up := array.sides.get(axis)) is not None
        }
        for tensor in tensors:
            tensor.set_block(spaces)
        orders = [self.orders.of(t, tensors, ends) if t.kind.is_integral else ("", []) for t in tensors]
        for operand, tensor, (order, guesses) in zip(operands, tensors, orders, strict=True):
            warnings += guesses
            if tensor.kind.is_amplitude:
                tensor.sort_rows(spaces)
                tensor.check_balance(tensor.name)
            else:
                _arrange(tensor, order, operand.conjugate != self.orders.is_upside_down(tensor))
                is_lone = all(uses[index] == 1 for index in tensor.indices)
                # Between two integrals a line may go either way, so neither is turned for its free lines.
                if is_lone or sum(other.kind.is_interaction for other in tensors) == 1:
                    turned = tensor.turn_toward(wanted | ends, by_vertex=not self._is_antisymmetric(tensor))
                    if turned and is_lone and not array.name:
                        warnings.append(_TURNED)
                if tensor.exchanged:
                    tensor.lower.reverse()
            tensor.set_block(spaces)
        return tensors, spaces, warnings

    def _add_others(self, operands: Sequence[FileOperand], spaces: dict[str, Space]) -> None:
        """The spaces of the indices that stand only on deltas and denominators."""
        for operand in operands:
            block = operand.meaning.block if isinstance(operand.meaning, Factor) else ""
            beside = PARTICLE if PARTICLE in map(spaces.get, operand.indices) else HOLE
            for index, space in zip(operand.indices, block.ljust(len(operand.indices), "?"), strict=False):
                if index not in spaces:
                    shown = space_of(index, self.spaces.letters) if space == "?" else Space(space)
                    spaces[index] = shown or beside


def _factors(operands: Iterable[FileOperand]) -> list[Factor]:
    """Copies of the known tensors, over the operands' indices."""
    found = []
    for operand in operands:
        if isinstance(factor := operand.meaning, Factor) and factor.is_tensor:
            kind = (operand.conjugate and factor.kind.daggered) or factor.kind
            indices, split = list(operand.indices), len(factor.upper)
            found.append(
                replace(factor, kind=kind, upper=indices[:split], lower=indices[split:], warnings=[])
            )
    return found


def _arrange(tensor: Factor, order: str, conjugate: bool) -> None:
    """Into physicists' order."""
    rows = tensor.rows_in(order)
    tensor.upper, tensor.lower = rows[::-1] if conjugate else rows
    tensor.integrals = PHYSICISTS
    if order == CHEMISTS:
        tensor.antisymmetric = bool(tensor.antisymmetric)
