"""Write the page and the SVG file of each diagram. This is most of a build, so it runs in batches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, repeat
from typing import NamedTuple
from urllib.parse import quote

from autodiag import __version__
from autodiag.codegen.einsum import einsum_statements
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.errors import LimitError
from autodiag.notation.formula import Part, labelled_part
from autodiag.notation.latex import term_latex
from autodiag.notation.latex_text import latex_text
from autodiag.notation.notation import Notation
from autodiag.query.names import named
from autodiag.render.primitives import Scene
from autodiag.render.scene import draw
from autodiag.render.svg import svg
from autodiag.render.tikz import tikz_body
from autodiag.routing.layout import Routed
from autodiag.routing.weights import TERMS
from autodiag.website import addresses
from autodiag.website.content.entries import Entry, Form, FormKey
from autodiag.website.content.figures import Shown, TermFigure, as_drawn, pack
from autodiag.website.content.relatives import Relatives
from autodiag.website.output.writer import Writer
from autodiag.website.templating import Site, render


@dataclass(frozen=True)
class DiagramBatch:
    """Some diagrams with all that their pages need, so that any process can write them."""

    entries: Sequence[Entry]
    """The diagrams of one bundle."""
    relatives: Mapping[str, Relatives]
    layouts: Mapping[str, Routed]
    """By hash: of these diagrams, and of the others that their pages write out."""
    linked: Sequence[tuple[FormKey, str]]
    """The address of each term of their substitutions that has a page."""

    @property
    def size(self) -> int:
        return len(self.entries)

    def write(self, writer: Writer) -> None:
        """Each step is taken for all diagrams before the next, which keeps it in the processor's caches."""
        notation = writer.site.notation
        keys = [(entry.topology.hash, k) for entry in self.entries for k in range(1, len(entry.forms) + 1)]
        forms = [form for entry in self.entries for form in entry.forms]
        terms = [self._as_drawn(form.term) for form in forms]
        scenes = [self._draw(term, notation, "goldstone") for term in terms]
        dots = [
            self._draw(term, notation, "hugenholtz") if form.shows_hugenholtz else None
            for form, term in zip(forms, terms, strict=True)
        ]
        files = {addresses.diagram_svg(*key): svg(scene) for key, scene in zip(keys, scenes, strict=True)}
        figures = list(map(TermFigure.of, terms, scenes, repeat(notation), dots))
        latex, tikz = [term_latex(term, notation) for term in terms], list(map(tikz_body, scenes))
        views = map(_FormView, forms, terms, figures, latex, tikz, list(map(_einsum, terms)))
        for entry in self.entries:
            address = addresses.diagram_page(entry.topology.hash)
            files[address] = self._page(address, entry, list(islice(views, len(entry.forms))), writer.site)
        bundle, names = self.entries[0].bundle, [f"{hash_}-{number}" for hash_, number in keys]
        files[bundle] = pack(bundle, dict(zip(names, figures, strict=True)))
        for address, content in files.items():
            writer.file(address, content)

    def _page(self, address: str, entry: Entry, views: list[_FormView], site: Site) -> str:
        routed, relatives = self.layouts[entry.topology.hash], self.relatives[entry.topology.hash]
        # Of its Goldstone diagrams, the direct one is its own picture. The others come from it by exchanges.
        goldstones = [self._as_drawn(term) for term in relatives.goldstones]
        direct = goldstones and goldstones[0].orbitals.form_of(entry.topology, routed.layout.wiring)
        return render(
            site,
            address,
            "diagram.html",
            entry=entry,
            views=views,
            hugenholtz=next(filter(None, (view.figure.hugenholtz for view in views)), None),
            relatives=relatives,
            goldstones=sorted(goldstones, key=lambda term: term.topology != direct),
            direct=direct,
            shown=partial(self._shown, notation=site.notation),
            amplitude=partial(self._amplitude, notation=site.notation),
            names=named(entry.topology),
            bibtex=bibtex(entry.topology, site),
            routed=routed,
            costs=tuple([(TERMS[key].title, cost) for key, cost in routed.costs.items() if cost]),
        )

    def _draw(self, term: Term, notation: Notation, style: str) -> Scene:
        return draw(term, self.layouts[term.topology.hash].layout, notation=notation, style=style)

    def _as_drawn(self, term: Term) -> Term:
        return as_drawn(term, self.layouts[term.topology.hash].layout.wiring)

    def _amplitude(self, term: Term, place: int, notation: Notation) -> Part:
        """The tensor at this place in a term, in the letters of the term's picture."""
        drawn = self._as_drawn(term)
        return labelled_part(drawn.tensors[place], notation.labels(drawn), notation)

    def _shown(self, term: Term, notation: Notation) -> Shown:
        figure = TermFigure.drawn(term, self.layouts[term.topology.hash].layout, notation)
        return Shown(figure, term.topology, dict(self.linked).get(FormKey.of(term)))


class _FormView(NamedTuple):
    form: Form
    term: Term
    """As drawn."""
    figure: TermFigure
    latex: str
    tikz: str
    einsum: str


def _einsum(term: Term) -> str:
    """One diagram with more indices than einsum has letters should not stop the site."""
    try:
        return einsum_statements(term.contraction, term.topology.pattern)
    except LimitError as error:
        return f"# {error}"


def bibtex(topology: Topology, site: Site) -> str:
    """The BibTeX entry that cites a diagram. It holds no date, so that builds are reproducible."""
    fields = {
        "author": "{AutoDiag}",
        "title": f"{{Goldstone diagram {topology.hash} of {_bibtex_text(topology.product)}}}",
        "howpublished": _bibtex_text(site.title),
        "note": f"Derived and drawn by {{AutoDiag}} {__version__}",
    }
    if site.base_url:
        fields["url"] = quote(site.base_url, safe="%/:@~+,;=[]") + addresses.diagram_page(topology.hash)
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    return f"@misc{{autodiag:{topology.hash},\n{lines}}}"


def _bibtex_text(text: str) -> str:
    # BibTeX counts escaped braces too, so a lone one would end the field.
    return latex_text(text).replace(r"\{", r"\lbrace").replace(r"{\}}", r"{\rbrace}")
