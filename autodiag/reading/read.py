"""Reads a file: each dialect that it shows signs of takes its lines, and the rest goes to the next."""

from __future__ import annotations

import re

from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals
from autodiag.memory import paused_collection
from autodiag.notation.notation import PAPER
from autodiag.query.factors import Names, tensor_names
from autodiag.reading.dialects import (
    julia,
    latex,
    notebook,
    own,
    pdaggerq,
    plain,
    python,
    sequant,
    sympy,
    tce,
    wick,
    wickd,
)
from autodiag.reading.formulas.definitions import bind
from autodiag.reading.formulas.passages import drafts
from autodiag.reading.page import Page
from autodiag.reading.reading import Reading

DIALECTS = (notebook, own, tce, julia, python, pdaggerq, sympy, wick, wickd, sequant, latex, plain)
"""Each has `SIGN`, a pattern that a file in it shows, and `read`, which takes or rewrites lines of a page."""


def read(
    text: str,
    *,
    tensors: str | Names | None = None,
    integrals: str | None = None,
    letters: str | None = None,
    orbitals: Orbitals = SPIN_ORBITALS,
    amplitudes: bool = True,
) -> Reading:
    """The statements of a file. It is parsed, never run.

    `tensors` says what the file's own names are, as in "MO=v". `integrals` is the order of their axes, and
    `letters` the four lists of index letters, as the flags of those names give them. Without `amplitudes`,
    a t that the file defines is substituted, as perturbation theory needs.
    """
    notation = PAPER.changed(None, letters, integrals)
    lines = re.split(r"\r\n|\r|\n", text.replace("\ufeff", ""))
    numbers = list(range(1, len(lines) + 1))
    page = Page(
        [*lines], numbers, tensor_names(tensors), orbitals, integrals and notation.integrals, amplitudes
    )
    with paused_collection():
        for dialect in DIALECTS:
            if re.search(dialect.SIGN, "\n".join(page.lines), re.MULTILINE):
                dialect.read(page)
        bind(page, drafts(page))
        return Reading(page, lines, notation.letters)
