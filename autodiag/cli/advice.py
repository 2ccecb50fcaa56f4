"""What a look-up says beside its answer: what was guessed, what is missing, and why nothing matches."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from autodiag.cli.console import tell
from autodiag.cli.options import DEFAULTS
from autodiag.prose import counted

if TYPE_CHECKING:
    from autodiag import Matches

Asked = Mapping[str, Any]
"""The `LookupOptions` of a command."""
_SELECTING = ("method", "equation", "closed_shell", "tensors", "integrals", "catalog", "config", "max_terms")
"""Those that decide which diagrams a query finds."""


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def explain(matches: Matches, query: str | None, asked: Asked) -> None:
    if matches.missing or not matches.diagrams:
        tell(explanation(matches, query, asked))


def explanation(matches: Matches, query: str | None, asked: Asked) -> str:
    """What the catalogue lacks and how to add it, or else that nothing matches."""
    missing = matches.missing
    if not missing:
        return _no_match(asked, matches.reason)
    target = missing[0].pattern if len(missing) == 1 else query
    lacking = counted(len(missing), "more valid diagram" if matches.diagrams else "valid diagram")
    command = shlex.join(["autodiag", "route", *([target] if target else []), *_flags(asked)])
    return f"The catalogue lacks {lacking}. To add {'it' if len(missing) == 1 else 'them'}:\n  {command}"


def _flags(asked: Asked) -> list[str]:
    """The options that `route` needs to see the same diagrams and the same catalogue."""
    words = []
    for name in _SELECTING:
        if (value := asked[name]) and value != DEFAULTS.get(name):
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return words


def _no_match(asked: Asked, reason: str | None) -> str:
    if asked["method"]:
        where = f" in its equation {asked['equation']}" if asked["equation"] else ""
        return f"No diagram of {asked['method']} matches{where}{f': {reason}' if reason else ''}."
    return "No diagram matches. For a hash that the catalogue lacks, name its method with --method."
