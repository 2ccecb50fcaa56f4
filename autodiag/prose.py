"""Small pieces of English that formats and messages share."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby


def one_line(text: str) -> str:
    """A user's text without line breaks or control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Iterable[str], last: str = "and") -> str:
    """Such as `a, b and c`."""
    *first, final = words
    return f"{', '.join(first)} {last} {final}" if first else final


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def ranges(numbers: Iterable[int]) -> list[str]:
    """The runs of consecutive numbers, such as `3` and `7-9`."""
    places = enumerate(sorted(numbers))
    runs = ([number for _, number in run] for _, run in groupby(places, lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def folded(name: str) -> str:
    """A name in the form in which to compare it: Doubles is doubles, and W_{mbej} is Wmbej."""
    return "".join(filter(str.isalnum, name.casefold()))
