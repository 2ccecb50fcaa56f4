"""One PDF of many diagrams, each above its formula. It needs no TeX."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from autodiag.diagram.term import Term
from autodiag.notation.notation import Notation
from autodiag.operators.kinds import KINDS
from autodiag.render.exports import pdf
from autodiag.render.figures.sheet import Panel, Paper, SheetCard, pages, text_block
from autodiag.render.scene import Drawn, draw
from autodiag.render.style import KEYS
from autodiag.render.text.typeset import Maths, factors, wrapped
from autodiag.routing.layout import Layout
from autodiag.tensors.indices import HOLE, PARTICLE, space_of_letter

_A4_POINTS = 595.28
_A4 = Paper(width=840, height=1188, margin=60, scale=0.85)
_USUAL_ASCENT = 17.0
_USUAL_DESCENT = 9.0


def booklet(
    title: str,
    sections: Sequence[tuple[str, Sequence[Drawn]]],
    *,
    caveat: str = "",
    style: str = "goldstone",
    **look: Any,
) -> bytes:
    """A4 pages of each section's diagrams under its name, with their formulas as drawn and their hashes.

    `look` holds the other options of `draw`. A `caveat` stands under the title and on every page.
    """

    def card(term: Term, layout: Layout, notation: Notation) -> SheetCard:
        term = term.as_drawn(layout.wiring)
        lines = wrapped(factors(term, notation), _A4.width - 2 * _A4.margin)
        caption = [*map(_panel, lines), text_block(term.topology.hash, 9)]
        return SheetCard(draw(term, layout, notation=notation, style=style, **look), caption)

    cards = [(name, [card(*drawn) for drawn in section]) for name, section in sections]
    key = _key([drawn for _, section in sections for drawn in section], style)
    named = f"{title} ({caveat})" if caveat else title
    return pdf(pages(title, cards, _A4, key, caveat), named, _A4_POINTS / _A4.width)


def _key(diagrams: Sequence[Drawn], style: str) -> list[str]:
    """What a reader needs to be told about these diagrams and formulas."""
    terms = [drawn.term for drawn in diagrams]
    shown = {label for term, _, notation in diagrams for label in notation.labels(term).values()}
    particles, holes = "a to h", "i to o"
    if any(space_of_letter(label.text[0].lower()) is not label.space for label in shown):
        particles, holes = (
            ", ".join(sorted({label.text[0] for label in shown if label.space is space}))
            for space in (PARTICLE, HOLE)
        )
    capitals = "; capitals are external" * all(label.name == label.text for label in shown)
    notes = [f"Time runs upward. Particles ({particles}) point up and holes ({holes}) down{capitals}."]
    used = sorted({operator.spec for term in terms for operator in term.topology.operators})
    crossed = " or ".join(kind.caption for kind in KINDS.values() if kind.cross)
    for stroke, sentence in KEYS[style].items():
        if captions := dict.fromkeys(kind.caption for kind in used if kind.stroke == stroke):
            notes.append(sentence.format(captions=" or ".join(captions), crossed=crossed))
    notes += filter(None, dict.fromkeys(term.orbitals.drawing_rule for term in terms))
    if any(term.substitutions for term in terms):
        notes.append("f is the Fock matrix without its diagonal.")
    if any(term.cuts for term in terms):
        notes.append("D is the sum of the orbital energies of its holes less that of its particles.")
    if any(term.permutations for term in terms):
        notes.append(
            "P(i/jk) is the signed sum over the ways to deal indices into such groups; P(ij) is P(i/j)."
        )
    if any(term.symmetrisers for term in terms):
        notes.append("P(ai,bj) is the plain sum over all orders of its pairs of indices.")
    return notes


def _panel(line: Maths) -> Panel:
    """On a baseline that most formulas share."""
    baseline = max(_USUAL_ASCENT, line.ascent)
    return Panel(line.at(0, baseline), line.width, baseline + max(_USUAL_DESCENT, line.descent), line.glyphs)
