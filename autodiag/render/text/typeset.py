"""Formulas for figures and booklets: measured, wrapped between their factors, and in both SVG and LaTeX."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple
from xml.etree import ElementTree

from autodiag.diagram.term import Term
from autodiag.notation.latex import left_side_latex, term_parts
from autodiag.notation.mathml import left_side_mathml, term_mathml
from autodiag.notation.notation import Notation
from autodiag.render.markup import translated
from autodiag.render.text.maths import set_mathml
from autodiag.theory.model import Equation

SIZE = 14
"""Of a formula's letters, in px."""
SIGN_SIZE = 20
"""Of the signs between diagrams, and of the left-hand side."""
_SPACE, _SIGN_SPACE = SIZE / 6, SIGN_SIZE / 4
_MOST_LINES = 4
_DEEP = 0.6
"""In ems. Only a fraction with a denominator reaches further below the baseline."""


class Maths(NamedTuple):
    """A formula or a part of one, which starts at the origin, on its baseline."""

    pieces: tuple[tuple[float, str], ...]
    """The x and the markup of each factor."""
    glyphs: frozenset[str]
    """The definitions that the markup refers to."""
    latex: str
    width: float
    ascent: float
    descent: float

    def at(self, x: float, y: float) -> str:
        return "".join(translated(markup, x + offset, y) for offset, markup in self.pieces)


def factors(term: Term, notation: Notation) -> list[Maths]:
    """A term's factors."""
    children = ElementTree.fromstring(term_mathml(term, notation))
    return [_factor(child, latex) for child, latex in zip(children, term_parts(term, notation), strict=True)]


def left_side(equation: Equation, notation: Notation) -> Maths:
    """What its sum of diagrams equals; if it has no diagrams, the whole equation."""
    left = _large(left_side_mathml(equation, notation), left_side_latex(equation, notation))
    return left if equation.terms else joined([left, _sign("=", "="), _number(Fraction(0))], _SIGN_SPACE)


def sign(factor: Fraction, *, is_first: bool) -> Maths:
    """What stands before a diagram that an equation holds `factor` times."""
    parts = [_sign("=", "{=}")] if is_first else []
    if factor < 0 or not is_first:
        parts.append(_sign("−", "{-}") if factor < 0 else _sign("+", "{+}"))
    return joined(parts if abs(factor) == 1 else [*parts, _number(abs(factor))], _SIGN_SPACE)


def joined(parts: Sequence[Maths], space: float = _SPACE) -> Maths:
    """Side by side on one baseline."""
    starts = accumulate((part.width + space for part in parts), initial=0.0)
    return Maths(
        tuple(
            (start + x, markup)
            for part, start in zip(parts, starts, strict=False)
            for x, markup in part.pieces
        ),
        frozenset().union(*(part.glyphs for part in parts)),
        r"\,".join(part.latex for part in parts),
        _width(parts, space),
        max(part.ascent for part in parts),
        max(part.descent for part in parts),
    )


def wrapped(parts: Sequence[Maths], width: float) -> list[Maths]:
    """In as few lines as fit the width: with its fractions together, broken after the sum, or evenly."""

    def rank(lines: list[Sequence[Maths]]) -> tuple[bool, int, bool, float]:
        widest = max(map(_width, lines))
        if widest > width:
            return True, 0, False, widest
        tall = sum(any(part.descent > SIZE * _DEEP for part in line) for line in lines)
        return False, tall, not lines[0][-1].latex.startswith(r"\sum"), widest

    best = [parts]
    for breaks in range(1, min(len(parts), _MOST_LINES)):
        if max(map(_width, best)) <= width:
            break
        choices = combinations(range(1, len(parts)), breaks)
        best = min(([parts[a:b] for a, b in pairwise((0, *at, len(parts)))] for at in choices), key=rank)
    return [joined(line) for line in best if line]


def _width(parts: Sequence[Maths], space: float = _SPACE) -> float:
    return sum([part.width + space for part in parts]) - space


def _sign(text: str, latex: str) -> Maths:
    return _large(f"<math><mtext>{text}</mtext></math>", latex)


def _number(size: Fraction) -> Maths:
    above, below = size.as_integer_ratio()
    if below == 1:
        return _large(f"<math><mn>{above}</mn></math>", str(above))
    mathml = f'<math><mfrac displaystyle="false"><mn>{above}</mn><mn>{below}</mn></mfrac></math>'
    return _large(mathml, rf"\frac{{{above}}}{{{below}}}")


_FACTORS: dict[str, Maths] = {}
"""By their LaTeX. A method repeats its factors."""


def _factor(node: ElementTree.Element, latex: str) -> Maths:
    if latex not in _FACTORS:
        is_quotient = node.tag == "mfrac" and "displaystyle" not in node.attrib
        _FACTORS[latex] = _set(node, rf"{{\displaystyle{latex}}}" if is_quotient else latex, SIZE)
    return _FACTORS[latex]


@lru_cache(maxsize=256)
def _large(mathml: str, latex: str) -> Maths:
    return _set(ElementTree.fromstring(mathml), latex, SIGN_SIZE)


def _set(node: ElementTree.Element, latex: str, size: float) -> Maths:
    found = set_mathml(node, size)
    glyphs = frozenset(mark.definition for mark in found.marks)
    return Maths(((0, found.markup(size)),), glyphs, latex, found.width, found.ascent, found.descent)
