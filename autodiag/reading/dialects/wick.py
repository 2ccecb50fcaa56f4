"""wick's text, ` + 0.5\\sum_{kl}I_{klij}t_{abkl}`. It is a plain formula, but has names of its own."""

from __future__ import annotations

import re

from autodiag.query.terms.factors import PHYSICISTS
from autodiag.reading.file import OpenFile

SIGN = r"^ ?[-+] ?[0-9]++\.[0-9][^^\n]{0,200}?I_\{[a-z]{4}\}[^^\n]*+$"

_DEFINES_I = re.compile(r"I_\{\w{4}\}[ &+:]*+=")


def read(file: OpenFile) -> None:
    if not any(map(_DEFINES_I.search, file.lines)):
        file.names = {"I": "v", "L": "l", **file.names}
        file.integrals = file.integrals or PHYSICISTS
