"""Write each method's pages and downloads, and each equation as one figure where that fits a page."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from autodiag.atlas.formats import FORMATS, format_method
from autodiag.diagram.wiring import Wiring
from autodiag.errors import LimitError
from autodiag.render.figures.figure import CM, equation_sum, lay_out, may_fit_a_page
from autodiag.render.figures.formats import FIGURE_FORMATS
from autodiag.routing.layout import Layout, Routed
from autodiag.theory.model import Equation, Method, Role
from autodiag.website import addresses
from autodiag.website.content.contents import Contents
from autodiag.website.content.figures import as_drawn
from autodiag.website.content.outline import Outline, Section
from autodiag.website.output.record import digest
from autodiag.website.output.writer import Writer

DOWNLOADS = {"json": "JSON", "latex": "LaTeX", "numpy": "NumPy"}
_PAGE = 25.7 * CM
"""The height of A4 within margins of 2 cm, as the figures' 17 cm is its width."""
_MOST_TERMS = 100
"""No page holds more, in any style."""
_FIGURE_FILES = {"svg": ("SVG", ".svg"), "tikz": ("TikZ", ".tex")}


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


@dataclass(frozen=True)
class EquationFigure:
    method: str
    """The first method that has the equation."""
    equation: Equation
    layouts: Mapping[str, Layout]
    style: str
    stem: str
    """Its address, without a suffix."""
    size: int = 0

    @property
    def files(self) -> dict[str, str]:
        """The address of each file, by the text of its link, such as "Hugenholtz SVG"."""
        style = "" if self.style == "goldstone" else f"{self.style.title()} "
        return {style + label: self.stem + suffix for label, suffix in _FIGURE_FILES.values()}

    def write(self, writer: Writer) -> None:
        """Write its files if it fits a page."""
        sums = [equation_sum(self.equation, self.layouts, writer.site.notation)]
        if self.style == "goldstone" and not may_fit_a_page(sums[0]):
            return
        try:
            figure = lay_out(
                f"{self.equation.title}, as a sum of diagrams", sums, height=_PAGE, style=self.style
            )
        except LimitError:
            return
        if len(figure.pages) == 1:
            for format_, (_, suffix) in _FIGURE_FILES.items():
                writer.file(self.stem + suffix, FIGURE_FORMATS[format_](figure))


def equation_figures(
    outlines: Iterable[Outline], layouts: Mapping[str, Routed]
) -> dict[tuple[str, str], list[EquationFigure]]:
    """By a method's name and an equation's anchor. Methods that share an equation share the first's files."""
    made: dict[str, EquationFigure] = {}
    found: dict[tuple[str, str], list[EquationFigure]] = {}
    for outline in outlines:
        for _, section in outline.sections():
            if not 0 < len(section.cards) == section.total <= _MOST_TERMS:
                continue
            # In the order of the page. The definition shows only where nothing else can stand on the left.
            equation = replace(section.equation, terms=tuple(card.term for card in section.cards))
            content = (
                replace(equation, definition="")
                if equation.equals or equation.role is Role.ELEMENT
                else equation
            )
            own = {term.topology.hash: layouts[term.topology.hash].layout for term in equation.terms}
            for style in ("goldstone", "hugenholtz") if outline.shows_hugenholtz else ("goldstone",):
                stem = addresses.equation_figure(outline.method.name, section.anchor, style)
                figure = made.setdefault(
                    digest(content, style), EquationFigure(outline.method.name, equation, own, style, stem)
                )
                found.setdefault((outline.method.name, section.anchor), []).append(figure)
    return found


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
    costliest, usual = contents.scaling(outline), outline.usual_cost
    bundles = dict.fromkeys(contents.entries[card.term.topology.hash].bundle for card in cards)
    # Every page offers the same filters, so that they carry over from one to the next.
    context = {
        "method": method,
        "outline": outline,
        "parent_on_site": comparison is not None and comparison.parent.name in contents.outlines,
        "forms": contents.in_all_orbitals(method),
        "scaling": costliest,
        "usual": usual if usual and costliest and usual < costliest else None,
        "figures_of": figures_of,
        "bundles": list(bundles) if outline.shows_hugenholtz else [],
        "downloads": {label: _download(method, format_) for format_, label in DOWNLOADS.items()},
        "operators": [operator.name for operator in sorted(method.operators, key=attrgetter("order"))],
        "scalings": sorted({contents.figure(card.term).scaling for card in cards}),
        "any_vanishes": any(card.vanishes for card in cards),
        "contents": contents,
    }
    for page in outline.pages:
        writer.page(page.address, "method.html", page=page, **context)


def _download(method: Method, format_: str) -> str:
    return addresses.method_file(method.name, f"equations{FORMATS[format_].suffix}")
