"""Julia's index notation: `@tensor r[i,a] += f[k,c] * T2[i,k,a,c]`, on a line or between begin and end.

The Julia around it is not followed, so each line that may change a value is pointed out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from autodiag.reading.file import FormulaRow, OpenFile, Passage, rewritten
from autodiag.reading.model import Unfollowed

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

_NAME = re.compile(r"[^\W\d]\w*")
_TEXT = re.compile(r'"(?:[^"\\]|\\.)*+"|#.*')
_WRITTEN = re.compile(r"\s*(\w++)(?:\[[^\[\]]*+\])?\s*([-+:]?)=")
_CHANGED = re.compile(
    r"\b(\w++)\s*+(?:\[[^\[\]]*+\]\s*+\.?[-+*/^]?|\.?[-+*/^]|\.)=(?!=)|!\(\s*(\w+)|@\.\s+(\w+)"
)
_BOUND = re.compile(r"\s*(\w++)\s*=(?!=)(.*)")
_ZEROED = re.compile(
    r"\s*(?:\w+\s*\.?=\s*(?:0\.?0?|(?:zeros?|similar)\([^()]*+(?:\([^()]*+\)[^()]*+)*+\))"
    r"|fill!\(\w+, ?0\.?0?\))\s*"
)
_RETURNED = re.compile(r"\s*(?:return\b|(?!end\b|else\b|begin\b)(?=[\w(][\w\s,()]*$)(?!\w+[( ]))(.*)")
_ONLY_READS = re.compile(r"\s*(?:@?(?:print|display|show|info|debug|assert)|\w+\s*=\s*(?:norm|size)\()")
_CONTROL = re.compile(r"\s*(if|elseif|else|for|while|return)\b")


def read(file: OpenFile) -> None:
    rows: list[FormulaRow] = []
    scope, in_block, goes_on = "", False, False
    depth = 0
    program: list[Code] = []
    for place, line in file.left():
        if function := _FUNCTION.match(line):
            file.passages.append(Passage(rows, scope, ordered=True))
            rows, scope = [], function[1]
        macro = _MACRO.search(line.partition("#")[0])
        if not (macro or in_block or goes_on):
            program.append(Code(file.numbers[place], line, is_read=False))
            continue
        code = line[macro.end() if macro else 0 :].partition("#")[0]
        in_block = (in_block or bool(re.search(r"\bbegin\b", code))) and not re.search(r"\bend\b", code)
        code = rewritten(_NUMBERED.sub(_lettered, _BLOCK.sub(_named, code)), _REWRITES)
        depth = (0 if macro else depth) + code.count("(") - code.count(")")
        goes_on = depth > 0 or code.rstrip().endswith(("+", "-", "*", "="))
        rows.append(FormulaRow(file.numbers[place], code))
        program.append(Code(file.numbers[place], line[: macro.start()] if macro else "", is_read=False))
        program.append(Code(file.numbers[place], code, is_read=True))
        file.take(place)
    file.unfollowed += unfollowed(program)
    file.passages.append(Passage(rows, scope, ordered=True))
    if scope:
        file.take(0, len(file.lines) - 1)


def _named(block: re.Match[str]) -> str:
    """g[o,o,v,v], view(g, o,o,v,v) and g["OOVV"] as g_oovv."""
    return f"{block[1] or block[2]}_{re.sub('[^ov]', '', block[3].lower())}"


def _lettered(indices: re.Match[str]) -> str:
    """Numbers as indices, the free ones negative, get letters that show no space."""
    return re.sub("(-?)([0-9]+)", lambda number: "xy"[not number[1]] + number[2], indices[0])


class Code(NamedTuple):
    line: int
    text: str
    is_read: bool
    """Whether it stands under `@tensor`."""


def unfollowed(program: list[Code]) -> Iterator[Unfollowed]:
    used = {name for code in program if code.is_read for name in re.findall(r"\b(\w++)\[", code.text)}
    for function in _functions(program):
        yield from _in_function(function, used)


def _functions(program: list[Code]) -> Iterator[list[Code]]:
    """The statements of each function, and those between functions, without strings and comments."""
    function: list[Code] = []
    closing, in_text = "", False
    for code in program:
        marks = len(re.findall('"""|#=|=#', code.text))
        in_text ^= marks % 2 == 1
        header = re.match(r"(\s*)function\b", code.text)
        if header or code.text.rstrip() == closing != "":
            yield function
            function, closing = [], f"{header[1]}end" if header else ""
        elif code.is_read or not (in_text or marks):
            function += [code._replace(text=text) for text in _TEXT.sub("", code.text).split(";")]
    yield function


def _in_function(function: list[Code], used: set[str]) -> Iterator[Unfollowed]:
    writes = {code: found for code in function if code.is_read and (found := _WRITTEN.match(code.text))}
    added_to = {found[1] for found in writes.values() if found[2] in ("+", "-")}
    written: dict[str, int] = {}
    unreported: dict[str, list[int]] = {}
    control = 0
    for code in function:
        line, text, is_read = code
        if found := writes.get(code):
            if written.get(found[1], line) < control:
                yield Unfollowed(line, f"{found[1]} depends on line {control}, which is not followed")
            written[found[1]] = line
            unreported.setdefault(found[1], []).append(line)
        if is_read or _ONLY_READS.match(text):
            continue
        control = line if _CONTROL.match(text) else control
        names = set(_NAME.findall(text))
        touched = {name for change in _CHANGED.findall(text) for name in change} & used
        if bound := _BOUND.match(text):
            touched |= {bound[1]} & (added_to | (used & set(_NAME.findall(bound[2]))))
        if returned := _RETURNED.match(text):
            plain = {item.rpartition("=")[2].strip("() ") for item in returned[1].split(",")}
            for name in unreported.keys() - plain if returned[1].strip() else ():
                cause = f"what is returned here is not {name} as it was checked"
                yield from (Unfollowed(line, cause, first) for first in unreported.pop(name))
            names -= plain
        if _ZEROED.fullmatch(text):
            names, touched = set(_NAME.findall(text)[: 1 + ("!" in text)]), set()
        for name in sorted(touched | (names & written.keys()))[:1]:
            yield Unfollowed(line, f"what is done with {name} outside @tensor is not followed")
