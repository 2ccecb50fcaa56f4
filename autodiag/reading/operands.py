"""Asks `query` what one tensor is, in a formula or in a program, and keeps the cause if it is unknown."""

from __future__ import annotations

import re

from autodiag.diagram.orbitals import Orbitals
from autodiag.errors import ParseError
from autodiag.language.source import Source
from autodiag.language.tensor_names import DENOMINATOR, SCALAR, SPIN_SUMMED
from autodiag.operators.kinds import TWO_ELECTRON
from autodiag.query.terms.einsum import operand
from autodiag.query.terms.factors import Factor, FactorError, Names
from autodiag.query.terms.forms import factor_of, indices_in, take_tensor
from autodiag.reading.model import ONE, Energies, FileOperand, Unknown

_TEMPORARY = re.compile(r"(?:[\w.]*\.)?(?:tmp|temp)|i[0-9]+_[0-9]+$")
"""What generated code calls its intermediates. The second form is TCE's, with its line."""


def written_tensor(text: str, names: Names, orbitals: Orbitals) -> FileOperand | None:
    """The tensor that fills the text, such as t_{ij}^{ab}; None if it is none."""
    try:
        source = Source(text)
    except ParseError:
        return None
    found = take_tensor(source)
    if not found or not source.done:
        return None
    name, indices = found.groupdict().get("name", text), tuple(indices_in(found))
    try:
        factor = factor_of(found, names)
    except FactorError as error:
        return FileOperand(name, indices, _unknown(name, error))
    if name == SPIN_SUMMED and factor.warnings and not (factor.integrals or orbitals.antisymmetric):
        factor.kind = TWO_ELECTRON
    return FileOperand(name, indices, _meaning(factor))


def array(text: str, rank: int | None, names: Names) -> Factor | Energies | Unknown:
    """What a name with its slices stands for, such as eris.ovvo or g[o, o, v, v]."""
    try:
        factor = operand(text, None if rank is None else axes(rank), names=names)
    except FactorError as error:
        return _unknown(text, error)
    return _meaning(factor)


def axes(rank: int) -> tuple[str, ...]:
    """Indices for axes that have no letters."""
    return tuple(f"#{axis}" for axis in range(rank))


def _unknown(name: str, error: FactorError) -> Unknown:
    if _TEMPORARY.match(name):
        return Unknown(f"{name} is an intermediate that is computed somewhere else", dressed=True)
    return Unknown(error.reason)


def _meaning(factor: Factor) -> Factor | Energies | Unknown:
    if factor.kind == DENOMINATOR:
        return Energies(1, (ONE,) if len(factor.indices) == 1 else ())
    if factor.kind == SCALAR:
        return Unknown(factor.warning("scalar").sentence)
    return factor
