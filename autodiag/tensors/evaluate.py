"""The value of a contraction on arrays. Derived terms and those read from a file both come here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import prod
from string import ascii_letters
from typing import Protocol

import numpy as np
import opt_einsum
from numpy.typing import NDArray

from autodiag.errors import LimitError
from autodiag.tensors.contraction import Contraction, EnergySum, Tensor
from autodiag.tensors.permutations import Permutation

Array = NDArray[np.float64]

MAX_INTERMEDIATE = 32_000_000
_WORTH_BLAS = 20_000
_RELATIONS: dict[str, np.ufunc] = {"=": np.equal, "!=": np.not_equal, "<": np.less, "<=": np.less_equal}


class Arrays(Protocol):
    """The numbers that a contraction is evaluated on."""

    def orbital_numbers(self, space: str) -> NDArray[np.intp]:
        """Which of all the orbitals are in a space."""

    def array_of(self, tensor: Tensor, spaces: str) -> Array:
        """One block of a tensor, with its upper axes first."""

    def energy_sum(self, weights: Sequence[tuple[str, float]], power: int) -> Array:
        """A power of a weighted sum of orbital energies, with one axis for each space and its weight."""


def unpermuted_value(term: Contraction, arrays: Arrays, with_diagonal: bool = True) -> Array:
    """Its value before its permutation operators. Without `with_diagonal`, f lacks its diagonal."""
    operands: list[tuple[Array, Sequence[str]]] = []
    for tensor in term.tensors:
        spaces = term.spaces(tensor.indices)
        array = arrays.array_of(tensor, spaces)
        if not with_diagonal and tensor.operator.spec.is_fock and spaces[0] == spaces[1]:
            array = array - np.diag(np.diag(array))
        operands.append((array, tensor.indices))
    for first, sign, second in term.relations:
        holds = _RELATIONS[sign].outer(*map(arrays.orbital_numbers, term.spaces([first, second])))
        operands.append((holds.astype(float), (first, second)))
    operands += [_energies(energies, term, arrays) for energies in term.energies]
    # As in `t / (e_i - e_a)`, a term need not depend on every axis.
    held = {index for _, indices in operands for index in indices}
    for index in term.axes:
        if index not in held:
            operands.append((np.ones(len(arrays.orbital_numbers(term.indices[index].space))), [index]))
    return float(term.coefficient) * _contracted(operands or [(np.ones(()), ())], term.axes)


def total(
    terms: Sequence[Contraction], shape: tuple[int, ...], value_of: Callable[[Contraction], Array]
) -> Array:
    """The sum of terms with their permutation operators, given the `unpermuted_value` of each.

    Permuting costs more than contracting, so terms that share their last operator are added first.
    """

    def summed(group: Sequence[Contraction], applied: int) -> Array:
        value = np.zeros(shape)
        sharing: dict[Transpositions, list[Contraction]] = {}
        for term in group:
            if len(term.permutations) == applied:
                value += value_of(term)
            else:
                sharing.setdefault(transpositions(term.permutations[applied], term.axes), []).append(term)
        for operator, members in sharing.items():
            inner = summed(members, applied + 1)
            for weight, order in operator:
                value += (weight * inner).transpose(order)
        return value

    with np.errstate(invalid="ignore"):
        return summed(terms, 0)


Transpositions = tuple[tuple[float, tuple[int, ...]], ...]


@lru_cache(maxsize=1024)
def transpositions(operator: Permutation, axes: tuple[str, ...]) -> Transpositions:
    """Each term of an operator as its weight, and what `transpose` takes for an array with these axes."""
    return tuple(
        (float(weight), tuple(map([names.get(index, index) for index in axes].index, axes)))
        for weight, names in operator.renamings()
    )


def why_no_value(term: Contraction) -> str | None:
    """What is wrong with a contraction that someone wrote, if it cannot be evaluated."""
    for operator in reversed(term.permutations):
        for old, new in (pair for _, names in operator.renamings() for pair in names.items()):
            if old != new and not {old, new} <= set(term.axes):
                return "a permutation operator names an index that is not free"
            if old != new and term.indices[old].space != term.indices[new].space:
                return "a permutation operator exchanges a hole and a particle"
    for tensor in term.tensors:
        if len(tensor.indices) != tensor.operator.outgoing + tensor.operator.incoming:
            return f"{tensor.name} must have {2 * tensor.operator.rank} indices"
    return "an index stands twice in the result" if len(set(term.axes)) < len(term.axes) else None


def _energies(energies: EnergySum, term: Contraction, arrays: Arrays) -> tuple[Array, list[str]]:
    """With one axis for each distinct index, the holes first."""
    weights = term.weights(energies)
    axes = sorted(weights, key=lambda index: term.indices[index].is_particle)
    return arrays.energy_sum([(term.indices[k].space, weights[k]) for k in axes], energies.power), axes


def _contracted(operands: Sequence[tuple[Array, Sequence[str]]], axes: Sequence[str]) -> Array:
    """The product of arrays, each with the index of each axis, summed over every index but `axes`."""
    indices = dict.fromkeys(index for _, own in operands for index in own)
    if len(indices) > len(ascii_letters):
        raise LimitError(f"a product is past the limit of {len(ascii_letters)} indices")
    letters = dict(zip(indices, ascii_letters, strict=False))
    inputs = ",".join("".join([letters[index] for index in own]) for _, own in operands)
    arrays = [array for array, _ in operands]
    subscripts = f"{inputs}->{''.join([letters[index] for index in axes])}"
    for places, step, is_large in _steps(subscripts, tuple([array.shape for array in arrays])):
        taken = [arrays.pop(place) for place in places]
        arrays.append(np.einsum(step, *taken, optimize=is_large))
    return np.asarray(arrays[0])


@lru_cache(maxsize=1 << 13)
def _steps(subscripts: str, shapes: tuple[tuple[int, ...], ...]) -> list[tuple[Sequence[int], str, bool]]:
    """opt_einsum's order: the operands of each step, its subscripts, and whether BLAS repays its set-up."""
    _, plan = opt_einsum.contract_path(subscripts, *shapes, shapes=True, optimize="greedy")
    if plan.largest_intermediate > MAX_INTERMEDIATE:
        raise LimitError(f"a product needs an array past the limit of {MAX_INTERMEDIATE:,} elements")
    return [
        (places, step, prod(plan.size_dict[letter] for letter in set(step) - set(",->")) > _WORTH_BLAS)
        for places, _, step, _, _ in plan.contraction_list
    ]
