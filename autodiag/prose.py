"""Small pieces of English that formats and messages share."""

from __future__ import annotations

from collections.abc import Iterable


def one_line(text: str) -> str:
    """A user's text without line breaks or control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Iterable[str], last: str = "and") -> str:
    """Such as `a, b and c`."""
    *first, final = words
    return f"{', '.join(first)} {last} {final}" if first else final
