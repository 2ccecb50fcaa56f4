"""The home page: one equation drawn, and the methods by family, each family with a typical diagram."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

from autodiag.diagram.term import Term
from autodiag.query.names import names_of
from autodiag.theory.methods import derive
from autodiag.website import addresses
from autodiag.website.content.contents import Contents
from autodiag.website.content.figures import Shown
from autodiag.website.content.outline import Outline, outline_of
from autodiag.website.output.writer import Writer
from autodiag.website.pages.guide import examples

_SHOWPIECE = "ccd"
_WIDEST, _TALLEST, _LINES = 300, 200, 7
"""A family's picture should be no larger than this, in px, and have about this many lines."""


@cache
def showpiece() -> Outline:
    """The method whose last equation the home page draws."""
    return outline_of(derive(_SHOWPIECE), None)


def write_home(contents: Contents, writer: Writer) -> None:
    method = showpiece().method
    *_, (_, section) = showpiece().sections()
    sections = contents.outlines[method.name].sections() if method.name in contents.outlines else ()
    places = (f"{page.address}#{there.anchor}" for page, there in sections if there.anchor == section.anchor)
    families = _families(contents)
    writer.page(
        addresses.HOME,
        "home.html",
        contents=contents,
        families=families,
        pictures=_pictures(families, contents),
        suggestions=_suggestions(contents),
        ring=contents.shown(examples()["ring"]),
        showpiece={
            "title": f"The {method.title} {section.equation.title} equation",
            "address": next(places, None),
            "terms": [contents.shown(card.term) for card in section.cards],
        },
    )


def _suggestions(contents: Contents) -> list[str]:
    """A name, an equation and a product that this site has."""
    outlines, entries = list(contents.outlines.values()), contents.entries.values()
    names = [entry.names[0] for entry in entries if entry.names and not entry.topology.parent]
    equations = [f"{o.method.title} {o.method.equations[-1].title}" for o in outlines[:2] if o.method.terms]
    products = [entry.topology.product for entry in entries if len(entry.topology.operators) == 3]
    return [*sorted(names, key=len)[:1], *equations[-1:], *products[:1]]


def _families(contents: Contents) -> dict[str, list[Outline]]:
    """A method in other orbitals shares the row of its spin-orbital form, if the site has that."""
    families: dict[str, list[Outline]] = {}
    for outline in contents.outlines.values():
        if contents.in_all_orbitals(outline.method)[0] is outline.method:
            families.setdefault(outline.method.family, []).append(outline)
    return families


def _pictures(families: Mapping[str, Sequence[Outline]], contents: Contents) -> dict[str, Shown]:
    """For each family that has diagrams, one that is typical of it."""
    seen: set[str] = set()
    taken: set[str] = set()

    def unsuitability(term: Term) -> tuple[object, ...]:
        """Best is a plain, connected picture with the operators that no family above it has."""
        topology, routed = term.topology, contents.layouts[term.topology.hash]
        figure = contents.figure(term)
        return (
            topology.hash in taken,
            topology.hash in seen,
            figure.width > _WIDEST or figure.height > _TALLEST or len(topology.parts) > 1,
            routed.crossings,
            not names_of(topology),
            any(operator.spec.is_fock for operator in topology.operators),
            abs(len(routed.layout.wiring) - _LINES) // 2,
            -len({operator.spec for operator in topology.operators}),
            -routed.loops,
            len(topology.operators),
        )

    pictures = {}
    for family, outlines in families.items():
        terms = [card.term for outline in outlines for card in outline.cards()]
        if best := min(terms, key=unsuitability, default=None):
            pictures[family] = contents.shown(best)
            taken.add(best.topology.hash)
        seen.update(term.topology.hash for term in terms)
    return pictures
