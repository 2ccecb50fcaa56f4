"""The file of results that a program made of its inputs: read it, and judge it."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from math import prod
from pathlib import Path

import numpy as np

from autodiag.checking.files.input_file import MAX_FILE_BYTES, archived, read_inputs
from autodiag.checking.findings import EquationReport, is_small
from autodiag.checking.fitting.compare import Subject, judged, report_of
from autodiag.checking.fitting.remainders import unexplained
from autodiag.checking.fitting.target import Target
from autodiag.checking.truth.axes import arranged, as_real, wanted_shape
from autodiag.checking.truth.inputs import NOISE, Inputs, rms
from autodiag.errors import AutoDiagError
from autodiag.tensors.evaluate import Array
from autodiag.textfile import decode, read_bytes

_WORST_NOISE = 1e-3
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[-+]?(?:nan|inf(?:inity)?)", re.ASCII)


def check_files(target: Target, inputs: Path, result: Path, integrals: str | None) -> EquationReport:
    samples = read_inputs(target, inputs, integrals)
    subjects = [
        Subject(dict(zip(samples, arrays, strict=True)).__getitem__, noise=noise)
        for arrays, noise in _read_results(target, samples, result)
    ]
    outcome = judged(target.judge(samples), subjects)
    # On one sample, any number times an amplitude passes for a disconnected diagram with an odd factor.
    findings = outcome.verdict.findings.values() if outcome.verdict else ()
    if not outcome.verdict or any(each.kind == "extra" and not is_small(each.factor) for each in findings):
        return unexplained(target, outcome)
    noise = outcome.subject.noise
    note = f"The result has few digits, so an error below {10 * noise:.0e} of its size would pass."
    return report_of(target, outcome.verdict, [note] if noise > 10 * NOISE else [])


def _read_results(target: Target, samples: list[Inputs], path: Path) -> Iterator[tuple[list[Array], float]]:
    """Each way to take the file as one result for every sample, with its relative error."""
    data, inputs, equation = read_bytes(path, max_bytes=MAX_FILE_BYTES), samples[0], target.equation
    shape = inputs.shape(equation.spaces)
    try:
        arrays = list(archived(data).values()) if data.startswith((b"PK", b"\x93NUMPY")) else None
    except (ValueError, EOFError, zipfile.BadZipFile) as error:
        raise AutoDiagError(f"cannot read {path}: {error}") from None
    reals = (
        [_numbers(data, path)] if arrays is None else [real for array in arrays if (real := as_real(array))]
    )
    is_found = False
    for array, noise in reals:
        stacks = [array if len(samples) > 1 else array[np.newaxis]]
        if array.size == len(samples) * prod(shape) and stacks[0].ndim != 1 + len(shape):
            # Bare numbers. Fortran's order with the particles first is C's with the holes first, and so on.
            turned = shape[len(equation.particles) :] + shape[: len(equation.particles)]
            stacks = [array.reshape(len(samples), *order) for order in dict.fromkeys([shape, turned])]
        for stack in stacks:
            results = [arranged(np.asarray(one), inputs, equation) for one in (stack if stack.ndim else [])]
            if len(results) == len(samples) and results[0] is not None:
                is_found = True
                yield [result for result in results if result is not None], noise
    if not is_found:
        held = (
            " and ".join(f"{a.size:,} numbers" if a.ndim < 2 else f"shape {a.shape}" for a, _ in reals)
            or "no numbers"
        )
        each = f", for each of the {len(samples)} samples" if len(samples) > 1 else ""
        raise AutoDiagError(
            f"{path} holds {held}, but {equation.name} is {wanted_shape(inputs, equation)}{each}: "
            f"{len(samples) * prod(shape):,} in all"
        )


def _numbers(data: bytes, path: Path) -> tuple[Array, float]:
    """The numbers of a text file, with the error that their digits allow."""
    words = []
    for number, line in enumerate(decode(data, str(path)).splitlines(), 1):
        for word in re.split(r"[#!]", line)[0].lower().replace(",", " ").replace("d", "e").split():
            if not _NUMBER.fullmatch(word):
                raise AutoDiagError(
                    f"{path}, line {number}: expected numbers only, but found {line.strip()[:40]!r}"
                )
            words.append(word)
    values = np.array(words, float)
    if not np.isfinite(values).all() or not values.any():
        return values, NOISE
    # A format drops trailing zeros now and then, so the most exact of the largest values shows it.
    largest = [Decimal(words[k]) for k in np.argsort(-np.abs(values))[:5] if values[k]]
    last_place = min(10.0 ** int(value.as_tuple().exponent) for value in largest)
    noise = max(NOISE, last_place / rms(values))
    if noise > _WORST_NOISE:
        raise AutoDiagError(f"the numbers in {path} have too few digits to check; write 15 or more")
    return values, noise
