"""Finds where each statement and each term of a passage starts and ends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from autodiag.reading.formulas.tokens import Token, outside_brackets

_WANTS_MORE = ("sign", "times", "over", "equals", "fraction")
_CONTINUES = ("times", "over", "power", "adjoint")


@dataclass
class Sides:
    left: list[Token]
    operator: str
    """`=`, `+=` or `-=`; empty for terms that stand alone."""
    parts: list[list[Token]] = field(default_factory=list)
    """The right side, cut where a row starts a new term."""


def equations(tokens: list[Token]) -> Iterator[Sides]:
    current: Sides | None = None
    for piece in _joined(_pieces(_matched(tokens))):
        signs = [at for at, token in enumerate(piece) if token.kind == "equals"]
        head = piece[: signs[0]] if signs else piece
        goes_on = current is not None and (not head or head[0].kind == "sign")
        if not signs:
            if current is None or (current.operator and not goes_on):
                yield from [current] if current else []
                current = Sides([], "")
            current.parts.append(piece)
            continue
        if current and goes_on and not current.operator:
            # What stood alone so far was the left side.
            head = [token for part in (*current.parts, head) for token in part]
        elif current and goes_on:
            current.parts += [head] if head else []
            head = current.left
            yield current
        elif current:
            yield current
        for start, end in zip(signs, [*signs[1:], len(piece)], strict=True):
            operator = piece[start].value
            if operator in ("<-", "\\Leftarrow"):
                operator = "+="
            current = Sides(head, operator if operator in ("+=", "-=") else "=", [piece[start + 1 : end]])
            if end < len(piece):
                yield current
    if current:
        yield current


def _matched(tokens: list[Token]) -> list[Token]:
    """With each bracket that has no partner marked as unmatched. No bracket holds an `=`."""
    opened: list[int] = []
    unmatched: list[int] = []
    for at, token in enumerate(tokens):
        kind = token.kind
        if kind == "open":
            opened.append(at)
        elif kind == "close":
            if opened:
                opened.pop()
            else:
                unmatched.append(at)
        elif kind == "equals":
            unmatched += opened
            opened = []
    for at in unmatched + opened:
        tokens[at] = tokens[at]._replace(kind="unmatched")
    return tokens


def _pieces(tokens: list[Token]) -> Iterator[list[Token]]:
    """Cut at each break or comma outside brackets. An empty piece stands for a comma."""
    start = 0
    for at, kind in outside_brackets(tokens):
        if kind in ("break", "comma"):
            if start < at:
                yield tokens[start:at]
            if kind == "comma":
                yield []
            start = at + 1
    if start < len(tokens):
        yield tokens[start:]


def _joined(pieces: Iterable[list[Token]]) -> Iterator[list[Token]]:
    """With each term that wraps made whole."""
    current: list[Token] = []
    for piece in pieces:
        if current and piece and (wraps := _wraps(current, piece)):
            if wraps == "probably":
                current.append(piece[0]._replace(kind="joint"))
            current += piece
            continue
        if current:
            yield current
        current = piece
    if current:
        yield current


def _wraps(before: list[Token], after: list[Token]) -> bool | Literal["probably"]:
    """Whether the last term of one row goes on in the next."""
    if after[0].kind in _CONTINUES:
        return True
    if after[0].kind in ("sign", "equals") and before[-1].kind != "equals":
        return False
    if any(token.kind == "equals" for token in after):
        return False
    if before[-1].kind in _WANTS_MORE:
        return True
    tail, head = _TermEnd(reversed(before)), _TermEnd(after)
    if not tail.uses:
        return tail.is_prefix
    if not head.uses or any(count > 2 for count in (tail.uses + head.uses).values()):
        return False
    shared = tail.uses.keys() & head.uses.keys()
    unclosed = {index for index in tail.summed if tail.uses[index] < 2}
    if (unclosed | head.summed) & shared or (unclosed and not head.starts_anew):
        return True
    if head.starts_anew or (tail.summed and head.has_interaction):
        return False
    # Without a sum to go by, it takes amplitudes that close lines of an interaction on the other row.
    return "probably" if shared and tail.has_interaction != head.has_interaction else False


class _TermEnd:
    """The end of a row's last term, or the start of the next row's first, which may be one term."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self.uses: Counter[str] = Counter()
        self.summed: set[str] = set()
        self.has_interaction = self.is_prefix = self.starts_anew = False
        depth = 0
        for count, token in enumerate(tokens):
            kind = token.kind
            if (not depth and kind in ("sign", "equals")) or count > 200:
                break
            depth += (kind == "open") - (kind == "close")
            if kind == "tensor":
                self.has_interaction |= token.value.is_tensor and not token.value.kind.is_amplitude
                # The terms of a bracket repeat its indices.
                indices = [i for i in token.value.indices if not (depth and self.uses[i])]
                self.uses.update(indices if token.value.is_tensor else ())
            elif kind == "sum":
                self.summed.update(token.value.indices)
            if kind in ("sum", "permutation", "number", "fraction"):
                self.is_prefix |= kind != "number"
                self.starts_anew |= not count and kind != "sum"
