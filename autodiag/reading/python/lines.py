"""Python as statements with their places. Each is parsed alone, so that a broken one spoils no other."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from autodiag.errors import LimitError
from autodiag.language.spellings import CHARACTERS
from autodiag.limits import MAX_NESTING, Limit

MAX_STATEMENT = Limit(1_000_000, "{:,} characters")

_MARK = re.compile(r"""\"{3}|'{3}|"(?:[^"\\]++|\\.)*+"?|'(?:[^'\\]++|\\.)*+'?|#.*|[][(){}]""")
_CLOSING = {quotes: re.compile(rf"(?:[^\\]|\\.)*?{quotes}") for quotes in ('"""', "'''")}
# No bracket can hold these, so one that is still open was left open by mistake.
_FRESH = re.compile(r"\s*(?:(?:def|class|return|import)\s|[\w.]+\s*[-+*/]=)")
_HEADER = re.compile(r"(?:async\s+)?(def|class|if|elif|else|for|while|with|try|except|finally)\b")
# What a web page, a word processor or a Python prompt adds to code.
_PLAIN = str.maketrans({"\u00a0": " "} | {c: plain for c, plain in CHARACTERS.items() if plain in "-'\"*"})
_PASTED = re.compile(r"(?m)^ *(?:>>>|\.\.\.|In \[[0-9]*\]:|%time(?:it)?) +|^[ `]+|`+$")
_OPENINGS = {"elif": "if 0:pass\n", "else": "if 0:pass\n", "except": "try:pass\n", "finally": "try:pass\n"}


@dataclass(slots=True)
class CodeLine:
    """A logical line, with the lines that are indented under it."""

    place: int
    last: int
    text: str
    indent: int
    depth: int
    """How deeply its brackets nest."""
    keyword: str = ""
    body: list[CodeLine] = field(default_factory=list)

    def parse(self) -> tuple[list[ast.stmt], str] | None:
        """Its statements and the source that their positions refer to; None if it is not Python."""
        MAX_NESTING.check(self.depth, "the statement")
        MAX_STATEMENT.check(len(self.text), "the statement")
        if not self.keyword:
            return _parse(self.text) or _parse(_PASTED.sub("", self.text.translate(_PLAIN)))
        start = _OPENINGS.get(self.keyword, "")
        end = "\nfinally:pass" if self.keyword == "try" else ""
        return _parse(f"{start}{self.text}\n pass{end}") or _parse(f"{start}{self.text}{end}")

    @property
    def offset(self) -> int:
        """What to add to a node's line number to get its place in the file."""
        return self.place - 1 - (self.keyword in _OPENINGS)


def outline(lines: Sequence[str]) -> list[CodeLine]:
    """The logical lines of the top level."""
    top: list[CodeLine] = []
    open_: list[CodeLine] = []
    for line in _logical(lines):
        while open_ and open_[-1].indent >= line.indent:
            open_.pop()
        (open_[-1].body if open_ else top).append(line)
        if header := _HEADER.match(line.text):
            line.keyword = header[1]
            if len(open_) < MAX_NESTING:
                open_.append(line)
            else:
                line.depth = MAX_NESTING + 1
    return top


def pieces(line: CodeLine) -> Iterator[CodeLine]:
    """Each physical line of a logical one that turned out not to be Python."""
    for place, text in enumerate(line.text.split("\n"), line.place):
        if (code := text.strip()) and code[0] != "#":
            yield CodeLine(place, place, code, line.indent, 0)


def _logical(lines: Sequence[str]) -> Iterator[CodeLine]:
    start = depth = deepest = 0
    quotes = ""
    for place, text in enumerate(lines):
        if depth and not quotes and _FRESH.match(text):
            yield from _each(lines, start, place)
            start, depth, deepest = place, 0, 0
        at = 0
        while True:
            if quotes:
                if not (closing := _CLOSING[quotes].match(text, at)):
                    break
                quotes, at = "", closing.end()
            for mark in _MARK.finditer(text, at):
                if (sign := mark[0]) in ("(", "[", "{"):
                    depth += 1
                    deepest = max(depth, deepest)
                elif sign in ")]}":
                    depth -= depth > 0
                elif sign in _CLOSING:
                    quotes, at = sign, mark.end()
                    break
            if not quotes:
                break
        if not (depth or quotes or (text.endswith("\\") and not text.endswith("\\\\") and "#" not in text)):
            yield from _line(lines, start, place, deepest)
            start, deepest = place + 1, 0
    yield from _each(lines, start, len(lines))


def _each(lines: Sequence[str], start: int, stop: int) -> Iterator[CodeLine]:
    for place in range(start, stop):
        yield from _line(lines, place, place, 0)


def _line(lines: Sequence[str], first: int, last: int, depth: int) -> Iterator[CodeLine]:
    text = "\n".join(lines[first : last + 1])
    code = text.lstrip()
    if code and code[0] != "#":
        yield CodeLine(first, last, code, len(text[: len(text) - len(code)].expandtabs()), depth)


def _parse(source: str) -> tuple[list[ast.stmt], str] | None:
    try:
        return ast.parse(source).body, source
    except (SyntaxError, ValueError):
        return None
    except (RecursionError, MemoryError):
        raise LimitError(
            f"the statement is too long a chain for Python's parser, or past the limit of {MAX_NESTING} "
            "levels of nesting"
        ) from None


class Span(NamedTuple):
    """Where an expression stands."""

    line: int
    last_line: int
    text: str


class CodeText:
    def __init__(self, text: str, numbers: Sequence[int], offset: int) -> None:
        self.numbers, self.offset = numbers, offset
        self.rows = text.encode("utf-8", "replace").split(b"\n")

    def line(self, node: ast.expr | ast.stmt) -> int:
        return self.numbers[node.lineno + self.offset]

    def span(self, node: ast.expr | ast.stmt) -> Span:
        first, last = node.lineno, node.end_lineno or node.lineno
        if first == last:
            text = self.rows[first - 1][node.col_offset : node.end_col_offset]
        else:
            rows = self.rows[first - 1 : last]
            rows[0], rows[-1] = rows[0][node.col_offset :], rows[-1][: node.end_col_offset]
            text = b" ".join(row.strip() for row in rows)
        return Span(
            self.numbers[first + self.offset],
            self.numbers[min(last + self.offset, len(self.numbers) - 1)],
            text.decode("utf-8", "replace"),
        )

    def path(self, node: ast.expr) -> str | None:
        """A name with its attributes and subscripts, in one spelling."""
        steps: list[str] = []
        while isinstance(node, ast.Attribute | ast.Subscript) and len(steps) <= MAX_NESTING:
            steps.append(f".{node.attr}" if isinstance(node, ast.Attribute) else self.subscript(node))
            node = node.value
        return node.id + "".join(reversed(steps)) if isinstance(node, ast.Name) else None

    def subscript(self, node: ast.Subscript) -> str:
        inside = node.slice
        if isinstance(inside, ast.Constant) and isinstance(inside.value, str):
            return f'["{inside.value}"]'
        text = self.span(inside).text.replace(" ", "")
        if text == "..." or not text.strip(":,()"):
            return ""
        return f"[{text.strip('()') if text[0] == '(' else text}]"
