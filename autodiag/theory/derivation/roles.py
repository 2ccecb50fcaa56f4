"""What each equation of a method is for, and which amplitude it determines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from autodiag.operators.operator import Operator
from autodiag.theory.model import Equation, Role


def with_roles(equations: Sequence[Equation], stated: Mapping[str, Role]) -> tuple[Equation, ...]:
    """The equations with their `role` and `amplitude`. `stated` is what the author says, by name."""
    diagrams = [term.topology for equation in equations for term in equation.terms]
    is_eigenproblem = all(any(op.spec.is_state for op in diagram.operators) for diagram in diagrams)
    return tuple(
        replace(
            equation,
            role=_role(equation, stated.get(equation.name), is_eigenproblem),
            amplitude=equation.amplitude or _amplitude(equation),
        )
        for equation in equations
    )


def _role(equation: Equation, stated: Role | None, is_eigenproblem: bool) -> Role:
    if stated is Role.RESIDUAL:
        return stated
    if equation.block:
        return Role.ELEMENT
    if not equation.axes:
        return Role.ENERGY
    if is_eigenproblem:
        return Role.EIGENVALUE_PRODUCT
    if equation.has_denominators:
        return Role.VALUE
    return stated or Role.RESIDUAL


def _amplitude(equation: Equation) -> Operator | None:
    """The amplitude in it that has just its external lines: T2 in the CCSD doubles, L2 in those of Λ.

    Of several it is a state's vector, as R2 is in EOM, where T2 is given.
    """
    if equation.block or not equation.terms:
        return None
    first = equation.terms[0].topology
    up, down = first.bra_lines, first.ket_lines
    if any(up) == any(down):
        return None
    fitting = [
        operator
        for operator in equation.amplitudes
        if operator.is_excitation == any(up) and operator.excitation == max(up, down)
    ]
    return min(fitting, key=lambda operator: (not operator.spec.is_state, operator.order), default=None)
