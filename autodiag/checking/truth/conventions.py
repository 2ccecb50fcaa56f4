"""The forms in which people return a residual. Each is a note, and no fault."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from autodiag.checking.truth.inputs import Inputs
from autodiag.checking.truth.values import bare_value, spin_summed, symmetry_of
from autodiag.diagram.topology import DIAGONAL_BLOCKS
from autodiag.tensors.evaluate import Array
from autodiag.theory.model import Equation, Method, Role

MOVED_DIAGONAL = "The diagonal of f is left out, as when it is moved into the denominators."
_SPIN_SUMMED = {
    "diagrams": "The result is projected on spin-summed determinants, as 2 R_ij^ab - R_ji^ab is.",
    "both": "The result differs only by a part that vanishes in spin orbitals, as closed-shell triples may.",
}


@dataclass(frozen=True)
class Convention:
    has_diagonal: bool = True
    """Whether the result holds the terms in the diagonal of f."""
    diagrams_have_diagonal: bool = True
    """Whether the diagrams to fit do. A wrong term in f may or may not take its diagonal along."""
    divided: bool = False
    """Whether the result was divided by the denominator of its external lines."""
    reference: str = ""
    """`energy` or `density`, if it holds the reference's own."""
    spin_summed: str = ""
    """For closed shells, what is taken as `spin_summed`: the `diagrams`, as the result is so, or `both`."""

    @property
    def is_mixed(self) -> bool:
        return self.has_diagonal != self.diagrams_have_diagonal

    def fits(self, role: Role | None) -> bool:
        """Whether a formula of this form can be a residual, `0 = …`, or the amplitudes' value, `t = …`."""
        if role is Role.RESIDUAL:
            return self.has_diagonal
        return role is not Role.VALUE or not (self.divided and self.has_diagonal)

    @property
    def can_scale(self) -> bool:
        """Whether a factor on every term can still be harmless. On the next amplitudes it is not."""
        return not self.is_mixed and (self.has_diagonal or not self.divided)

    @property
    def notes(self) -> list[str]:
        if self.divided and self.has_diagonal:
            found = ["The result is the residual over the denominator D: a step to add to the amplitudes."]
        elif self.divided:
            found = ["The result is the next amplitudes: the diagonal of f is moved into the denominators."]
        else:
            found = [] if self.has_diagonal else [MOVED_DIAGONAL]
        if self.reference:
            found.append(f"The reference {self.reference} is included.")
        return found + ([_SPIN_SUMMED[self.spin_summed]] if self.spin_summed else [])

    def undone(self, result: Array, method: Method, equation: Equation, inputs: Inputs) -> Array:
        """The result as a plain sum of the diagrams."""
        if self.divided:
            result = result * inputs.denominator(equation.spaces)
        if self.is_mixed:
            diagonal = inputs.once(("diagonal", equation.name), lambda: _diagonal_terms(equation, inputs))
            result = result - diagonal if self.has_diagonal else result + diagonal
        if self.reference:
            result = result - _reference_part(method, equation, inputs)
        return spin_summed(result) if self.spin_summed == "both" else result


def conventions_of(equation: Equation) -> list[Convention]:
    """Those that an equation allows, the plainest first."""
    is_open = bool(equation.axes)
    is_iterated = is_open and not equation.has_denominators
    has_diagonal = is_iterated and any(term.topology.fock_blocks & DIAGONAL_BLOCKS for term in equation.terms)
    diagonals = (
        [(True, True), (False, False), (False, True), (True, False)] if has_diagonal else [(True, True)]
    )
    is_projection = is_iterated and not equation.block
    references = [""]
    if equation.is_density:
        if len(equation.upper) <= 2:
            references.append("density")
    elif not is_open or (is_projection and equation.role is not Role.RESIDUAL):
        references.append("energy")
    divisions = (False, True) if is_projection else (False,)
    found = [
        Convention(*diagonal, divided, reference)
        for reference, divided, diagonal in product(references, divisions, diagonals)
    ]
    is_excitation = all(len(set(equation.particles) & set(pair)) == 1 for pair in equation.pairs)
    rank = len(equation.pairs) if is_excitation and not equation.block else 0
    if rank > 2:
        found += [replace(convention, spin_summed="both") for convention in found]
    if rank > 1 and equation.role is Role.RESIDUAL:
        found += [Convention(*diagonal, spin_summed="diagrams") for diagonal in diagonals[:2]]
    return found


def _diagonal_terms(equation: Equation, inputs: Inputs) -> Array:
    parts = [
        bare_value(term, inputs) - bare_value(term, inputs, with_diagonal=False)
        for term in equation.terms
        if term.topology.fock_blocks & DIAGONAL_BLOCKS
    ]
    return symmetry_of(equation).average(np.sum(parts, axis=0))


def _reference_part(method: Method, equation: Equation, inputs: Inputs) -> Array:
    """What is added when the operator is not normal-ordered."""
    if equation.block:
        return _reference_density(method, equation, inputs)
    # A constant in H multiplies 1 in an energy, and else the L or R of the equation's own lines.
    if equation.amplitude and equation.amplitude.spec.is_state:
        return inputs.reference_energy * inputs.amplitude(equation.amplitude)
    return np.array(0.0 if equation.axes else inputs.reference_energy)


def _reference_density(method: Method, equation: Equation, inputs: Inputs) -> Array:
    """By Wick's theorem, the occupied δ; for two bodies, it times itself and the one-body density."""
    whole = occupied = np.diag(np.arange(inputs.nocc + inputs.nvir) < inputs.nocc).astype(float)
    if len(equation.upper) == 2:
        one_body = np.zeros_like(occupied)
        for other in method.equations:
            if other.block and len(other.upper) == 1:
                block = inputs.block(one_body, other.block.spaces).transpose(_to_axes(other))
                block[:] = sum(bare_value(term, inputs) for term in other.terms)
        whole = np.einsum("pr,qs->pqrs", occupied, one_body + occupied / 2)
        whole = whole + whole.transpose(1, 0, 3, 2)
        whole = whole - whole.swapaxes(2, 3) if inputs.orbitals.antisymmetric else whole
    return inputs.block(whole.transpose(_to_axes(equation)), equation.spaces)


def _to_axes(element: Equation) -> list[int]:
    """The transposition from an element's upper and lower indices to its axes."""
    return [(element.upper + element.lower).index(index) for index in element.axes]
