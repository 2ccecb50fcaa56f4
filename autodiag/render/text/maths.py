"""The MathML that `autodiag.notation` writes, set in glyph outlines: rows, scripts and fractions.

A general typesetter takes a millisecond over each factor, which was a sixth of a whole site's build.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple
from xml.etree import ElementTree

from autodiag.render.markup import element
from autodiag.render.primitives import number
from autodiag.render.text.labels import italic
from autodiag.render.text.outlines import glyph, relative_path

# In ems, after the font's own table.
_SCALES = (1, 0.7, 0.55)
_AXIS, _RULE, _CLEAR, _AFTER_SCRIPT = 0.258, 0.055, 0.12, 0.04
_LOWERED, _RAISED = 0.22, 0.38
_SHIFTS = {True: (0.66, 0.66), False: (0.42, 0.32)}
"""Of a numerator and a denominator at least, in a displayed fraction and in a small one."""
_THIN = 1 / 6
"""Between the children of `<math>`, as the site's style sheet has it."""
_FOOT = 0.3
"""A subscript may tuck under what a letter has above this height."""


class Mark(NamedTuple):
    """The glyph that `definition` draws under this name; or, without one, a rule of this width."""

    x: float
    y: float
    name: str
    definition: str
    width: float = 0


class Typeset(NamedTuple):
    """Marks from the start of a baseline, in px with y downward."""

    marks: Sequence[Mark]
    width: float
    ascent: float
    descent: float
    overhang: float = 0
    """How far a subscript may move in under it."""

    def markup(self, size: float) -> str:
        return "".join(
            element(
                "use",
                {
                    "xlink:href": f"#{name}",
                    "x": number(x, 1) if x else None,
                    "y": number(y, 1) if y else None,
                },
            )
            if name
            else element(
                "path",
                {"d": f"M{number(x)} {number(y)}h{number(width)}v{number(_RULE * size)}h-{number(width)}z"},
            )
            for x, y, name, _, width in self.marks
        )


def set_mathml(node: ElementTree.Element, size: float, depth: int = 0) -> Typeset:
    """At this size in px, `depth` scripts down. A sum has its indices beside it, which saves height."""
    em = size * _SCALES[min(depth, 2)]
    if node.tag in ("mi", "mn", "mo", "mtext"):
        text = node.text or ""
        if node.tag == "mi" and len(text) == 1 and "mathvariant" not in node.attrib:
            text = italic(text)
        left, right = (
            0 if depth else em * float(node.get(side, "0").removesuffix("em"))
            for side in ("lspace", "rspace")
        )
        return _row([Typeset((), left, 0, 0), *(_letter(each, em, depth > 0) for each in text)], right)
    if node.tag == "mfrac":
        is_displayed = not depth and node.get("displaystyle") != "false"
        above, below = (set_mathml(child, size, depth + (not is_displayed)) for child in node)
        return _fraction(above, below, em, is_displayed)
    if node.tag in ("msub", "munder", "msup", "msubsup"):
        base, *scripts = (set_mathml(child, size, depth + bool(k)) for k, child in enumerate(node))
        lower, upper = scripts[0] if node.tag != "msup" else None, scripts[-1] if "sup" in node.tag else None
        return _scripted(base, lower, upper, em)
    space = Typeset((), _THIN * em * (node.tag == "math"), 0, 0)
    return _row([part for child in node for part in (space, set_mathml(child, size, depth))][1:])


@cache
def _letter(character: str, em: float, is_script: bool) -> Typeset:
    index, advance, pieces = glyph(character, em, script=is_script)
    if not pieces:
        return Typeset((), advance, 0, 0)
    knots = [knot for piece in pieces for knot in piece.knots]
    name, start = f"g{index}-{round(10 * em)}", knots[0]
    path = f"M{number(start.real)} {number(start.imag)}{relative_path(pieces)}"
    width = max(advance, *(knot.real for knot in knots))
    foot = max((knot.real for knot in knots if knot.imag > -_FOOT * em), default=width)
    ys = [knot.imag for knot in knots]
    mark = Mark(0, 0, name, element("path", {"id": name, "d": path}))
    return Typeset((mark,), width, -min(ys), max(ys), max(width - foot - 2 * _AFTER_SCRIPT * em, 0) / 2)


def _row(parts: Sequence[Typeset], after: float = 0) -> Typeset:
    placed, x = [], 0.0
    for part in parts:
        placed.append((part, x, 0.0))
        x += part.width
    return _together(placed, x + after)._replace(overhang=parts[-1].overhang if parts else 0)


def _scripted(base: Typeset, lower: Typeset | None, upper: Typeset | None, em: float) -> Typeset:
    drop = max(_LOWERED * em, base.descent + _AFTER_SCRIPT * em)
    rise = max(_RAISED * em, base.ascent - _FOOT * em)
    if lower and upper:
        lacking = max(_CLEAR * em - (rise - upper.descent) - (drop - lower.ascent), 0)
        drop, rise = drop + lacking / 2, rise + lacking / 2
    placed = [(base, 0.0, 0.0)]
    placed += [(lower, base.width - base.overhang, drop)] if lower else []
    placed += [(upper, base.width, -rise)] if upper else []
    return _together(placed, max(x + part.width for part, x, _ in placed) + _AFTER_SCRIPT * em)


def _fraction(above: Typeset, below: Typeset, em: float, is_displayed: bool) -> Typeset:
    width, clear = max(above.width, below.width) + _CLEAR * em, (_CLEAR + _RULE / 2) * em
    rise, drop = (shift * em for shift in _SHIFTS[is_displayed])
    rise, drop = max(rise, _AXIS * em + clear + above.descent), max(drop, clear + below.ascent - _AXIS * em)
    rule = Typeset((Mark(0, -(_AXIS + _RULE / 2) * em, "", "", width),), width, 0, 0)
    parts = (rule, 0.0), (above, -rise), (below, drop)
    width += _CLEAR * em
    return _together([(part, (width - part.width) / 2, y) for part, y in parts], width)


def _together(placed: Iterable[tuple[Typeset, float, float]], width: float) -> Typeset:
    marks, ascent, descent = [], 0.0, 0.0
    for part, x, y in placed:
        marks += [Mark(mark.x + x, mark.y + y, *mark[2:]) for mark in part.marks]
        ascent, descent = max(ascent, part.ascent - y), max(descent, part.descent + y)
    return Typeset(marks, width, ascent, descent)
