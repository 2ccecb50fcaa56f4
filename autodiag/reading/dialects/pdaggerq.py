"""pdaggerq's lists of strings: ['+1.0', 'P(i,j)', '<k,a||c,j>', 't2(c,b,i,k)']."""

from __future__ import annotations

import re

from autodiag.reading.file import OpenFile

SIGN = r"\[ ?['\"‘][-+−]? ?[0-9][0-9.eE+-]*['\"’]"

_LIST = re.compile(r"\[ ?['\"‘]([-+−]?) ?([0-9][^\[\]]*+)\],?")


def read(file: OpenFile) -> None:
    for place, line in file.left():
        if lists := _LIST.findall(line):
            terms = (f"{sign or '+'} " + re.sub("['\"‘’],?", " ", factors) for sign, factors in lists)
            comment = "#" if line.lstrip().startswith("#") else ""
            file.lines[place] = comment + " ".join(terms)
