"""Wick&d's text: `r^{o0}_{v0} += 1/2 t^{o0,o1}_{v0,v1} ...`, alone or in the lists that Python prints."""

from __future__ import annotations

import re

from autodiag.reading.file import OpenFile

SIGN = r"[_^]\{[ov][0-9]+[,}]"

_REWRITES = (
    (re.compile(r"\{?'[a-zA-Z]*\|[a-zA-Z]*': ?\[|^\s*\[(?=\w+\^)|\]\}?(?=,|\s*$)"), ""),
    (re.compile(r"\^\{\}_\{\}"), ""),
    (re.compile(r"\ba\+\((\w+)\)"), r"a^{\1}"),
    (re.compile(r"\ba-\((\w+)\)"), r"a_{\1}"),
    (re.compile(r"\{ ((?:a[_^]\{\w+\} ){1,32})\}"), r"\1"),
)


def read(file: OpenFile) -> None:
    file.upside_down = True
    file.rewrite(_REWRITES)
