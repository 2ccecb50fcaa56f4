"""`Report`: all that a check found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from autodiag.checking.findings import EquationReport, Unread
from autodiag.checking.sentences import report_text
from autodiag.notation.notation import TEXTBOOK, Notation


@dataclass(frozen=True)
class Report:
    """The outcome of `check`. It is true if everything is right, and prints as the text report."""

    method: str
    """The title of the method."""
    subject: str
    """The file or function that was checked."""
    equations: tuple[EquationReport, ...]
    unread: tuple[Unread, ...] = ()
    notes: tuple[str, ...] = ()
    notation: Notation = field(default=TEXTBOOK, repr=False)
    source: str = field(default="", repr=False)
    """The text that the lines are numbered in."""

    @property
    def right(self) -> bool:
        return bool(self.equations) and not self.unread and all(each.right for each in self.equations)

    def to_json(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return {
            "right": self.right,
            "unread": [{"line": each.line, "cause": each.cause} for each in self.unread],
            "equations": [each.to_json() for each in self.equations],
            "notes": list(self.notes),
        }

    def __bool__(self) -> bool:
        return self.right

    def __str__(self) -> str:
        return report_text(self.equations, self.unread, self.notes, self.notation)

    # So that a notebook, and pytest for a failed `assert check(...)`, show the findings.
    __repr__ = __str__
