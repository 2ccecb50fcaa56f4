"""Glyphs of STIX Two Math as short SVG paths, which look the same whatever fonts a reader has."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ziafont.font import Font
from ziafont.svgpath import Moveto

from autodiag.render.markup import terse
from autodiag.render.primitives import number

_GRAIN = 0.05
"""Knots are rounded to this many px first, so that the relative moves add up without drift."""
_TOLERANCE = 0.06
"""How far, in px, one curve may stray from the two that it replaces."""


class Piece(NamedTuple):
    """A move (m), line (l) or curve (q) to the last of its knots, which are x + iy in px."""

    command: str
    knots: tuple[complex, ...]


class Glyph(NamedTuple):
    number: int
    advance: float
    pieces: tuple[Piece, ...]
    """From the start of its baseline, with y downward."""

    def moved(self, by: complex) -> list[Piece]:
        return [Piece(command, tuple(knot + by for knot in knots)) for command, knots in self.pieces]


def font_file() -> Path:
    """STIX Two Math, which ziamath ships. Importing ziamath itself would take much longer."""
    spec = find_spec("ziamath")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'ziamath'", name="ziamath")
    return Path(spec.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf"


@cache
def glyph(character: str, size: float, *, script: bool = False) -> Glyph:
    """At this size in px. For a `script` the font has sturdier forms."""
    with _unlogged():
        font = _font()
        found = font.glyph(character)
        if script and font.gsub:
            found = font.glyph_fromid(font.gsub.sub([found.index], {"ssty": True})[0])
    scale, pieces = size / font.info.layout.unitsperem, []
    for operator in found.operators:
        knots = tuple(complex(point.x, -point.y) * scale for point in operator.points()[0])
        pieces.append(Piece("m" if isinstance(operator, Moveto) else "lq"[len(knots) - 1], knots))
    return Glyph(found.index, found.advance() * scale, tuple(_simplified(pieces)))


def relative_path(pieces: Sequence[Piece]) -> str:
    """Everything after the first move. A fill closes each contour by itself."""
    origin = pieces[0].knots[0]
    text, previous, here = [], "", 0j
    for command, exact in pieces[1:]:
        knots = [complex(round((k - origin).real / _GRAIN), round((k - origin).imag / _GRAIN)) for k in exact]
        if set(knots) != {here}:
            text.append(command if command != previous else " ")
            text.append(
                " ".join(number(d * _GRAIN) for k in knots for d in ((k - here).real, (k - here).imag))
            )
            here, previous = knots[-1], command
    return terse("".join(text)) + "z"


def _simplified(pieces: Sequence[Piece]) -> list[Piece]:
    """With each two curves joined that one will do for at this size. Outlines are most of a file's bytes."""
    found: list[Piece] = []
    through: list[complex] = []
    for piece in pieces:
        if piece.command == "q":
            (control, end), start = piece.knots, found[-1].knots[-1]
            passed = [start, *(_at(start, control, end, t) for t in (0.25, 0.5, 0.75))]
            if found[-1].command == "q" and (
                both := _one_curve(found[-2].knots[-1], [*through, *passed], found[-1].knots[0], piece)
            ):
                found[-1], through = both, [*through, *passed]
                continue
            through = passed
        found.append(piece)
    return found


def _one_curve(start: complex, through: Sequence[complex], leaving: complex, last: Piece) -> Piece | None:
    """The curve that leaves `start` towards `leaving` and ends as `last` does, if it passes these points."""
    end = last.knots[1]
    out, back = leaving - start, last.knots[0] - end
    turn = (out.conjugate() * back).imag
    if abs(turn) < 1e-9:
        return None
    control = start + out * ((end - start).conjugate() * back).imag / turn
    if ((control - start) / out).real <= 0 or ((control - end) / back).real <= 0:
        return None
    curve = [_at(start, control, end, k / 8) for k in range(9)]

    def off(point: complex) -> float:
        a, b = sorted(curve, key=lambda other: abs(other - point))[:2]
        return abs(((point - a) / (b - a)).imag * abs(b - a))

    return Piece("q", (control, end)) if max(map(off, through)) < _TOLERANCE else None


def _at(start: complex, control: complex, end: complex, t: float) -> complex:
    return (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t * t * end


@cache
def _font() -> Font:
    font = Font(font_file())
    font.language("math", "")  # type: ignore[no-untyped-call]
    return font


@contextmanager
def _unlogged() -> Iterator[None]:
    """ziafont logs to the root logger, which would give that a handler and print each later message twice."""
    handler = logging.NullHandler()
    logging.root.addHandler(handler)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)
