"""Each equation as one figure, for a paper, where it fits a page."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from autodiag.errors import LimitError
from autodiag.render.figures.figure import CM, equation_sum, lay_out, may_fit_a_page
from autodiag.render.figures.formats import FIGURE_FORMATS
from autodiag.routing.layout import Layout, Routed
from autodiag.theory.model import Equation
from autodiag.website import addresses
from autodiag.website.content.outline import Outline
from autodiag.website.output.record import digest
from autodiag.website.output.writer import Writer

_PAGE = 25.7 * CM
"""The height of A4 within margins of 2 cm, as the figures' 17 cm is its width."""
_MOST_TERMS = 100
"""No page holds more, in any style."""
_FORMATS = {"svg": ("SVG", ".svg"), "tikz": ("TikZ", ".tex")}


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
        return {style + label: self.stem + suffix for label, suffix in _FORMATS.values()}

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
            for format_, (_, suffix) in _FORMATS.items():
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
            content = replace(equation, definition="") if equation.equals or equation.block else equation
            own = {term.topology.hash: layouts[term.topology.hash].layout for term in equation.terms}
            for style in ("goldstone", "hugenholtz") if outline.shows_hugenholtz else ("goldstone",):
                stem = addresses.equation_figure(outline.method.name, section.anchor, style)
                figure = made.setdefault(
                    digest(content, style), EquationFigure(outline.method.name, equation, own, style, stem)
                )
                found.setdefault((outline.method.name, section.anchor), []).append(figure)
    return found
