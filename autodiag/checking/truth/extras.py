"""The valid diagrams that an equation lacks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, product

from autodiag.diagram.block import Block
from autodiag.diagram.term import Cuts, Term
from autodiag.diagram.topology import Topology
from autodiag.errors import LimitError
from autodiag.limits import MAX_OPERATORS
from autodiag.operators.operator import Operator
from autodiag.query.diagrams import diagrams_of
from autodiag.query.shape import Shape
from autodiag.theory.model import Equation

_MAX_EXTRAS = 1_500


def lacking(equation: Equation, amplitudes: list[Operator]) -> list[Term]:
    """Valid diagrams of the equation's projection that it does not hold, disconnected ones too."""
    if not equation.terms or any(term.substitutions for term in equation.terms):
        return []
    first = equation.terms[0]
    products = dict.fromkeys(
        tuple(op if op.is_timed else op.at(0) for op in term.topology.operators) for term in equation.terms
    )
    has_denominators = equation.has_denominators
    if not has_denominators:
        products |= dict.fromkeys(_products(equation, amplitudes))
    held = {term.topology for term in equation.terms}
    found: dict[Topology, Term] = {}
    for operators in products:
        for topology in _topologies(operators, first.topology):
            if topology.string and Block.of(topology) != Block.of(first.topology.parent or first.topology):
                continue
            cuts = _cuts_between_levels(topology) if has_denominators else ()
            term = Term(topology, cuts=cuts, block=first.block)
            for form in term.in_orbitals(first.orbitals):
                if form.topology not in held and all(form.denominators) and _is_alike(form, first):
                    found[form.topology] = form
        if len(found) > _MAX_EXTRAS:
            break
    return sorted(found.values(), key=lambda term: len(term.topology.parts))


def _topologies(operators: tuple[Operator, ...], like: Topology) -> list[Topology]:
    try:
        shape = Shape(operators, "given", None, like.bra_lines, like.ket_lines)
        return diagrams_of([shape])
    except LimitError:
        return []


def _is_alike(term: Term, other: Term) -> bool:
    """Whether two terms belong to one spin case. Antisymmetrised diagrams have only one."""
    return not term.topology.is_wired or (term.element, term.pairs) == (other.element, other.pairs)


def _products(equation: Equation, amplitudes: list[Operator]) -> Iterator[tuple[Operator, ...]]:
    """At most one interaction, one L and one R, with any T's that can reach the projection."""
    first = equation.terms[0].topology
    timed = {operator for operator in equation.operators if operator.is_timed}

    def one_of(operators: Iterable[Operator]) -> list[tuple[Operator, ...]]:
        return [(), *((operator,) for operator in sorted(operators, key=lambda op: op.order))]

    clusters = [operator for operator in amplitudes if operator.spec.is_cluster]
    states = [operator for operator in amplitudes if operator.spec.is_state]
    for left, middle, right in product(
        one_of(operator for operator in states if operator.is_deexcitation),
        one_of(timed)[1:]
        if first.string
        else one_of({Operator.hamiltonian(1), Operator.hamiltonian(2), *timed}),
        one_of(operator for operator in states if operator.is_excitation),
    ):
        wanted = sum(first.bra_lines) - sum(first.ket_lines)
        wanted += sum(sum(op.excitation) for op in left) - sum(sum(op.excitation) for op in right)
        slack = sum(2 * operator.rank for operator in middle)
        for count in range(min((wanted + slack) // 2, MAX_OPERATORS - 3) + 1):
            for chosen in combinations_with_replacement(clusters, count):
                operators = (*left, *middle, *right, *chosen)
                is_within_reach = abs(sum(2 * operator.rank for operator in chosen) - wanted) <= slack
                if is_within_reach and not all(operator.is_string for operator in operators):
                    yield operators


def _cuts_between_levels(topology: Topology) -> Cuts:
    levels = sorted({operator.level for operator in topology.operators})
    nodes = list(enumerate(topology.operators, 1))
    return tuple(frozenset(node for node, op in nodes if op.level >= level) for level in levels[1:])
