"""Put the axes of someone's result in the order of the equation's: particles, then holes."""

from __future__ import annotations

from itertools import permutations, product
from typing import Any

import numpy as np

from autodiag.checking.truth.inputs import NOISE, Inputs
from autodiag.tensors.evaluate import Array
from autodiag.tensors.indices import HOLE, spaces_of
from autodiag.tensors.permutations import parity
from autodiag.theory.model import Equation


def arranged(result: Array, inputs: Inputs, equation: Equation) -> Array | None:
    """None if its shape cannot be that of the equation. The lengths of its axes say which are which."""
    own = "".join({inputs.nocc: "o", inputs.nvir: "v"}.get(length, "?") for length in result.shape)
    if equation.block and result.shape == (inputs.nocc + inputs.nvir,) * len(equation.axes):
        own = equation.block.spaces
        result = inputs.block(result, own)
    found = axis_order(own, equation)
    return None if found is None else found[1] * result.transpose(found[0])


def axis_order(own: str, equation: Equation) -> tuple[list[int], int] | None:
    """The transposition and the sign that take a block such as `ovvo` to the equation's axes, if any do.

    An element such as W_mbej has its upper indices first, in any order that its symmetry allows.
    """
    if sorted(own) != sorted(equation.spaces):
        return None
    if not equation.block or own == equation.spaces:
        return sorted(range(len(own)), key=lambda axis: own[axis] == HOLE), 1
    for upper, lower in product(*(permutations(range(len(side))) for side in equation.block)):
        indices = [equation.block.indices[k] for k in (*upper, *(len(upper) + k for k in lower))]
        if spaces_of(indices) == own and (upper == lower or not equation.pairs):
            names = [index.name for index in indices]
            return [names.index(index) for index in equation.axes], parity(upper) * parity(lower)
    return None


def as_real(value: Any) -> tuple[Array, float] | None:
    """A number or an array as doubles, with the relative error of its own type; None if it is neither."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError):
        return None
    if array.dtype.kind not in "iufc":
        return None
    noise = max(NOISE, 100 * float(np.finfo(array.dtype).eps)) if array.dtype.kind in "fc" else NOISE
    # The inputs are real, so an imaginary part is an error, and must not be dropped.
    return np.array(array.real + np.abs(array.imag) * np.pi, float).squeeze(), noise


def wanted_shape(inputs: Inputs, equation: Equation) -> str:
    if not equation.axes:
        return "a number"
    other = inputs.shape(equation.block.spaces) if equation.block else "with its holes first"
    return f"an array of shape {inputs.shape(equation.spaces)}, or {other}"
