"""Write each method's pages and downloads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from autodiag.algebra.formats import FORMATS, format_method
from autodiag.algebra.scaling import Scaling
from autodiag.diagram.wiring import Wiring
from autodiag.theory.model import Method
from autodiag.website import addresses
from autodiag.website.content.entries import Entry, FormKey
from autodiag.website.content.figures import Shown, as_drawn
from autodiag.website.content.outline import Card, Outline, Section
from autodiag.website.output.writer import Writer
from autodiag.website.pages.equation_figures import EquationFigure

DOWNLOADS = {"json": "JSON", "latex": "LaTeX", "numpy": "NumPy"}


@dataclass(frozen=True)
class Downloads:
    """A method's equations as drawn, in each format, for any process to write."""

    method: Method
    wirings: Mapping[str, Wiring]
    size: int = 0

    def write(self, writer: Writer) -> None:
        equations = tuple(
            replace(equation, terms=tuple(as_drawn(t, self.wirings[t.topology.hash]) for t in equation.terms))
            for equation in self.method.equations
        )
        drawn = replace(self.method, equations=equations)
        for format_ in DOWNLOADS:
            writer.file(
                _download(drawn, format_), format_method(drawn, format_, notation=writer.site.notation)
            )


def write_method(
    outline: Outline,
    shown: Mapping[FormKey, Shown],
    pages: Mapping[str, Entry],
    figures: Mapping[tuple[str, str], Sequence[EquationFigure]],
    methods: Mapping[str, Method],
    writer: Writer,
) -> None:
    """The mappings are those of the whole site, whose parts must have been written."""

    def shown_on(card: Card) -> Shown:
        return shown[FormKey.of(card.term)]

    def figures_of(section: Section) -> dict[str, str]:
        files = (file for it in figures.get((method.name, section.anchor), ()) for file in it.files.items())
        return {label: address for label, address in files if address in writer.links.anchors}

    method, comparison, cards = outline.method, outline.comparison, list(outline.cards())
    operators = {operator.at(0) for card in cards for operator in card.term.topology.operators}
    dearest, usual = method_scaling(outline, shown), outline.usual_cost
    sheaves = dict.fromkeys(pages[card.term.topology.hash].sheaf for card in cards)
    # Every page offers the same filters, so that they carry over from one to the next.
    context = {
        "method": method,
        "outline": outline,
        "parent_on_site": comparison is not None and comparison.parent.name in methods,
        "other_form": other_form(method, methods),
        "scaling": dearest,
        "usual": usual if usual and dearest and usual < dearest else None,
        "figures_of": figures_of,
        "sheaves": list(sheaves) if outline.shows_hugenholtz else [],
        "downloads": {label: _download(method, format_) for format_, label in DOWNLOADS.items()},
        "operators": [operator.name for operator in sorted(operators, key=lambda operator: operator.order)],
        "scalings": sorted({shown_on(card).figure.scaling for card in cards}),
        "any_vanishes": any(card.vanishes for card in cards),
        "shown_on": shown_on,
    }
    for page in outline.pages:
        writer.page(page.address, "method.html", page=page, **context)


def other_form(method: Method, methods: Mapping[str, Method]) -> Method | None:
    """The spin-orbital form of a closed-shell method, or the other way round, if it is among `methods`."""
    if method.closed_shell:
        return methods.get(method.spin_orbital or "")
    return next((other for other in methods.values() if other.spin_orbital == method.name), None)


def method_scaling(outline: Outline, shown: Mapping[FormKey, Shown]) -> Scaling | None:
    """That of its costliest term, if it has any terms."""
    return max((shown[FormKey.of(card.term)].figure.scaling for card in outline.cards()), default=None)


def _download(method: Method, format_: str) -> str:
    return addresses.method_file(method.name, f"equations{FORMATS[format_].suffix}")
