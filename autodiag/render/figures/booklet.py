"""One PDF of many diagrams, each above its formula. It needs no TeX."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from autodiag.algebra.notation import Notation
from autodiag.diagram.term import HOLE_LETTERS, PARTICLE_LETTERS, Term, is_particle
from autodiag.render.convert import pdf
from autodiag.render.figures.sheet import Block, Card, Paper, pages, text_block
from autodiag.render.scene import Drawn, draw
from autodiag.render.text.typeset import Maths, factors, wrapped
from autodiag.routing.layout import Layout

_A4_POINTS = 595.28
_A4 = Paper(width=840, height=1188, margin=60, scale=0.85)
_USUAL_ASCENT = 17.0
_USUAL_DESCENT = 9.0

_OPERATORS = {
    "goldstone": {
        "fvw": "A dashed line is an interaction: f if it ends in a cross.",
        "t": "A solid bar is t, or t† above its lines.",
        "r": "A hollow bar is r.",
        "l": "A grey bar is l or λ.",
        "d": "Open circles on a dotted line are the density's operator, and its lines are external.",
    },
    "hugenholtz": {
        "fvw": "A solid dot is an interaction. A dot hides the order of its lines, and with that the sign.",
        "t": "An open dot is t, or t† above its lines.",
        "r": "A ringed dot is r.",
        "l": "A grey dot is l or λ.",
        "d": "A double ring is the density's operator, and its lines are external.",
    },
}
"""For each style, by the first letters of the tensors."""


def booklet(
    title: str,
    sections: Sequence[tuple[str, Sequence[Drawn | tuple[Term, Layout]]]],
    *,
    caveat: str = "",
    style: str = "goldstone",
    **look: Any,
) -> bytes:
    """A4 pages of each section's diagrams under its name, with their formulas as drawn and their hashes.

    `look` holds the other options of `draw`. A `caveat` stands under the title and on every page.
    """
    listed = [
        (name, [Drawn(term.as_drawn(layout.wiring), layout, *rest) for term, layout, *rest in section])
        for name, section in sections
    ]

    def card(term: Term, layout: Layout, notation: Notation) -> Card:
        lines = wrapped(factors(term, notation), _A4.width - 2 * _A4.margin)
        caption = [*map(_block, lines), text_block(term.topology.hash, 9)]
        return Card(draw(term, layout, notation=notation, style=style, **look), caption)

    cards = [(name, [card(*drawn) for drawn in section]) for name, section in listed]
    key = _key([drawn for _, section in listed for drawn in section], style)
    named = f"{title} ({caveat})" if caveat else title
    return pdf(pages(title, cards, _A4, key, caveat), named, _A4_POINTS / _A4.width)


def _key(diagrams: Sequence[Drawn], style: str) -> list[str]:
    """What a reader needs to be told about these diagrams and formulas."""
    terms = [drawn.term for drawn in diagrams]
    shown = {
        (index, label) for term, _, notation in diagrams for index, label in notation.labels(term).items()
    }
    particles, holes = "a to h", "i to o"
    if any(
        label[0].lower() not in (PARTICLE_LETTERS if is_particle(index) else HOLE_LETTERS)
        for index, label in shown
    ):
        particles, holes = (
            ", ".join(sorted({label[0] for index, label in shown if is_particle(index) == up}))
            for up in (True, False)
        )
    capitals = "; capitals are external" * all(index == label for index, label in shown)
    notes = [f"Time runs upward. Particles ({particles}) point up and holes ({holes}) down{capitals}."]
    used = {operator.tensor[0] for term in terms for operator in term.topology.operators}
    notes += [note for tensors, note in _OPERATORS[style].items() if used & set(tensors)]
    if any(term.topology.closed_shell for term in terms):
        notes.append(
            "The orbitals are spatial: nothing is antisymmetrised, and each closed loop is a factor of 2."
        )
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


def _block(line: Maths) -> Block:
    """On a baseline that most formulas share."""
    baseline = max(_USUAL_ASCENT, line.ascent)
    return Block(line.at(0, baseline), line.width, baseline + max(_USUAL_DESCENT, line.descent), line.glyphs)
