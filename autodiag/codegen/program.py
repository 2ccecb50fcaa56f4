"""An equation as arrays to add up, and the one operator that is then applied to their sum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import prod
from typing import NamedTuple

from autodiag.codegen.einsum import operand_source
from autodiag.codegen.factorise import PartialTerm, Summand, costs_of, factorised
from autodiag.codegen.variables import Indexed, Leg, Variables
from autodiag.tensors.contraction import Contraction, Tensor
from autodiag.tensors.indices import PARTICLE
from autodiag.tensors.permutations import Permutation, parity


class Program(NamedTuple):
    summands: list[Summand]
    """Their indices are the axes of the result, and the diagrams that they serve count from 1."""
    permutations: list[Permutation]
    """Such as P(A/B) and P(I/J): the sum over all orders of each set of axes that some term permutes."""


def program(terms: Sequence[Contraction]) -> Program:
    """Each term's own P(I/JK) is P(I/J/K) / 2, so one whole antisymmetriser serves them all."""
    if not terms:
        return Program([], [])
    axes = terms[0].axes
    used = dict.fromkeys(operator.over_all_orders(axes) for term in terms for operator in term.permutations)
    permutations = list(used)
    if all(operator.signed for operator in used):
        permutations.sort(key=lambda operator: axes.index(operator.slots[0][0]))
    whole = prod(operator.size for operator in permutations)
    variables = Variables()
    result = variables.given("result", terms[0].spaces(axes), _result_legs(terms[0], permutations))
    context = Indexed(result, tuple(range(len(axes))))
    partial = []
    for number, (term, costs) in enumerate(zip(terms, costs_of(terms), strict=True), 1):
        numbers = {index: k for k, index in enumerate(dict.fromkeys([*axes, *term.indices]))}
        signs, factors = zip(
            *(_input(term, tensor, numbers, variables) for tensor in term.tensors), strict=True
        )
        coefficient = term.coefficient * Fraction(term.permutation_count, whole)
        everything = (1 << len(factors) + len(term.energies)) - 1
        partial.append(PartialTerm(number, coefficient, prod(signs), context, factors, costs, everything))
    return Program(factorised(partial, variables), permutations)


def _result_legs(term: Contraction, permutations: Sequence[Permutation]) -> Iterator[Leg]:
    """The result as a tensor that closes every external line, with the symmetry of its operator."""
    sent = {index for tensor in term.tensors for index in tensor.lower}
    permuted = {index for operator in permutations for index in operator.indices}
    alike = [operator.slots for operator in permutations]
    alike += [[(index,)] for index in term.axes if index not in permuted]
    for kind, slots in enumerate(alike):
        for slot in slots:
            ends = {index in sent: term.axes.index(index) for index in slot}
            yield Leg(kind, ends.get(True), ends.get(False))


def _input(
    term: Contraction, tensor: Tensor, numbers: dict[str, int], variables: Variables
) -> tuple[int, Indexed]:
    """A sign, and the tensor as one of the blocks that its symmetry leaves distinct: holes first."""
    sign, upper, lower = 1, tensor.upper, tensor.lower
    if tensor.operator.is_interaction and tensor.antisymmetric:
        sign = parity(term.spaces(upper)) * parity(term.spaces(lower))
        upper, lower = (tuple(sorted(side, key=lambda k: term.indices[k].space)) for side in (upper, lower))
    elif tensor.operator.is_interaction:
        lower, upper = zip(*sorted(zip(lower, upper, strict=True), key=term.spaces), strict=True)
    block, split = term.spaces(upper + lower), len(upper)
    is_particle = [int(space == PARTICLE) for space in block]
    if tensor.antisymmetric:
        legs = (
            Leg(flag, k, None) if k < split else Leg(flag + 2, None, k) for k, flag in enumerate(is_particle)
        )
    else:
        legs = (Leg(is_particle[k] + 2 * is_particle[split + k], k, split + k) for k in range(split))
    variable = variables.given(operand_source(tensor.operator, block), block, legs)
    return sign, Indexed(variable, tuple([numbers[k] for k in upper + lower]))
