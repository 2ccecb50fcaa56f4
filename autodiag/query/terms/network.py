"""Turns the factors of a term into a shape: shared indices become lines, and denominators time levels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from autodiag.diagram.orbitals import Orbitals
from autodiag.diagram.paths import Path
from autodiag.diagram.term import Term
from autodiag.diagram.topology import BRA
from autodiag.operators.kinds import STRING
from autodiag.operators.operator import Excitation, Operator
from autodiag.query.shape import LineCount, Shape
from autodiag.query.terms.factors import PHYSICISTS, Factor, FactorError, ReadWarning, Spaces
from autodiag.tensors.indices import PARTICLE
from autodiag.tensors.permutations import chains

_ABOVE, _BELOW = -1, -2
"""The bra and the ket, among tensors that count from zero."""


class _Line(NamedTuple):
    upper: int
    lower: int
    is_particle: bool


@dataclass(frozen=True)
class Interpretation:
    """One way to take a product of tensors for a diagram."""

    shape: Shape
    tensors: tuple[Factor, ...]
    """`upper` holds the outgoing lines and `lower` the incoming; the k-th of each meet at one vertex."""
    paths: tuple[tuple[Path, tuple[str, ...]], ...]
    """Each loop and open path as it is written, with the index of each of its lines."""
    integrals: str = PHYSICISTS
    """The order in which the indices of its integrals were read."""
    warnings: tuple[ReadWarning, ...] = ()

    def letters(self, image: dict[int, int], term: Term) -> dict[str, str]:
        """Each index of `term` as it is written. `image` takes the shape's nodes to the term's.

        A loop or path that is written as it is drawn keeps its letters in place, so that the formula reads
        as it was pasted. Other lines with the same two ends are alike, and take the letters that are left.
        """
        wiring = term.wiring
        drawn = {
            segment.lines: (wiring[segment.lines[0]].tail, *(wiring[k].head for k in segment.lines))
            for segment in term.segments
        }
        letters: dict[int, str] = {}
        spare: dict[tuple[int, int], list[str]] = {}
        for nodes, indices in self.paths:
            path = tuple(image[node] for node in nodes)
            is_loop = path[0] == path[-1] and not term.topology.is_outside(path[0])
            ways = [path[k:] + path[1 : k + 1] for k in range(len(indices) if is_loop else 1)]
            if lines := next((lines for lines, way in drawn.items() if way in ways), None):
                start = ways.index(drawn.pop(lines))
                letters.update(zip(lines, indices[start:] + indices[:start], strict=True))
            else:
                for ends, index in zip(pairwise(path), indices, strict=True):
                    spare.setdefault(ends, []).append(index)
        return {
            index: (letters.get(k) or spare[line.tail, line.head].pop(0)).lstrip("_")
            for k, (line, index) in enumerate(zip(wiring, term.indices, strict=True))
        }


def network(
    tensors: Sequence[Factor], spaces: Spaces, denominators: Sequence[Factor], orbitals: Orbitals
) -> Interpretation:
    """Raises `FactorError` where no diagram can hold a tensor."""
    operators = list(map(_operator, tensors))
    lines = _lines(tensors, spaces)
    order = _time_order(tensors, operators, lines)
    levels = _levels(operators, lines, denominators)
    if levels:
        operators = [op.at(level) if op.is_timed else op for op, level in zip(operators, levels, strict=True)]
        order.sort(key=lambda k: (operators[k].tier, operators[k].level))
    node = {_ABOVE: BRA, _BELOW: len(order) + 1} | {k: place for place, k in enumerate(order, 1)}
    links: dict[tuple[int, int], LineCount] = {}
    for upper, lower, particle in lines.values():
        if lower != _BELOW:
            count, particles = links.get((node[upper], node[lower]), (0, 0))
            links[node[upper], node[lower]] = LineCount(count + 1, (particles or 0) + particle)
    paths = _paths(tensors, lines, node)
    shape = Shape(
        tuple(operators[k] for k in order),
        "given" if levels else "free",
        links,
        _count([line.is_particle for line in lines.values() if line.upper == _ABOVE]),
        _count([line.is_particle for line in lines.values() if line.lower == _BELOW]),
        orbitals=orbitals,
        paths=None if orbitals.antisymmetric else tuple(nodes for nodes, _ in paths),
    )
    dropped = () if levels else tuple(factor.warning("denominator") for factor in denominators)
    return Interpretation(shape, tuple(tensors), paths, warnings=dropped)


def _paths(
    tensors: Sequence[Factor], lines: dict[str, _Line], node: dict[int, int]
) -> tuple[tuple[Path, tuple[str, ...]], ...]:
    """A path ends at a bare string: a term does not say which of its free indices share a vertex."""
    passed = (tensor for tensor in tensors if tensor.kind != STRING)
    following = {a: b for tensor in passed for a, b in zip(tensor.lower, tensor.upper, strict=False)}
    found = []
    for indices, _ in chains(lines, following):
        ends = [lines[index][1::-1] if lines[index].is_particle else lines[index][:2] for index in indices]
        found.append(((node[ends[0][0]], *(node[head] for _, head in ends)), tuple(indices)))
    return tuple(found)


def _count(particles: list[bool]) -> Excitation:
    return Excitation(sum(particles), len(particles) - sum(particles))


def _operator(tensor: Factor) -> Operator:
    name, rank = tensor.kind.tensor.removesuffix("+"), tensor.kind.rank
    if rank and not len(tensor.upper) == len(tensor.lower) == rank:
        raise FactorError(f"{name} must have {rank} upper and {rank} lower indices", tensor.at)
    tensor.check_balance(name)
    return tensor.operator


def _lines(tensors: Sequence[Factor], spaces: Spaces) -> dict[str, _Line]:
    """The line of each index. It leaves the tensor that has it above, and enters the other.

    With real orbitals <ab||ij> is <ij||ab>, and people write whichever they like, so an integral is turned
    over if its lines ask for it. Each vertex of one that is not antisymmetrised may turn alone.
    """
    tails: dict[str, int] = {}
    heads: dict[str, int] = {}
    for k in sorted(range(len(tensors)), key=lambda k: tensors[k].kind.is_interaction):
        tensor = tensors[k]
        if tensor.kind.is_interaction:
            tensor.turn_toward(dict.fromkeys(heads, True) | dict.fromkeys(tails, False))
            for place, (out, in_) in enumerate(zip(tensor.upper, tensor.lower, strict=True)):
                if tensor.antisymmetric is False and (out in tails or in_ in heads):
                    tensor.turn([place])
        for ends, indices, verb in ((tails, tensor.upper, "leave"), (heads, tensor.lower, "enter")):
            for index in indices:
                if index in ends:
                    raise FactorError(f"line {index} cannot {verb} both of its tensors", tensor.at)
                ends[index] = k
    return {
        index: _Line(heads.get(index, _ABOVE), tails.get(index, _BELOW), True)
        if spaces[index] is PARTICLE
        else _Line(tails.get(index, _ABOVE), heads.get(index, _BELOW), False)
        for index in tails | heads
    }


def _time_order(tensors: Sequence[Factor], operators: list[Operator], lines: dict[str, _Line]) -> list[int]:
    """The tensors in an order in which each line's upper end comes first."""
    waiting = sorted(range(len(tensors)), key=lambda k: operators[k].tier)
    order: list[int] = []
    while waiting:
        blocked = {line.lower for line in lines.values() if line.upper in waiting}
        ready = [k for k in waiting if k not in blocked]
        if not ready:
            raise FactorError("no time order gives these lines their directions", tensors[waiting[0]].at)
        order.append(ready[0])
        waiting.remove(ready[0])
    return order


def _levels(operators: list[Operator], lines: dict[str, _Line], denominators: Sequence[Factor]) -> list[int]:
    """Each tensor's level, as the number of denominators above it; empty unless they settle every level."""
    levels = [0] * len(operators)
    for crossed in dict.fromkeys(frozenset(factor.indices) for factor in denominators):
        if not crossed <= lines.keys():
            return []
        below = {lines[index].lower for index in crossed}
        others = [line for index, line in lines.items() if index not in crossed]
        size = 0
        while size < len(below):
            size = len(below)
            below.update(*(line[:2] for line in others if line.upper in below or line.lower in below))
        if any(lines[index].upper in below for index in crossed) or _ABOVE in below:
            return []
        levels = [level + (k in below) for k, level in enumerate(levels)]
    for upper, lower, _ in lines.values():
        inner = min(upper, lower) >= 0 and operators[upper].is_timed and operators[lower].is_timed
        if inner and levels[upper] >= levels[lower]:
            return []
    return levels if any(levels) else []
