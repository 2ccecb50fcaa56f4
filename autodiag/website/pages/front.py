"""Write what the site has one of: the home page, the guide, the search page and the sitemap."""

from __future__ import annotations

from collections.abc import Sequence

from autodiag.notation.formula import permutation_part, tensor_part
from autodiag.notation.latex import term_latex
from autodiag.notation.notation import TEXTBOOK, IndexLabel
from autodiag.operators.kinds import HAMILTONIAN
from autodiag.routing.weights import TERMS
from autodiag.tensors.indices import alphabetical
from autodiag.tensors.permutations import Permutation
from autodiag.website import addresses
from autodiag.website.content.contents import Contents
from autodiag.website.content.entries import Entry
from autodiag.website.content.examples import examples, goldstone_examples, showpiece
from autodiag.website.content.figures import TermFigure
from autodiag.website.content.rules import work_out
from autodiag.website.output.writer import Writer
from autodiag.website.pages.families import families

SITEMAP_SIZE = 50_000
"""The most addresses that the sitemap protocol allows in one file."""


def write_front(contents: Contents, writer: Writer) -> None:
    _write_home(contents, writer)
    _write_guide(contents, writer)
    # Searches to try must find something, whichever methods the site holds.
    sample = max(contents.entries.values(), key=_as_a_sample, default=None)
    writer.page(
        addresses.SEARCH,
        "search.html",
        method=next(iter(contents.outlines.values())).method,
        sample=sample,
        sample_term=sample and term_latex(sample.forms[0].term, writer.site.notation),
    )


def _write_home(contents: Contents, writer: Writer) -> None:
    method = showpiece().method
    *_, (_, section) = showpiece().sections()
    sections = contents.outlines[method.name].sections() if method.name in contents.outlines else ()
    places = (f"{page.address}#{there.anchor}" for page, there in sections if there.anchor == section.anchor)
    writer.page(
        addresses.HOME,
        "home.html",
        families=families(contents),
        methods=len(contents.outlines),
        diagrams=len(contents.entries),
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
    equations = [f"{o.method.title} {o.method.equations[-1].title}" for o in outlines[:2] if o.size]
    products = [entry.topology.product for entry in entries if len(entry.topology.operators) == 3]
    return [*sorted(names, key=len)[:1], *equations[-1:], *products[:1]]


def _write_guide(contents: Contents, writer: Writer) -> None:
    notation, layouts = writer.site.notation, contents.layouts
    terms = examples() | {"direct": goldstone_examples()["ring"][0]}
    drawn = {name: term.as_drawn(layouts[term.topology.hash].layout.wiring) for name, term in terms.items()}
    second_order = terms["denominators"]
    dots = TermFigure.drawn(
        second_order, layouts[second_order.topology.hash].layout, notation, hugenholtz=True
    )
    p, q, r, s = general = [IndexLabel(letter, letter) for letter in "pqrs"]
    labels = {label.name: label for label in general}
    labels |= {**notation.labels(drawn["quadratic"]), **notation.external_labels(2, 2)}
    for pair in ("ab", "ij"):
        texts = sorted((labels[index].text for index in pair), key=alphabetical)
        labels |= {index: labels[index]._replace(text=text) for index, text in zip(pair, texts, strict=True)}
    writer.page(
        addresses.GUIDE,
        "guide.html",
        pictures={name: contents.shown(term) for name, term in terms.items()},
        goldstones={name: [contents.shown(t) for t in its] for name, its in goldstone_examples().items()},
        hugenholtz=dots.hugenholtz,
        rules={name: work_out(term, notation) for name, term in drawn.items()},
        labels=labels,
        parts={
            "fock": tensor_part(HAMILTONIAN[1], (p,), (q,), notation),
            "integral": tensor_part(HAMILTONIAN[2], (p, q), (r, s), notation),
            "bracket": tensor_part(HAMILTONIAN[2], (p, q), (r, s), TEXTBOOK),
            "plain": tensor_part(HAMILTONIAN[2], (p, q), (r, s), notation, antisymmetric=False),
            "pair": permutation_part(Permutation.antisymmetriser("IJ"), notation, labels),
            "shuffles": permutation_part(
                Permutation.antisymmetriser(["I", "JK"]), notation, notation.external_labels(0, 3)
            ),
            "symmetriser": permutation_part(Permutation.symmetriser(["AI", "BJ"]), notation, labels),
        },
        costs=TERMS.values(),
    )


def _as_a_sample(entry: Entry) -> tuple[bool, int]:
    """Best is a diagram that shares its pattern, and has neither few operators nor many."""
    shares_its_pattern = bool(entry.relatives.siblings) and not entry.topology.parent
    return shares_its_pattern, -abs(len(entry.topology.operators) - 3)


def write_sitemap(pages: Sequence[str], writer: Writer) -> None:
    """One file, or an index of several where there are too many pages for one."""
    base, listed, kind = writer.site.base_url, pages, "url"
    if len(pages) > SITEMAP_SIZE:
        shares = [pages[start : start + SITEMAP_SIZE] for start in range(0, len(pages), SITEMAP_SIZE)]
        listed, kind = [f"sitemap-{number}.xml" for number in range(1, len(shares) + 1)], "sitemap"
        for address, share in zip(listed, shares, strict=True):
            writer.page(address, "sitemap.xml", base=base, listed=share, kind="url")
    writer.page(addresses.SITEMAP, "sitemap.xml", base=base, listed=listed, kind=kind)
