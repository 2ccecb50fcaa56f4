"""Reads a call such as `einsum('kacj,cbik->abij', g[o, v, v, o], t2)` or `tensordot`. Nothing is run.

Its operands are arrays as programs write them: `eris.ovvo`, `t2.conj().transpose(1, 0, 3, 2)`.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from autodiag.language.normalise import Regex
from autodiag.language.source import Source
from autodiag.language.spellings import AMPLITUDE_NAME
from autodiag.query.terms.factors import NO_NAMES, Factor, FactorError, Names, axes_of, factor_named, unknown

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

_ADJOINT = "adjoint|conj|conjugate|dag|dagger"
_OWNER = r"(?:\w+\.)*"
_OCCUPIED = rf"{_OWNER}(?:n_?d?occ|no|nel(?:ec)?)(?:_?[ab])?"

WRAPPED = Regex(
    rf"{_OWNER}(?:(?:(?P<adjoint>{_ADJOINT})|(?:as|ascontiguous)?array|copy|_cp)\((?=.+\)$)"
    rf"|\w+\[['\"](?=(?:(?:{AMPLITUDE_NAME}|{AMPLITUDE_NAME.lower()})[0-9]\w*|fock|eri)['\"]\]$))"
    r"(?P<inner>.+?)(?:\)|['\"]\])$"
)
"""Such as conj(t2), and the item amplitudes["t2"]."""
METHOD = Regex(
    rf"(?P<inner>.+)\.(?:(?P<adjoint>{_ADJOINT})\(\)|copy\(\)|real"
    r"|(?P<move>T|transpose|swapaxes)(?:\((?P<axes>[0-9, ()\[\]]*)\))?)$"
)
ARRAY = Regex(
    r"(?P<name>[^ ()\[\]*/+-]+)"
    r"(?:[(\[]['\"](?P<key>[ovOV]+)['\"][)\]]|\[\(\)\]|\[(?:\w+\.ix_\()?(?P<slices>[^\[\]]+?)\)?\]"
    r"|(?<=[ov]{4})\(\))?$"
)
SLICE = Regex(
    rf" *(?:(?P<o>{_OWNER}(?:[oOh]|occ)(?:_?[ab])?|0? ?: ?{_OCCUPIED})"
    rf"|(?P<v>{_OWNER}(?:[vVp]|virt?)(?:_?[ab])?|{_OCCUPIED} ?:[ \w.]*)|.*:.*|\.\.\.|[A-Za-z][\w.]+) *$"
)
"""One axis: occupied, virtual, or some other range. A single number or letter would take the axis away."""
SPIN_SLICE = Regex(r".*(?:[ovtcr]_?[ab]|[OV])\b")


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


def operand(text: str, indices: Sequence[str] | None, at: int = 0, *, names: Names = NO_NAMES) -> Factor:
    """The factor that an expression stands for. Raises `FactorError` unless all of it is understood.

    Without `indices`, its axes are named `at.0`, `at.1` and so on.
    """
    inner, steps = text.strip(), []
    while step := METHOD.match(inner) or WRAPPED.match(inner):
        inner = step["inner"].strip()
        steps.append(step)
    array = ARRAY.match(inner)
    slices = array["slices"].split(",") if array and array["slices"] else []
    spaces = [SLICE.match(piece) for piece in slices]
    if not array or not all(spaces):
        raise FactorError(f"expected a tensor, but the operand {text.strip()[:40]} is not understood", at)
    name = array["name"]
    block = array["key"] or "".join(space.lastgroup or "?" for space in spaces if space)
    if not block.strip("?"):
        block = ""
    if indices is None:
        indices = [f"{at}.{axis}" for axis in range(len(block) or axes_of(name, names))]
        if not indices:
            raise unknown(name, at, 0)
    for step in steps:
        if step.groupdict().get("move"):
            indices = _before(step, indices, at)
    factor = factor_named(name, indices, at, names=names, block=block)
    if SPIN_SLICE.match(",".join(slices)):
        factor.warnings.append(factor.warning("spin"))
    if sum(bool(step["adjoint"]) for step in steps) % 2:
        factor.add_dagger()
    return factor


def _before(step: re.Match[str], indices: Sequence[str], at: int) -> list[str]:
    """The indices of an array, given those that it has after its axes are moved."""
    places = list(range(len(indices)))
    axes = [int(digits[:3]) for digits in re.findall("[0-9]+", step["axes"] or "")] or places[::-1]
    if step["move"] == "swapaxes" and len(axes) == 2:
        axes = [sum(axes) - place if place in axes else place for place in places]
    if sorted(axes) != places:
        raise FactorError(f"{step['move']} does not fit the {len(indices)} axes of this operand", at)
    return [indices[axes.index(place)] for place in places]
