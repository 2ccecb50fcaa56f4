"""Write each method's pages and downloads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from autodiag.atlas.formats import FORMATS, format_method
from autodiag.diagram.wiring import Wiring
from autodiag.theory.model import Method
from autodiag.website import addresses
from autodiag.website.content.contents import Contents
from autodiag.website.content.figures import as_drawn
from autodiag.website.content.outline import Outline, Section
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
    contents: Contents,
    figures: Mapping[tuple[str, str], Sequence[EquationFigure]],
    writer: Writer,
) -> None:
    """The `figures` must have been written, since only those that fit a page have files to link to."""

    def figures_of(section: Section) -> dict[str, str]:
        files = (file for it in figures.get((method.name, section.anchor), ()) for file in it.files.items())
        return {label: address for label, address in files if address in writer.links.anchors}

    method, comparison, cards = outline.method, outline.comparison, list(outline.cards())
    operators = {operator.at(0) for card in cards for operator in card.term.topology.operators}
    costliest, usual = contents.scaling(outline), outline.usual_cost
    bundles = dict.fromkeys(contents.entries[card.term.topology.hash].bundle for card in cards)
    # Every page offers the same filters, so that they carry over from one to the next.
    context = {
        "method": method,
        "outline": outline,
        "parent_on_site": comparison is not None and comparison.parent.name in contents.outlines,
        "forms": contents.forms(method),
        "scaling": costliest,
        "usual": usual if usual and costliest and usual < costliest else None,
        "figures_of": figures_of,
        "bundles": list(bundles) if outline.shows_hugenholtz else [],
        "downloads": {label: _download(method, format_) for format_, label in DOWNLOADS.items()},
        "operators": [operator.name for operator in sorted(operators, key=lambda operator: operator.order)],
        "scalings": sorted({contents.shown(card.term).figure.scaling for card in cards}),
        "any_vanishes": any(card.vanishes for card in cards),
        "contents": contents,
    }
    for page in outline.pages:
        writer.page(page.address, "method.html", page=page, **context)


def _download(method: Method, format_: str) -> str:
    return addresses.method_file(method.name, f"equations{FORMATS[format_].suffix}")
