"""Fixpoint iterations by diagram substitution.

An amplitude's diagram hangs one level below the interaction that the amplitude was contracted with, and
brings one denominator over its own lines. Each operator then has a line to exactly one on the level
above, so a topology shows its substitutions, and equal topologies have equal denominators. The ways to
reach one add up to just the weight that the diagram rules give it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import ceil, prod

from autodiag.diagram.term import Cuts, Substitution, Term
from autodiag.diagram.topology import BRA, Topology
from autodiag.limits import MAX_OPERATORS
from autodiag.operators.kinds import CLUSTER
from autodiag.operators.operator import Operator
from autodiag.theory.derivation.budget import Budget
from autodiag.theory.derivation.enumerator import Counts, shares
from autodiag.theory.derivation.equations import simplest_first
from autodiag.theory.derivation.zero import NOT_REACHED
from autodiag.theory.model import Equation

_Amplitudes = Mapping[int, Sequence[Term]]
"""The diagrams of the amplitude of each rank."""


def iterate(equations: Sequence[Equation], steps: int, budget: Budget) -> tuple[Equation, ...]:
    """The amplitudes after `steps` steps from zero, and the energy of those amplitudes.

    `equations` are those of coupled cluster: connected, each term one interaction over some T, and the
    amplitudes' under a resolvent.
    """
    MAX_OPERATORS.check(steps, "it")
    _check_size(equations, steps)
    energy, *updates = equations
    amplitudes: _Amplitudes = {}
    for left in reversed(range(steps)):
        _foresee(equations, amplitudes, left, budget)
        amplitudes = {len(update.holes): _substitute(update, amplitudes) for update in updates}
    results = [_substitute(energy, amplitudes), *(tuple(amplitudes[len(update.holes)]) for update in updates)]
    return tuple(
        replace(
            equation,
            terms=terms,
            note="" if terms else NOT_REACHED,
            amplitude=Operator.of(CLUSTER, equation.excitation) if equation.axes else None,
        )
        for equation, terms in zip(equations, results, strict=True)
    )


def _ranks(parent: Term) -> list[int]:
    return [operator.rank for operator in parent.topology.operators[1:]]


def _check_size(equations: Sequence[Equation], steps: int) -> None:
    """Refuse at once if the largest diagram would have too many operators."""
    sizes: dict[int, int] = {}

    def largest(equation: Equation) -> int:
        parents = [_ranks(parent) for parent in equation.terms]
        found = [1 + sum(sizes[rank] for rank in ranks) for ranks in parents if all(map(sizes.get, ranks))]
        MAX_OPERATORS.check(max(found, default=0), "it")
        return max(found, default=0)

    for _ in range(steps):
        sizes = {len(update.holes): largest(update) for update in equations[1:]}
    largest(equations[0])


def _foresee(equations: Sequence[Equation], amplitudes: _Amplitudes, later: int, budget: Budget) -> None:
    """Refuse if substituting `amplitudes`, and then `later` more steps, must give too many terms."""

    def fewest(equation: Equation, counts: Mapping[int, int]) -> int:
        """A lower bound, from the amplitudes themselves or from `counts` of their diagrams alone."""
        total = Fraction()
        for parent in equation.terms:
            ways = [
                counts.get(rank, 0) if counts else _ways(parent.topology, node, amplitudes.get(rank, ()))
                for node, rank in enumerate(_ranks(parent), 2)
            ]
            total += prod(ways) * Fraction(1, parent.topology.symmetry)
        return ceil(total)

    counts: dict[int, int] = {}
    for _ in range(later + 1):
        counts = {len(update.holes): fewest(update, counts) for update in equations[1:]}
        budget.check(sum(counts.values()) + fewest(equations[0], counts))


def _ways(parent: Topology, node: int, parts: Sequence[Term]) -> Fraction:
    """At least how many different results there are of putting one of `parts` in place of `node`."""
    ways = (Fraction(len(_joinings(parent, node, part.topology)), part.topology.symmetry) for part in parts)
    return sum(ways, Fraction())


def _substitute(equation: Equation, amplitudes: _Amplitudes) -> tuple[Term, ...]:
    terms: dict[Topology, Term] = {}
    for parent in equation.terms:
        for parts in product(*(amplitudes.get(rank, ()) for rank in _ranks(parent))):
            route = (Substitution(parent, parts),)
            for topology, cuts in _hang(parent, parts):
                terms.setdefault(topology, Term(topology, cuts=cuts, substitutions=route))
    return simplest_first(terms.values())


def _joinings(parent: Topology, node: int, part: Topology) -> list[tuple[Counts, Counts]]:
    """How many of the external particles and holes of each node of `part` can go to the interaction."""
    particles = shares(parent.matrix[node][1], tuple(row[BRA] for row in part.matrix))
    return list(product(particles, shares(parent.matrix[1][node], part.matrix[BRA])))


def _hang(parent: Term, parts: Sequence[Term]) -> Iterator[tuple[Topology, Cuts]]:
    """Each diagram, with its cuts, that has `parts` in place of the amplitudes of `parent`."""
    top = parent.topology
    operators = [top.operator(1)]
    offsets, cuts = [], []
    for part in parts:
        offsets.append(len(operators))
        cuts += [{node + len(operators) for node in cut} for cut in part.cuts]
        operators += [operator.at(operator.level + 1) for operator in part.topology.operators]
    if parent.cuts:
        cuts.append(set(range(1, len(operators) + 1)))
    size = len(operators) + 2
    matrix = [[0] * size for _ in range(size)]
    matrix[1][BRA], matrix[BRA][1] = top.matrix[1][BRA], top.matrix[BRA][1]
    for joinings in product(*(_joinings(top, node, part.topology) for node, part in enumerate(parts, 2))):
        for part, offset, (particles, holes) in zip(parts, offsets, joinings, strict=True):
            lines, ket = part.topology.matrix, part.topology.ket
            for node in range(1, ket):
                row = matrix[offset + node]
                row[offset + 1 : offset + ket] = lines[node][1:ket]
                row[1], row[BRA] = particles[node], lines[node][BRA] - particles[node]
                matrix[1][offset + node] = holes[node]
                matrix[BRA][offset + node] = lines[BRA][node] - holes[node]
        topology, order = Topology.renumbered(operators, matrix)
        renumbered = [frozenset(new for new, old in enumerate(order) if old in cut) for cut in cuts]
        yield topology, tuple(sorted(renumbered, key=min))
