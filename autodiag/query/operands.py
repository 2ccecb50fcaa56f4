"""Reads one array as a program writes it: `g[o, v, v, o]`, `eris.ovvo`, `t2.conj().transpose(1, 0, 3, 2)`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from autodiag.language.normalise import Regex
from autodiag.language.spellings import AMPLITUDE_NAME
from autodiag.query.factors import NO_NAMES, Factor, FactorError, Names, axes_of, named, unknown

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
    factor = named(name, indices, at, names=names, block=block)
    if SPIN_SLICE.match(",".join(slices)):
        factor.doubts.append(factor.doubt("spin"))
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
