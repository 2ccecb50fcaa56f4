"""Turns a multiplied-out product into tensors whose indices all have their meaning."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from autodiag.diagram.orbitals import Orbitals
from autodiag.errors import AutoDiagError
from autodiag.language.tensor_names import DELTA
from autodiag.query.factors import CHEMISTS, PHYSICISTS, Doubt, Factor, FactorError, space_of
from autodiag.query.indices import mark_adjoints, number_dummies
from autodiag.reading.integrals import Orders, ends_of, turn
from autodiag.reading.model import Array, Energies, Operand, Product, Restriction, Unknown
from autodiag.reading.spaces import AxisSpaces
from autodiag.tensors.contraction import Contraction, EnergySum, Relation, Tensor
from autodiag.tensors.indices import HOLE, PARTICLE, Index, Space

_TURNED = Doubt("turned", "the integral was turned over, so that its lines go the way of the other terms'")


class ReadTerm(NamedTuple):
    """One term of a file. Its integrals are in physicists' order, and each tensor has the name as written."""

    contraction: Contraction
    doubts: tuple[Doubt, ...] = ()
    scalars: tuple[str, ...] = ()
    """The names of factors without indices, such as r0, which the contraction lacks."""
    cause: str | None = None
    """Why it could not be read. The contraction has no tensors then."""
    cause_line: int = 0

    def times(self, factor: Fraction | int) -> ReadTerm:
        return self._replace(
            contraction=replace(self.contraction, coefficient=self.contraction.coefficient * factor)
        )


def unknown_cause(flat: Product) -> str | None:
    """Why the product cannot be read, if that is an unknown tensor."""
    causes = (leaf.meaning for leaf in flat.operands if leaf.indices or not leaf.name)
    return next((meaning.cause for meaning in causes if isinstance(meaning, Unknown)), None)


def leaf_doubts(flat: Product) -> list[Doubt]:
    """What was guessed in reading its factors, and those that a match leaves out."""
    doubts = list(flat.doubts)
    for leaf in flat.operands:
        match leaf.meaning:
            case Factor() if leaf.kind is DELTA:
                doubts.append(Doubt.of("delta", leaf.name, indices=leaf.indices))
            case Factor():
                doubts += leaf.meaning.doubts
            case Unknown(cause):
                doubts.append(Doubt("dropped", cause))
    return doubts


