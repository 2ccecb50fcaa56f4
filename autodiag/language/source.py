"""A cursor over the plain spelling of a query or an expression."""

from __future__ import annotations

import re
from functools import cache

from autodiag.errors import ParseError
from autodiag.language.normalise import Regex, normalise
from autodiag.limits import MAX_CHARACTERS, MAX_NESTING

UNCOMMENTED = Regex(r"[# ]*(?P<text>.*?)(?: #| ?$)")
"""Generated code shows its terms behind a leading `#`; any other starts a comment."""


class Source:
    """Its errors point into the text as it was given. `what` names the text in messages about limits."""

    def __init__(self, text: str, what: str = "query") -> None:
        MAX_CHARACTERS.check(len(text), f"the {what}")
        self.original, self.what = text, what
        self._plain = normalise(text)
        self.text, self.at = self._plain.text, 0
        kept = self.expect(UNCOMMENTED, "text")
        self.text, self._start, self.at = kept["text"], kept.start("text"), 0
        self._check_nesting()

    def _check_nesting(self) -> None:
        depth = 0
        braces: list[int] = []
        for bracket in _compiled(r"[][(){}]").finditer(self.text):
            depth = depth + 1 if bracket[0] in "([{" else max(0, depth - 1)
            MAX_NESTING.check(depth, f"the {self.what}")
            if bracket[0] == "{":
                braces.append(bracket.start())
            elif bracket[0] == "}":
                if not braces:
                    raise self.error("this } closes nothing", bracket.start())
                braces.pop()
        if braces:
            raise self.error("this { is never closed", braces[-1])

    @property
    def done(self) -> bool:
        return self.at == len(self.text)

    def peek(self, pattern: str) -> re.Match[str] | None:
        """The match of a regular expression at the cursor."""
        return _compiled(pattern).match(self.text, self.at)

    def take(self, pattern: str) -> re.Match[str] | None:
        """As `peek`, and move past the match."""
        match = _compiled(pattern).match(self.text, self.at)
        if match:
            self.at = match.end()
        return match

    def expect(self, pattern: str, what: str) -> re.Match[str]:
        """As `take` after any spaces, but a failure is an error that names what belongs here."""
        self.take(" *")
        match = self.take(pattern)
        if not match:
            raise self.error(f"expected {what}")
        return match

    def number(self, digits: str, at: int) -> int:
        """A rank, power or count. None is ever large, and huge ones are slow to convert."""
        if len(digits) > 9:
            raise self.error("this number is too large", at)
        return int(digits)

    def position(self, at: int) -> int:
        """Where the character at `at` comes from in the text as it was given."""
        return self._plain.position(self._start + at) if at < len(self.text) else len(self.original)

    def error(self, reason: str, at: int | None = None) -> ParseError:
        return ParseError(reason, self.original, self.position(self.at if at is None else at))


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.ASCII)
