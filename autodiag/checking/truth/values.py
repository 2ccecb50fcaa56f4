"""The true diagrams of an equation as numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from autodiag.checking.truth.inputs import Inputs
from autodiag.diagram.term import Term
from autodiag.diagram.topology import BRA, DIAGONAL_BLOCKS
from autodiag.operators.operator import Operator
from autodiag.tensors.contraction import Contraction
from autodiag.tensors.evaluate import Array
from autodiag.tensors.symmetry import Symmetry
from autodiag.theory.model import Equation, Method


def symmetry_of(equation: Equation) -> Symmetry:
    """That of the equation's result."""
    return Symmetry.of(equation.axes, equation.terms[0].like_externals if equation.terms else ())


def bare_value(term: Term, inputs: Inputs, with_diagonal: bool = True) -> Array:
    """One permutation of a term, times the number of them: its average over the symmetry is the term."""
    return term.contraction.permutation_count * inputs.value_of(term.contraction, with_diagonal)


def spin_summed(array: Array) -> Array:
    """A closed-shell result as a projection on spin-summed determinants gives it: 2 R_ij - R_ji for doubles.

    This is the sum over all orders of the holes, each with its sign and 2 for each cycle, in factors.
    """
    rank = array.ndim // 2
    for last in range(rank + 1, 2 * rank):
        array = 2 * array - sum(array.swapaxes(other, last) for other in range(rank, last))
    return array


def amplitudes_of(terms: Iterable[Contraction]) -> set[Operator]:
    """The amplitudes that some contractions need. That of T2^+ is T2."""
    return {operator.stored for term in terms for operator in term.operators if not operator.is_timed}


def solutions(method: Method) -> dict[Operator, Callable[[Inputs], Array]]:
    """The amplitudes that need no iteration, as the triples of CCSD(T), and how to compute each.

    Such a one stands in its own equation only beside f, which for a canonical reference is the denominator.
    """
    found: dict[Operator, Callable[[Inputs], Array]] = {}
    for equation in method.equations if method.canonical else ():
        if (own := equation.amplitude) and own.spec.is_cluster:
            holding = [term for term in equation.terms if own in amplitudes_of([term.contraction])]
            if holding and all(
                len(t.tensors) == 2 and t.topology.fock_blocks & DIAGONAL_BLOCKS for t in holding
            ):
                found[own] = partial(_solved, equation, [t for t in equation.terms if t not in holding])
    return found


def _solved(equation: Equation, others: list[Term], inputs: Inputs) -> Array:
    total = sum((bare_value(term, inputs) for term in others), np.zeros(inputs.shape(equation.spaces)))
    return symmetry_of(equation).average(total) * inputs.denominator(equation.spaces, -1)


def residual_times(term: Term) -> tuple[Operator, int] | None:
    """If a diagram is an L or R times a diagram of an amplitude equation, that operator and that rank."""
    topology = term.topology
    own = [node for node, operator in enumerate(topology.operators, 1) if operator.spec.is_state]
    if len(own) != 1 or sum(operator.is_interaction for operator in topology.operators) != 1:
        return None
    rest = set(range(1, topology.ket)) - set(own)
    top = own[0] if topology.operator(own[0]).is_deexcitation else BRA
    interaction = next(node for node in rest if topology.operator(node).is_interaction)
    joined = {below for above, below, _, _ in topology.pairs() if above == interaction}
    leaving = [pair for pair in topology.pairs() if (pair[0] in rest) != (pair[1] in rest)]
    if joined | {interaction} == rest and leaving and all(above == top for above, *_ in leaving):
        return topology.operator(own[0]).at(0), sum(particles for _, _, particles, _ in leaving)
    return None
