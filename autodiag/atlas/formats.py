"""The table of formats in which a whole method can be written."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from autodiag.codegen.module import method_numpy
from autodiag.errors import check_choice
from autodiag.notation.json_data import method_json
from autodiag.notation.latex import method_latex
from autodiag.notation.notation import PAPER, Notation
from autodiag.notation.text import method_text
from autodiag.theory.model import Method


class MethodFormat(NamedTuple):
    suffix: str
    write: Callable[[Method, Notation], str]


# Programs read the JSON and run the code, so neither changes with the notation.
FORMATS = {
    "text": MethodFormat(".txt", method_text),
    "latex": MethodFormat(".tex", method_latex),
    "json": MethodFormat(".json", lambda method, _: method_json(method)),
    "numpy": MethodFormat(".py", lambda method, _: method_numpy(method)),
}


def format_method(
    method: Method,
    format: str = "text",
    *,
    notation: Notation | str | None = None,
    letters: str | None = None,
    integrals: str | None = None,
) -> str:
    """A method's equations as the content of one file. Index order and signs follow each term's wiring.

    `notation` is `paper` (the default) or `textbook`, `letters` lists such as `ab,ij,ef,mn`, and `integrals`
    `physicists` (the default) or `chemists`. They change text and LaTeX, never JSON or NumPy.
    """
    check_choice(format, FORMATS, "format", "formats")
    return FORMATS[format].write(method, PAPER.changed(notation, letters, integrals))
