"""Julia's index notation: `@tensor r[i,a] += f[k,c] * T2[i,k,a,c]`, on a line or between begin and end."""

from __future__ import annotations

import re

from autodiag.reading.dialects.julia_rest import Code, unfollowed
from autodiag.reading.page import Page, Passage, Row, rewritten

SIGN = r"@(?:tensor|tensoropt|cutensor|einsum|tullio|ein|mtensor)!?\s"

_MACRO = re.compile(rf"{SIGN}\s*(?:(?:\w+ ?= ?)?\((?:[^()]|\([^()]*+\))*+\)\s*(?=\w)|\w+=\w+\s+(?=\w))?")
_FUNCTION = re.compile(r"\s*function\s+([\w.!]+)")
_BLOCK = re.compile(r'(?:\bview\((\w+),|\b(\w+)\[)\s?((?:[ov](?:, ?[ov]){1,7})|"(?i:[ov]{2,8})")[)\]](?=\[)')
_NUMBERED = re.compile(r"\[[-0-9, ]++\]")
_REWRITES = (
    (re.compile(r"#.*|\bbegin\b|\bend\b"), ""),
    (re.compile(r"//"), "/"),
    (re.compile(r"\bscalar\("), "("),
    (re.compile(r"\bconj\((\w+\[[^\[\]]*\])\)"), r"(\1)†"),
    (re.compile(r"(\w+)\[\]"), r"\1"),
)


def read(page: Page) -> None:
    rows: list[Row] = []
    scope, in_block, goes_on = "", False, False
    depth = 0
    program: list[Code] = []
    for place, line in page.left():
        if function := _FUNCTION.match(line):
            page.passages.append(Passage(rows, scope, ordered=True))
            rows, scope = [], function[1]
        macro = _MACRO.search(line.partition("#")[0])
        if not (macro or in_block or goes_on):
            program.append(Code(page.numbers[place], line, is_read=False))
            continue
        code = line[macro.end() if macro else 0 :].partition("#")[0]
        in_block = (in_block or bool(re.search(r"\bbegin\b", code))) and not re.search(r"\bend\b", code)
        code = rewritten(_NUMBERED.sub(_lettered, _BLOCK.sub(_named, code)), _REWRITES)
        depth = (0 if macro else depth) + code.count("(") - code.count(")")
        goes_on = depth > 0 or code.rstrip().endswith(("+", "-", "*", "="))
        rows.append(Row(page.numbers[place], code))
        program.append(Code(page.numbers[place], line[: macro.start()] if macro else "", is_read=False))
        program.append(Code(page.numbers[place], code, is_read=True))
        page.take(place)
    page.unfollowed += unfollowed(program)
    page.passages.append(Passage(rows, scope, ordered=True))
    if scope:
        page.take(0, len(page.lines) - 1)


def _named(block: re.Match[str]) -> str:
    """g[o,o,v,v], view(g, o,o,v,v) and g["OOVV"] as g_oovv."""
    return f"{block[1] or block[2]}_{re.sub('[^ov]', '', block[3].lower())}"


def _lettered(indices: re.Match[str]) -> str:
    """Numbers as indices, the free ones negative, get letters that show no space."""
    return re.sub("(-?)([0-9]+)", lambda number: "xy"[not number[1]] + number[2], indices[0])
