"""Index labels: their sizes, and their outlines."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass
from functools import cache
from math import cos, sin, tau

from autodiag.render import style
from autodiag.render.primitives import Point
from autodiag.render.text.outlines import glyph, relative_path


@dataclass(frozen=True, eq=False)
class Lettering:
    """One label, measured from the centre of its ink."""

    half_width: float
    half_height: float
    hull: tuple[Point, ...]
    """Its outermost point in each of a dozen directions. Italics leave two corners of their box empty."""
    origin: Point
    """Where the baseline of its letter starts."""
    start: Point
    """Where `outline` starts."""
    outline: str
    """SVG path data in relative moves."""


@cache
def italic(letter: str) -> str:
    """The mathematical italic form of a Latin or Greek letter."""
    if letter == "h":
        return "\N{PLANCK CONSTANT}"
    _, case, _, name = unicodedata.name(letter).split(maxsplit=3)
    return unicodedata.lookup(f"MATHEMATICAL ITALIC {case} {name}")


@cache
def lettering(index: str) -> Lettering:
    """An index such as a or B1: an italic letter, and any digits as a subscript."""
    letter = glyph(italic(index[0]), style.LABEL_SIZE)
    pieces, pen = list(letter.pieces), complex(letter.advance, style.SUBSCRIPT_DROP)
    for digit in (glyph(each, style.SUBSCRIPT_SIZE) for each in index[1:]):
        pieces += digit.moved(pen)
        pen += digit.advance
    ends = [piece.knots[-1] for piece in pieces]
    curves = [(a, *piece.knots) for a, piece in zip(ends, pieces[1:], strict=False) if piece.command == "q"]
    ink = ends + [(start + 2 * control + end) / 4 for start, control, end in curves]
    xs, ys = [point.real for point in ink], [point.imag for point in ink]
    x, y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    points = [(point.real - x, point.imag - y) for point in ink]
    return Lettering(
        hull=tuple(_outermost(points, tau * k / 12) for k in range(12)),
        half_width=max(xs) - x,
        half_height=max(ys) - y,
        origin=(-x, -y),
        start=points[0],
        outline=relative_path(pieces),
    )


def _outermost(points: list[Point], angle: float) -> Point:
    return max(points, key=lambda point: point[0] * cos(angle) + point[1] * sin(angle))
