"""Reads a call such as `einsum('kacj,cbik->abij', g[o, v, v, o], t2)` or `tensordot`. Nothing is run."""

from __future__ import annotations

import re
from collections.abc import Sequence

from autodiag.language.normalise import Regex
from autodiag.language.source import Source
from autodiag.query.factors import Factor, Names
from autodiag.query.operands import operand

CALL = Regex(r"(?:[A-Za-z_]\w{0,30}\.){0,3}(?:einsum|contract|(?P<tensordot>tensordot)) ?\( ?")
SUBSCRIPTS = Regex(r"r?['\"] ?(?P<inputs>[A-Za-z][A-Za-z, ]*)(?:->[A-Za-z ]*)?['\"]")
NUMBERS = Regex(r"[(\[](?P<numbers>[0-9, ]*)[)\]]")
_AXES = r"[(\[][-0-9, ]*[)\]]|-?[0-9]+"
PAIRED_AXES = Regex(
    rf"(?: ?, ?(?:axes ?= ?)?(?:(?P<count>[0-9]+)"
    rf"|[(\[] ?(?P<left>{_AXES}) ?, ?(?P<right>{_AXES})[ ,]*[)\]]))?"
)
SCALE = Regex(r"[-+]? ?(?:[0-9.]+ ?\* ?)?")
COMMA = Regex(r" ?, ?")
KEYWORD = Regex(r"\w+ ?=|\)")


def read_call(source: Source, names: Names) -> list[Factor]:
    """The factors of the call at the cursor; none if there is no such call."""
    call = source.take(CALL)
    if not call:
        return []
    if call["tensordot"]:
        factors = _tensordot(source, names)
    elif source.peek("r?['\"]"):
        factors = []
        inputs = source.expect(SUBSCRIPTS, "index letters in quotes")["inputs"]
        for letters in inputs.replace(" ", "").split(","):
            source.expect(COMMA, f"an operand for the subscripts {letters[:20]}")
            start, text = _argument(source)
            factors.append(operand(text, letters, start, names=names))
    else:
        factors = _numbered(source, names)
    while source.take(COMMA):
        if not source.peek(KEYWORD):
            raise source.error("this operand has no subscripts")
        _argument(source)
    source.expect(r"\)", ") to close the call")
    return factors


def _argument(source: Source) -> tuple[int, str]:
    """The place and the text of all up to the call's next comma or its end, without a coefficient."""
    source.take(SCALE)
    start, depth = source.at, 0
    while not source.done and (depth or source.text[source.at] not in ",)"):
        depth += (source.text[source.at] in "([") - (source.text[source.at] in ")]")
        source.at += 1
    return start, source.text[start : source.at]


def _numbered(source: Source, names: Names) -> list[Factor]:
    """`v.oovv, (0, 1, 2, 3), t2, (0, 1, 2, 3), ()`."""
    factors: list[Factor] = []
    while not factors or (source.take(COMMA) and not source.take(NUMBERS)):
        start, text = _argument(source)
        if factors and KEYWORD.match(text or ")"):
            break
        source.expect(COMMA, "the subscripts, in quotes")
        numbers = source.expect(NUMBERS, "the subscripts, in quotes or as a list of numbers")["numbers"]
        factors.append(operand(text, re.findall("[0-9]+", numbers), start, names=names))
    return factors


def _tensordot(source: Source, names: Names) -> list[Factor]:
    """`t2, g[o, o, v, v], axes=((0, 1), (0, 1))`."""
    first_at, first = _argument(source)
    source.expect(COMMA, "a second operand")
    second_at, second = _argument(source)
    left, right = (
        [f"{at}.{axis}" for axis in range(len(operand(text, None, at, names=names).indices))]
        for text, at in ((first, first_at), (second, second_at))
    )
    axes = source.expect(PAIRED_AXES, "axes")
    count = min(source.number(axes["count"] or "2", axes.start()), len(left) + 1)
    ours, theirs = (
        [source.number(digits, axes.start()) for digits in re.findall("-?[0-9]+", axes[side])]
        if axes[side]
        else list(usual)
        for side, usual in (("left", range(-count, 0)), ("right", range(count)))
    )
    if (joined := joined_axes(left, right, ours, theirs)) is None:
        raise source.error("these axes do not fit the operands", axes.start())
    return [operand(first, left, first_at, names=names), operand(second, joined, second_at, names=names)]


def joined_axes(
    left: Sequence[str], right: Sequence[str], ours: Sequence[int], theirs: Sequence[int]
) -> tuple[str, ...] | None:
    """The right operand's indices in a tensordot, where its axes `theirs` take those of the left's `ours`."""
    fits = all(-len(row) <= k < len(row) for row, side in ((left, ours), (right, theirs)) for k in side)
    if not fits or len(ours) != len(theirs):
        return None
    taken = {other % len(right): left[one] for one, other in zip(ours, theirs, strict=True)}
    return tuple(taken.get(axis, index) for axis, index in enumerate(right))
