"""Whatever is left: formulas in plain text, as people type them and wick prints them, and queries."""

from __future__ import annotations

import re

from autodiag.reading.file import FormulaRow, OpenFile, Passage
from autodiag.reading.formulas.rows import take_query

SIGN = r"\S"

_COMMENT = re.compile(
    r"\s[#%].*|^%.*|^[0-9]{1,3}\) |(?<=[\w}>.,]) ++\([0-9]{1,3}(?:\.[0-9]{1,3}){0,2}[a-z]?\)$"
)
"""Also the number of an item or of an equation."""
# Generated code shows its terms in comments. Code that is commented out is no term.
_SHOWN_TERM = re.compile(r"(?:#+|//)\s*(?!.*(?:=|einsum))(?=.*(?:\||[_^]\{|\([a-o],))(.*)")


def read(file: OpenFile) -> None:
    rows = []
    for place, line in file.left():
        text, number = line.strip(), file.numbers[place]
        if not text.startswith(("#", "//")):
            rows.append(FormulaRow(number, _COMMENT.sub("", text)))
        elif not (file.is_program or file.statements) and "einsum" in text:
            take_query(file, FormulaRow(number, text), is_formula=True)
        elif shown := _SHOWN_TERM.match(text):
            file.passages.append(Passage([FormulaRow(number, _COMMENT.sub("", shown[1]))], aside=True))
    file.passages.append(Passage(rows, ordered=file.is_program))
