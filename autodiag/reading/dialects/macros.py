"""Expands the commands that a LaTeX document defines for itself, keeping every line where it is."""

from __future__ import annotations

import re
from typing import NamedTuple

from autodiag.errors import LimitError
from autodiag.limits import MAX_NESTING

_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|DeclareMathOperator)\*?\s*\{?\s*\\(?P<name>[A-Za-z]+)"
    r"\s*\}?\s*(?:\[(?P<count>[0-9])\]\s*(?:\[(?P<default>[^\[\]]{0,200})\]\s*)?)?(?=\{)"
    r"|\\(?:New|Renew|Provide|Declare)DocumentCommand\s*\{?\\(?P<document>[A-Za-z]+)\}?"
    r"\s*\{(?P<each>[m ]*)\}\s*(?=\{)"
    r"|\\[gex]?def\s*\\(?P<plain>[A-Za-z]+)\s*(?P<marks>(?:#[0-9]){0,9})(?=\{)"
)
_COMMAND = re.compile(r"\\([A-Za-z]+)|\\.")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_ARGUMENT = re.compile(r"\s*(\\[A-Za-z]+|\S)")
_OPTIONAL = re.compile(r"\[([^\[\]]{0,200})\]")
_MOST_FAULTS = 100
_GROWTH = 20
"""How many times longer than the document its expansion may be."""


class Macro(NamedTuple):
    arguments: int
    body: str
    default: str | None = None


# Those of the physics and braket packages that take several arguments.
_USUAL = {
    "mel": Macro(3, r"\langle #1|#2|#3\rangle "),
    "matrixel": Macro(3, r"\langle #1|#2|#3\rangle "),
    "matrixelement": Macro(3, r"\langle #1|#2|#3\rangle "),
    "ensuremath": Macro(1, "#1"),
    "boxed": Macro(1, "#1"),
    "mathclap": Macro(1, "#1"),
    "underbrace": Macro(1, " #1 \\unlabelled"),
    "overbrace": Macro(1, " #1 \\unlabelled"),
    "textcolor": Macro(2, "#2"),
    "nicefrac": Macro(2, r"\frac{#1}{#2}"),
    "sfrac": Macro(2, r"\frac{#1}{#2}"),
    **dict.fromkeys(
        ("label", "tag", "color", "hspace", "vspace", "phantom", "vphantom", "hphantom"), Macro(1, "")
    ),
}


def expanded(text: str) -> tuple[str, list[tuple[int, LimitError]]]:
    """The text without definitions and with their uses expanded, and the offset of each use that failed."""
    expander = _Expander(len(text))
    text = expander.without_definitions(text)
    return expander.expand(text, 0), [(text.count("\n", 0, at), error) for at, error in expander.faults]


def closing_braces(text: str) -> dict[int, int]:
    """Where each brace that opens a group is closed."""
    opened, pairs = [], {}
    for brace in _BRACE.finditer(text):
        if brace[0] == "{":
            opened.append(brace.start())
        elif brace[0] == "}" and opened:
            pairs[opened.pop()] = brace.start()
    return pairs


class _Expander:
    def __init__(self, size: int) -> None:
        self.macros = dict(_USUAL)
        self.faults: list[tuple[int, LimitError]] = []
        self.room = 100_000 + _GROWTH * size
        self.done: dict[tuple[str, ...], str] = {}

    def without_definitions(self, text: str) -> str:
        parts, at, pairs = [], 0, None
        while found := _DEFINITION.search(text, at):
            pairs = closing_braces(text) if pairs is None else pairs
            end = pairs.get(found.end(), found.end() - 1) + 1
            count = int(found["count"] or 0) or len(re.findall("[#m]", found["marks"] or found["each"] or ""))
            body = " ".join(text[found.end() + 1 : end - 1].split())
            self.macros[found["name"] or found["plain"] or found["document"]] = Macro(
                count, body, found["default"]
            )
            parts += [text[at : found.start()], "\n" * text.count("\n", found.start(), end)]
            at = end
        return "".join([*parts, text[at:]])

    def expand(self, text: str, depth: int) -> str:
        parts, at, copied, pairs = [], 0, 0, None
        while found := _COMMAND.search(text, at):
            at = found.end()
            if not (macro := self.macros.get(found[1])):
                continue
            arguments = []
            if macro.default is not None:
                given = _OPTIONAL.match(text, at)
                arguments, at = [given[1] if given else macro.default], given.end() if given else at
            at += text.startswith("*", at) and found[1] in _USUAL
            while len(arguments) < macro.arguments and (start := _ARGUMENT.match(text, at)):
                pairs = closing_braces(text) if pairs is None else pairs
                end = pairs.get(start.start(1))
                arguments.append(start[1] if end is None else text[start.end() : end])
                at = start.end() if end is None else end + 1
            try:
                use = self._use(found[1], macro, arguments, depth)
            except LimitError as error:
                if depth:
                    raise
                if len(self.faults) < _MOST_FAULTS:
                    self.faults.append((found.start(), error))
                use = " \\unexpanded "
            breaks = text.count("\n", found.start(), at)
            if use.count("\n") != breaks:
                use = use.replace("\n", " ") + "\n" * breaks
            parts += [text[copied : found.start()], use]
            copied = at
        return "".join([*parts, text[copied:]])

    def _use(self, name: str, macro: Macro, arguments: list[str], depth: int) -> str:
        if depth >= MAX_NESTING:
            raise MAX_NESTING.error(f"\\{name}")
        key = name, *arguments
        size = len(self.done.get(key) or macro.body) + macro.body.count("#") * max(map(len, ["", *arguments]))
        if size > self.room:
            raise LimitError(f"\\{name} makes the document past the limit of {_GROWTH} times its length")
        self.room -= size
        if key not in self.done:
            body = re.sub(
                "#([1-9])", lambda mark: "".join(arguments[int(mark[1]) - 1 : int(mark[1])]), macro.body
            )
            use = self.expand(body, depth + 1)
            # So that a command at its end does not run into the letter that follows.
            end = " " if re.search(r"\\[A-Za-z]+$", use[-40:]) else ""
            self.done[key] = f" {use}{end}" if use[:1].isalpha() else use + end
        return self.done[key]
