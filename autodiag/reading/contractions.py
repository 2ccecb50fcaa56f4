"""Turns a multiplied-out product into tensors whose indices all have their meaning."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from autodiag.diagram.operators import INTERACTIONS
from autodiag.errors import AutoDiagError
from autodiag.operators.kinds import KINDS
from autodiag.operators.operator import Operator
from autodiag.query.factors import DELTA, Doubt, Factor, FactorError
from autodiag.query.indices import mark_adjoints, number_dummies, sort_amplitude
from autodiag.query.readings import CHEMISTS, PHYSICISTS
from autodiag.reading.expand import Flat
from autodiag.reading.integrals import Orders, ends_of, turn
from autodiag.reading.model import Array, Energies, Known, Operand, Product, Restriction, Unknown
from autodiag.reading.spaces import Spaces, by_letter
from autodiag.tensors.contraction import Contraction, EnergySum, Relation, Tensor
from autodiag.tensors.indices import HOLE, PARTICLE, Index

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


def unknown_cause(flat: Flat) -> str | None:
    """Why the product cannot be read, if that is an unknown tensor."""
    causes = (leaf.meaning for leaf in flat.leaves if leaf.indices or not leaf.name)
    return next((meaning.cause for meaning in causes if isinstance(meaning, Unknown)), None)


def leaf_doubts(flat: Flat) -> list[Doubt]:
    """What was guessed in reading its factors, and those that a match leaves out."""
    doubts = list(flat.doubts)
    for leaf in flat.leaves:
        match leaf.meaning:
            case Known(factor) if factor.kind == DELTA:
                doubts.append(Doubt.of("delta", leaf.name, indices=leaf.indices))
            case Known(factor):
                doubts += factor.doubts
            case Unknown(cause):
                doubts.append(Doubt("dropped", cause))
    return doubts


class Conventions:
    """The habits of one file, learnt from the terms that show them."""

    def __init__(self, spaces: Spaces, orders: Orders, closed_shell: bool) -> None:
        self.spaces, self.orders, self.closed_shell = spaces, orders, closed_shell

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

    def read_term(self, flat: Flat, array: Array) -> ReadTerm:
        """One term of an array."""
        bare = Contraction(flat.coefficient, (), flat.free, {}, source_lines=flat.lines)
        if cause := unknown_cause(flat):
            return ReadTerm(bare, cause=cause, cause_line=flat.unknown_line)
        try:
            factors, is_particle, doubts = self.tensors(flat, array)
            tensors = tuple(map(self._tensor, factors))
        except AutoDiagError as error:
            return ReadTerm(bare, cause=str(error), cause_line=flat.lines[-1])
        relations, energies, scalars = [], [], []
        for leaf in flat.leaves:
            match leaf.meaning:
                case Known(factor) if factor.kind == DELTA:
                    relations.append(Relation(leaf.indices[0], "=", leaf.indices[1]))
                case Restriction(sign):
                    relations.append(Relation(leaf.indices[0], sign, leaf.indices[1]))
                case Energies(power, weights):
                    energies.append(EnergySum(leaf.indices, power, weights))
                case Unknown():
                    scalars.append(leaf.name)
        indices = {
            name: Index(name, PARTICLE if is_particle.get(name) else HOLE, name in flat.free)
            for name in (*is_particle, *flat.free)
        }
        contraction = Contraction(
            flat.coefficient,
            tensors,
            flat.free,
            indices,
            flat.permutations,
            tuple(energies),
            tuple(relations),
            flat.lines,
        )
        return ReadTerm(contraction, tuple(dict.fromkeys([*leaf_doubts(flat), *doubts])), tuple(scalars))

    def _tensor(self, factor: Factor) -> Tensor:
        kind, upper, lower = KINDS[factor.kind], tuple(factor.upper), tuple(factor.lower)
        operator = Operator.of(kind) if kind.rank else Operator(kind, len(upper), len(lower))
        antisymmetric = not self.closed_shell if factor.antisymmetric is None else factor.antisymmetric
        return Tensor(factor.name, upper, lower, operator, antisymmetric)

    def tensors(self, flat: Flat, array: Array) -> tuple[list[Factor], dict[str, bool], list[Doubt]]:
        """Its tensors, whether each index is a particle, and what that took for granted."""
        leaves = [leaf for leaf in flat.leaves if isinstance(leaf.meaning, Known) and leaf.is_tensor]
        tensors = _factors(leaves)
        number_dummies(tensors)
        mark_adjoints(tensors)
        is_particle, doubts = self.spaces.of(array.scope, tensors, flat.blocks)
        self._add_others(flat.leaves, is_particle)
        ends = ends_of(tensors, is_particle)
        uses = Counter(index for tensor in tensors for index in tensor.indices)
        wanted = {
            index: goes_up == is_particle[index]
            for axis, index in enumerate(flat.free)
            if uses[index] == 1 and (goes_up := array.sides.get(axis)) is not None
        }
        for tensor in tensors:
            tensor.block = "".join("ov"[is_particle[index]] for index in tensor.indices)
        orders = [self.orders.of(t, tensors, ends) if t.kind in ("V", "W") else ("", []) for t in tensors]
        for leaf, tensor, (order, guesses) in zip(leaves, tensors, orders, strict=True):
            doubts += guesses
            if tensor.kind not in INTERACTIONS:
                _sort_amplitude(tensor, is_particle)
            else:
                _arrange(tensor, order, leaf.conjugate != self.orders.is_upside_down(tensor))
                by_vertex = tensor.antisymmetric is False or (self.closed_shell and not tensor.antisymmetric)
                is_lone = all(uses[index] == 1 for index in tensor.indices)
                # Between two integrals a line may go either way, so neither is turned for its free lines.
                if is_lone or sum(other.kind in INTERACTIONS for other in tensors) == 1:
                    turned = turn(tensor, wanted | ends, by_vertex)
                    if turned and is_lone and not array.name:
                        doubts.append(_TURNED)
                if isinstance(leaf.meaning, Known) and leaf.meaning.exchanged:
                    tensor.lower.reverse()
            tensor.block = "".join("ov"[is_particle[index]] for index in tensor.indices)
        return tensors, is_particle, doubts

    def _add_others(self, leaves: Sequence[Operand], is_particle: dict[str, bool]) -> None:
        """The kinds of the indices that stand only on deltas and denominators."""
        for leaf in leaves:
            block = leaf.meaning.factor.block if isinstance(leaf.meaning, Known) else ""
            known = [is_particle[index] for index in leaf.indices if index in is_particle]
            for index, space in zip(leaf.indices, block.ljust(len(leaf.indices), "?"), strict=False):
                if index not in is_particle:
                    letter = space == "v" if space != "?" else by_letter(index, self.spaces.letters)
                    is_particle[index] = any(known) if letter is None else letter


def _factors(operands: Iterable[Operand]) -> list[Factor]:
    """Copies of the known tensors, over the operands' indices."""
    found = []
    for operand in operands:
        if isinstance(operand.meaning, Known) and operand.is_tensor:
            factor, indices = operand.meaning.factor, list(operand.indices)
            kind = {"T": "T+", "T+": "T"}.get(factor.kind, factor.kind) if operand.conjugate else factor.kind
            split = len(factor.upper)
            found.append(replace(factor, kind=kind, upper=indices[:split], lower=indices[split:], doubts=[]))
    return found


def _arrange(tensor: Factor, order: str, conjugate: bool) -> None:
    if order == CHEMISTS:
        tensor.upper, tensor.lower = tensor.indices[::2], tensor.indices[1::2]
        tensor.antisymmetric = bool(tensor.antisymmetric)
    if conjugate:
        tensor.upper, tensor.lower = tensor.lower, tensor.upper
    tensor.integrals = PHYSICISTS


def _sort_amplitude(tensor: Factor, is_particle: dict[str, bool]) -> None:
    sort_amplitude(tensor, is_particle)
    if tensor.kind in ("T", "T+") and not tensor.lines and len(tensor.upper) != len(tensor.lower):
        raise FactorError(f"{tensor.name} must have as many particle indices as hole indices", 0)