class Conventions:
    """The habits of one file, learnt from the terms that show them."""

    def __init__(self, spaces: AxisSpaces, orders: Orders, orbitals: Orbitals) -> None:
        self.spaces, self.orders, self.orbitals = spaces, orders, orbitals

    def learn(self, products: Iterable[tuple[str, Product]]) -> None:
        """From each product, with the function or heading that it stands under."""
        for scope, product in products:
            tensors = _factors(product.operands)
            self.spaces.learn(scope, tensors)
            if self.orders.may_learn_from(tensors):
                try:
                    self.orders.learn(tensors, ends_of(tensors, self.spaces.of(scope, tensors, ())[0]))
                except FactorError:
                    continue

    def read_term(self, flat: Product, array: Array) -> ReadTerm:
        """One flat term of an array."""
        bare = Contraction(flat.coefficient, (), flat.free, {}, source_lines=flat.source_lines)
        if cause := unknown_cause(flat):
            return ReadTerm(bare, cause=cause, cause_line=flat.unknown_line)
        try:
            factors, spaces, doubts = self.tensors(flat, array)
            tensors = tuple(map(self._tensor, factors))
        except AutoDiagError as error:
            return ReadTerm(bare, cause=str(error), cause_line=flat.source_lines[-1])
        relations, energies, scalars = [], [], []
        for leaf in flat.operands:
            match leaf.meaning:
                case Factor() if leaf.kind is DELTA:
                    relations.append(Relation(leaf.indices[0], "=", leaf.indices[1]))
                case Restriction(sign):
                    relations.append(Relation(leaf.indices[0], sign, leaf.indices[1]))
                case Energies(power, weights):
                    energies.append(EnergySum(leaf.indices, power, weights))
                case Unknown():
                    scalars.append(leaf.name)
        contraction = replace(
            bare,
            tensors=tensors,
            indices={i: Index(i, spaces.get(i, HOLE), i in flat.free) for i in (*spaces, *flat.free)},
            permutations=flat.permutations,
            energies=tuple(energies),
            relations=tuple(relations),
        )
        return ReadTerm(contraction, tuple(dict.fromkeys([*leaf_doubts(flat), *doubts])), tuple(scalars))

    def _tensor(self, factor: Factor) -> Tensor:
        upper, lower = tuple(factor.upper), tuple(factor.lower)
        return Tensor(factor.name, upper, lower, factor.operator, self._is_antisymmetric(factor))

    def _is_antisymmetric(self, factor: Factor) -> bool:
        return self.orbitals.antisymmetric if factor.antisymmetric is None else factor.antisymmetric

    def tensors(self, flat: Product, array: Array) -> tuple[list[Factor], dict[str, Space], list[Doubt]]:
        """Its tensors with their outgoing lines above, the space of each index, and what was guessed."""
        leaves = [leaf for leaf in flat.operands if isinstance(leaf.meaning, Factor) and leaf.is_tensor]
        tensors = _factors(leaves)
        number_dummies(tensors)
        mark_adjoints(tensors)
        spaces, doubts = self.spaces.of(array.scope, tensors, flat.blocks)
        self._add_others(flat.operands, spaces)
        ends = ends_of(tensors, spaces)
        uses = Counter(index for tensor in tensors for index in tensor.indices)
        wanted = {
            index: goes_up == (spaces[index] is PARTICLE)
            for axis, index in enumerate(flat.free)
            if uses[index] == 1 and (goes_up := array.sides.get(axis)) is not None
        }
        for tensor in tensors:
            tensor.block = "".join(spaces[index] for index in tensor.indices)
        orders = [self.orders.of(t, tensors, ends) if t.kind.is_integral else ("", []) for t in tensors]
        for leaf, tensor, (order, guesses) in zip(leaves, tensors, orders, strict=True):
            doubts += guesses
            if tensor.kind.is_amplitude:
                tensor.sort_rows(spaces)
                tensor.check_balance(tensor.name)
            else:
                _arrange(tensor, order, leaf.conjugate != self.orders.is_upside_down(tensor))
                is_lone = all(uses[index] == 1 for index in tensor.indices)
                # Between two integrals a line may go either way, so neither is turned for its free lines.
                if is_lone or sum(other.kind.is_interaction for other in tensors) == 1:
                    turned = turn(tensor, wanted | ends, by_vertex=not self._is_antisymmetric(tensor))
                    if turned and is_lone and not array.name:
                        doubts.append(_TURNED)
                if tensor.exchanged:
                    tensor.lower.reverse()
            tensor.block = "".join(spaces[index] for index in tensor.indices)
        return tensors, spaces, doubts

    def _add_others(self, leaves: Sequence[Operand], spaces: dict[str, Space]) -> None:
        """The spaces of the indices that stand only on deltas and denominators."""
        for leaf in leaves:
            block = leaf.meaning.block if isinstance(leaf.meaning, Factor) else ""
            beside = PARTICLE if PARTICLE in map(spaces.get, leaf.indices) else HOLE
            for index, space in zip(leaf.indices, block.ljust(len(leaf.indices), "?"), strict=False):
                if index not in spaces:
                    shown = space_of(index, self.spaces.letters) if space == "?" else Space(space)
                    spaces[index] = shown or beside


def _factors(operands: Iterable[Operand]) -> list[Factor]:
    """Copies of the known tensors, over the operands' indices."""
    found = []
    for operand in operands:
        if isinstance(factor := operand.meaning, Factor) and factor.is_tensor:
            kind = (operand.conjugate and factor.kind.daggered) or factor.kind
            indices, split = list(operand.indices), len(factor.upper)
            found.append(replace(factor, kind=kind, upper=indices[:split], lower=indices[split:], doubts=[]))
    return found


def _arrange(tensor: Factor, order: str, conjugate: bool) -> None:
    """Into physicists' order."""
    rows = tensor.rows_in(order)
    tensor.upper, tensor.lower = rows[::-1] if conjugate else rows
    tensor.integrals = PHYSICISTS
    if order == CHEMISTS:
        tensor.antisymmetric = bool(tensor.antisymmetric)
