"""A file while it is read: the lines that no dialect has taken yet, and what the dialects have found."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from autodiag.diagram.orbitals import Orbitals
from autodiag.errors import AutoDiagError, LimitError
from autodiag.limits import MAX_TERMS
from autodiag.query.parse import Query
from autodiag.reading.model import FileSum, Statement, Unfollowed
from autodiag.tensors.indices import Space

Rewrites = Sequence[tuple[re.Pattern[str], str]]
"""What to put in the place of each pattern, in order."""


def rewritten(text: str, rewrites: Rewrites) -> str:
    for pattern, plain in rewrites:
        text = pattern.sub(plain, text)
    return text


class FormulaRow(NamedTuple):
    """Some text of a formula, in the spelling that `tokens` reads."""

    line: int
    text: str
    shown: str | None = None
    """The text as the file has it, where a dialect rewrote it."""


class Passage(NamedTuple):
    """Rows of formulas that belong together."""

    rows: list[FormulaRow]
    scope: str = ""
    flowing: bool = False
    """Whether the end of a row is only a space, as in LaTeX's displays."""
    aside: bool = False
    """Whether it is a comment, whose terms are looked up if they are well formed, and count for nothing."""
    ordered: bool = False
    """Whether it is code, in which a name has its value before it is used."""


class QueryLine(NamedTuple):
    line: int
    text: str
    query: Query


class TermBudget:
    """Keeps the work of multiplying out in proportion to the length of the file."""

    def __init__(self, characters: int) -> None:
        self.limit = self.left = MAX_TERMS + characters // 10

    def spend(self, terms: int) -> None:
        MAX_TERMS.check(terms, "multiplied out, this")
        if terms > self.left:
            raise LimitError(f"multiplied out, the file is past the limit of {self.limit:,} terms")
        self.left -= terms


@dataclass
class OpenFile:
    lines: list[str]
    numbers: list[int]
    """The line of the file that each of `lines` comes from."""
    names: Mapping[str, str]
    """What the user says that the file's names are."""
    orbitals: Orbitals
    integrals: str | None = None
    amplitudes: bool = True
    """Whether t stays a tensor below an equation for it. In perturbation theory it is an intermediate."""
    is_program: bool = False
    upside_down: bool = False
    """Whether its dialect writes the lines that enter an integral above."""
    is_own_code: bool = False
    """Whether AutoDiag factorised it, so that its intermediates mean nothing to a reader."""
    letters: dict[str, Space] = field(default_factory=dict)
    """The index letters that the file declares."""
    passages: list[Passage] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    results: list[FileSum] = field(default_factory=list)
    queries: list[QueryLine] = field(default_factory=list)
    unread: list[tuple[int, AutoDiagError]] = field(default_factory=list)
    """The line and the fault of each text that looks like a contraction, but could not be parsed."""
    unfollowed: list[Unfollowed] = field(default_factory=list)
    parsed: dict[str, Query | AutoDiagError | None] = field(default_factory=dict)
    """What each row was as a query."""
    budget: TermBudget = field(init=False)

    def __post_init__(self) -> None:
        self.budget = TermBudget(sum(map(len, self.lines)))

    def left(self) -> Iterator[tuple[int, str]]:
        """The place and text of each line that is still to be read."""
        return ((place, line) for place, line in enumerate(self.lines) if line)

    def rewrite(self, rewrites: Rewrites) -> None:
        """Respell every line that is left."""
        for place, line in self.left():
            self.lines[place] = rewritten(line, rewrites)

    def take(self, first: int, last: int | None = None) -> None:
        """Keep these lines from the dialects that follow."""
        for place in range(first, (first if last is None else last) + 1):
            self.lines[place] = ""

    def report(self, line: int, cause: str | AutoDiagError) -> None:
        self.unread.append((line, AutoDiagError(cause) if isinstance(cause, str) else cause))
