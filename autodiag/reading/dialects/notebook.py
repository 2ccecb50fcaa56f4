"""Jupyter notebooks. Their cells are read as one file, with the line numbers of the .ipynb itself."""

from __future__ import annotations

from typing import Any

from autodiag.reading.dialects.documents import Located, located, members
from autodiag.reading.file import OpenFile
from autodiag.reading.python.calls import CONTRACTING

SIGN = r'\A\s*\{(?=[\s\S]*?"cells"\s*:\s*\[)'


def read(file: OpenFile) -> None:
    cells = members(located("\n".join(file.lines), "a notebook"), "cells")
    code = (
        str(part)
        for cell in cells
        if members(cell, "cell_type") == ["code"]
        for part in members(cell, "source")
    )
    # A notebook that contracts nothing itself may print equations, as those of Wick&d and pdaggerq do.
    prints = not any(map(CONTRACTING.search, code))
    file.lines, file.numbers = [], []
    for cell in cells:
        _add(file, members(cell, "source"))
        for output in members(cell, "outputs") if prints else ():
            shown = [
                members(data, "text/latex") or members(data, "text/plain") for data in members(output, "data")
            ]
            for parts in (members(output, "text"), *shown):
                _add(file, parts)


def _add(file: OpenFile, parts: list[Any]) -> None:
    lines = [""]
    numbers: list[int] = []
    for part in parts:
        if isinstance(part, Located):
            first, *rest = part.replace("\r", "").split("\n")
            numbers[len(lines) - 1 :] = [part.line] * (1 + len(rest))
            lines[-1:] = [lines[-1] + first, *rest]
    if numbers:
        file.lines += [*lines, ""]
        file.numbers += [*numbers, numbers[-1]]
