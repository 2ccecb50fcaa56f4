"""The file of inputs for a program in any language: write it, and read it back."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from math import prod
from pathlib import Path

import numpy as np

from autodiag.checking.calling.parameters import ArrayLayout
from autodiag.checking.fitting.target import Target
from autodiag.checking.truth.axes import wanted_shape
from autodiag.checking.truth.inputs import MAX_ELEMENTS, Inputs, holes_first, rms
from autodiag.codegen.module import argument_operators
from autodiag.errors import AutoDiagError, LimitError
from autodiag.operators.operator import Operator
from autodiag.tensors.evaluate import Array
from autodiag.tensors.symmetry import Symmetry
from autodiag.textfile import decode, read_bytes

MAX_FILE_BYTES = 300_000_000
_MAX_OCCUPIED = 11
"""Up to here the orbitals grow to make one sample enough, since a program is simplest to run once."""


def input_arrays(target: Target, integrals: str | None) -> tuple[dict[str, Array], str]:
    """The arguments of the NumPy code that AutoDiag writes, and what to compute from them, in words.

    With several samples, each array has one more axis.
    """
    samples = _samples(target)
    first, equation = samples[0], target.equation
    arrays = {"nocc": np.array(first.nocc)}
    for operator in _operators(target):
        stack = [_written(inputs, operator, integrals) for inputs in samples]
        arrays[operator.array] = np.array(stack) if len(stack) > 1 else np.ascontiguousarray(stack[0])
    g = "(pq|rs)" if integrals == "chemists" else "<pq||rs>" if first.orbitals.antisymmetric else "<pq|rs>"
    each = f" for each of the {len(samples)} samples" if len(samples) > 1 else ""
    return arrays, (
        f"It holds {', '.join(list(arrays)[1:])} for {first.nocc} occupied and {first.nvir} virtual "
        f"orbitals, with g = {g}.\nCompute {equation.name}{each}: {wanted_shape(first, equation)}."
    )


def encoded(arrays: Mapping[str, np.ndarray], path: Path) -> bytes:
    """A `.npz` archive, or under any other name text that Fortran's `read *` and C's `scanf` take."""
    if path.suffix.lower() == ".npz":
        archive = io.BytesIO()
        np.savez(archive, **arrays)  # type: ignore[arg-type]
        return archive.getvalue()
    nocc, f = int(arrays["nocc"]), arrays["f"]
    count = len(f) if f.ndim == 3 else 1
    lines = [f"{nocc} {f.shape[-1] - nocc} {count}"]
    for sample in range(count):
        for name, stack in list(arrays.items())[1:]:
            array = stack[sample] if count > 1 else stack
            lines += [
                " ".join(map(str, [name, array.ndim, *array.shape])),
                *map(repr, array.ravel().tolist()),
            ]
    return "\n".join([*lines, ""]).encode()


def _operators(target: Target) -> list[Operator]:
    """F, V, and every other operator of the method that is not too large to write."""
    interactions = [operator for operator in argument_operators(target.method) if operator.is_interaction]
    return interactions + target.usable_amplitudes


def _samples(target: Target) -> list[Inputs]:
    unknowns = len(target.equation.terms)
    first = replace(target.inputs, canonical="all" if target.canonical else "")
    largest = max(2 * operator.rank for operator in _operators(target))
    for nocc in range(first.nocc, _MAX_OCCUPIED + 1 if target.equation.spaces else 0):
        samples = target.samples(unknowns, replace(first, nocc=nocc, nvir=nocc + 1))
        if len(samples) == 1 and (nocc == first.nocc or (2 * nocc + 1) ** largest <= MAX_ELEMENTS):
            return samples
    return target.samples(unknowns + len(target.extras), first)


def _written(inputs: Inputs, operator: Operator, integrals: str | None) -> Array:
    if operator.is_interaction:
        layout = ArrayLayout(chemists=True, antisymmetric=False) if integrals == "chemists" else ArrayLayout()
        return layout.integrals(inputs, operator)
    return inputs.upper_first(operator)


def read_inputs(target: Target, path: Path, integrals: str | None) -> list[Inputs]:
    """The samples in a file. They are used as they stand, so they must still have their symmetries."""
    data = read_bytes(path, max_bytes=MAX_FILE_BYTES)
    wrong = f"{path} does not hold inputs for {target.equation.name} as --write-inputs writes them"
    try:
        arrays = archived(data) if data.startswith(b"PK") else _text_arrays(decode(data, str(path)))
        nocc, f = int(arrays.pop("nocc")), arrays["f"]
        stacks = arrays if f.ndim == 3 else {name: array[np.newaxis] for name, array in arrays.items()}
        nvir = f.shape[-1] - nocc
        if not 0 < nocc != nvir > 0 or not len(stacks["f"]):
            raise ValueError("the occupied and the virtual orbitals must differ in number")
        blank = replace(target.inputs, nocc=nocc, nvir=nvir)
        return [
            replace(
                blank,
                seed=k,
                given=dict(_given(blank, op, stacks[op.array][k], integrals) for op in _operators(target)),
            )
            for k in range(len(stacks["f"]))
        ]
    except KeyError as error:
        raise AutoDiagError(f"{wrong}: it has no {error.args[0]}") from None
    except (ValueError, TypeError, IndexError, EOFError, zipfile.BadZipFile) as error:
        raise AutoDiagError(f"{wrong}: {error}") from None


def _given(blank: Inputs, operator: Operator, array: Array, integrals: str | None) -> tuple[str, Array]:
    """An array of the file as `Inputs` keeps it."""
    name, rank = operator.array, operator.rank
    if array.shape != _written(blank, operator, integrals).shape or not np.isfinite(array).all():
        raise ValueError(f"{name} has the wrong shape, or is not finite")
    if operator.is_interaction:
        if integrals == "chemists":
            array = array.transpose([*range(0, 2 * rank, 2), *range(1, 2 * rank, 2)])
        is_antisymmetric = rank > 1 and integrals != "chemists" and blank.orbitals.antisymmetric
        symmetric = Symmetry.of_tensor(rank, rank, is_antisymmetric).average(holes_first(array, rank))
        name = f"antisymmetric {name}" if is_antisymmetric else name
    else:
        array = holes_first(array, operator.excitation.holes) if operator.is_deexcitation else array
        symmetric = blank.symmetry(operator).average(array)
    if not np.allclose(array, symmetric, 0, 1e-12 * (1 + rms(array))):
        raise ValueError(f"{operator.array} lacks its symmetry; give the method and --integrals as before")
    return name, array


def _text_arrays(text: str) -> dict[str, np.ndarray]:
    words = text.split()
    nocc, _, count = map(int, words[:3])
    stacks: dict[str, list[Array]] = {}
    at = 3
    while at < len(words):
        name, start = words[at], at + 2 + max(int(words[at + 1]), 0)
        shape = [abs(int(word)) for word in words[at + 2 : start]]
        at = start + prod(shape)
        stacks.setdefault(name, []).append(np.array(words[start:at], float).reshape(shape))
    return {"nocc": np.array(nocc)} | {
        name: np.array(stack if count > 1 else stack[0]) for name, stack in stacks.items()
    }


def archived(data: bytes) -> dict[str, np.ndarray]:
    """The arrays of an `.npz` or `.npy` file."""
    if (
        data.startswith(b"PK")
        and sum(i.file_size for i in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_FILE_BYTES
    ):
        raise LimitError(f"an archive is past the limit of {MAX_FILE_BYTES // 10**6} MB when unpacked")
    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    return {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
