"""SymPy's secondquant, by str() or latex(). Only its functions need rewriting."""

from __future__ import annotations

import re

from autodiag.reading.file import OpenFile

SIGN = r"Rational\(|\bNO\(|(?:Create|Annihilate)Fermion\("

_REWRITES = (
    (re.compile(r"Rational\( ?(-?[0-9]+), ?([0-9]+) ?\)"), r"(\1/\2)"),
    (re.compile(r"\b(?:CreateFermion|Fd)\(_?(\w+)\)"), r" a^{\1} "),
    (re.compile(r"\b(?:AnnihilateFermion|F)\(_?(\w+)\)"), r" a_{\1} "),
    (re.compile(r"\bNO\("), "("),
)


def read(file: OpenFile) -> None:
    file.rewrite(_REWRITES)
