"""SeQuant's text, `1/4 Â{i_1,i_2;a_1,a_2}:A g{...}:A t{...}:A`, and the same operators in its LaTeX."""

from __future__ import annotations

import re
import unicodedata
from math import factorial

from autodiag.limits import MAX_RANK
from autodiag.reading.file import OpenFile

SIGN = r"\{[\w, ]*;[\w, ]*\}|\{\{[ai]_[0-9]\}"

_PROJECTOR = re.compile(
    r"(?<![\w\\])(?P<hat>\\hat\{)?(?P<name>[ASÂŜ])(?(hat)\})"
    r"(?:\{(?P<bra>[\w, ]*+);(?P<ket>[\w, ]*+)\}(?::[ASN](?:-[A-Z])*+)?"
    r"|\^\{(?P<upper>(?:\{\w++\})++)\}_\{(?P<lower>(?:\{\w++\})++)\})"
)
_LITERAL = re.compile(r'^\s*L"|"[,;)]*\s*$')


def read(file: OpenFile) -> None:
    for place, line in file.left():
        if "{" in line:
            file.lines[place] = _PROJECTOR.sub(
                _operator, _LITERAL.sub("", unicodedata.normalize("NFC", line))
            )


def _operator(found: re.Match[str]) -> str:
    """A antisymmetrises and S symmetrises. With a hat, each is divided by its number of terms."""
    rows = [
        re.findall(r"\w+", found[text] or found[latex] or "")
        for text, latex in (("bra", "upper"), ("ket", "lower"))
    ]
    if max(map(len, rows)) > MAX_RANK:
        return found[0]
    if found["name"] in "SŜ":
        groups = [[one + other for one, other in zip(*rows, strict=False)]]
        operators = [f"P({','.join(pairs)})" for pairs in groups if pairs[1:]]
    else:
        groups = rows
        operators = [f"P({'/'.join(row)})" for row in rows if row[1:]]
    if found["hat"] or found["name"] in "ÂŜ":
        operators += [f"\\frac{{1}}{{{factorial(len(group))}}}" for group in groups]
    return f" {' '.join(operators) or 1} "
