"""The errors that AutoDiag raises on purpose. Each message names its cause and is fit to show a user."""

from __future__ import annotations

from collections.abc import Collection


class AutoDiagError(Exception):
    """Bad input, or a file that cannot be used. The command prints the message and exits with status 2."""


class LimitError(AutoDiagError):
    """A request past one of the limits in `autodiag.limits`."""


class ParseError(AutoDiagError):
    """Malformed text. `position` counts characters from zero; the message counts them from one."""

    _CONTEXT = 35

    def __init__(self, reason: str, text: str, position: int) -> None:
        super().__init__(reason, text, position)
        self.reason, self.text, self.position = reason, text, position

    def __str__(self) -> str:
        start = max(0, self.position - self._CONTEXT)
        shown = self.text[start : self.position + self._CONTEXT]
        excerpt = "".join(c if c.isprintable() else " " for c in shown)
        caret = " " * (self.position - start) + "^"
        return f"{self.reason} at position {self.position + 1}\n  {excerpt}\n  {caret}"


def check_choice(name: str, choices: Collection[str], what: str, plural: str = "") -> str:
    """`name`, if it is one of the `choices`. The error lists them, as "the `plural`" if that is given."""
    if name not in choices:
        lead = f"the {plural} are" if plural else "choose from"
        raise AutoDiagError(f"unknown {what} {name!r}; {lead} {', '.join(choices)}")
    return name
