"""Write what the site has one of: the home page, the guide, the search page and the sitemap."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from autodiag.algebra.book_order import alphabetical
from autodiag.algebra.formula import Index, permutation_operator, symmetriser_operator, tensor_part
from autodiag.algebra.latex import term_latex
from autodiag.algebra.notation import TEXTBOOK
from autodiag.diagram.term import Tensor
from autodiag.routing.layout import Routed
from autodiag.routing.weights import TERMS
from autodiag.website import addresses
from autodiag.website.content.entries import Entry, FormKey
from autodiag.website.content.examples import examples, goldstone_examples, showpiece
from autodiag.website.content.figures import Figure, Shown
from autodiag.website.content.outline import Outline
from autodiag.website.content.rules import work_out
from autodiag.website.output.writer import Writer
from autodiag.website.pages.families import families

SITEMAP_SIZE = 50_000
"""The most addresses that the sitemap protocol allows in one file."""


def write_front(
    outlines: Sequence[Outline],
    entries: Sequence[Entry],
    shown: Mapping[FormKey, Shown],
    layouts: Mapping[str, Routed],
    writer: Writer,
) -> None:
    _write_home(outlines, entries, shown, layouts, writer)
    _write_guide(shown, layouts, writer)
    # Searches to try must find something, whichever methods the site holds.
    sample = max(entries, key=_as_a_sample, default=None)
    writer.page(
        addresses.SEARCH,
        "search.html",
        method=outlines[0].method,
        sample=sample,
        sample_term=sample and term_latex(sample.forms[0].term, writer.site.notation),
    )


def _write_home(
    outlines: Sequence[Outline],
    entries: Sequence[Entry],
    shown: Mapping[FormKey, Shown],
    layouts: Mapping[str, Routed],
    writer: Writer,
) -> None:
    method = showpiece().method
    *_, (_, section) = showpiece().sections()
    places = [
        f"{page.address}#{there.anchor}"
        for outline in outlines
        for page, there in outline.sections()
        if outline.method.name == method.name and there.anchor == section.anchor
    ]
    writer.page(
        addresses.HOME,
        "home.html",
        families=families(outlines, shown, layouts),
        methods=len(outlines),
        diagrams=len(entries),
        suggestions=_suggestions(outlines, entries),
        ring=shown[FormKey.of(examples()["ring"])],
        showpiece={
            "title": f"The {method.title} {section.equation.title} equation",
            "address": next(iter(places), None),
            "terms": [shown[FormKey.of(card.term)] for card in section.cards],
        },
    )


def _suggestions(outlines: Sequence[Outline], entries: Sequence[Entry]) -> list[str]:
    """A name, an equation and a product that this site has."""
    names = [entry.names[0] for entry in entries if entry.names and not entry.topology.closed_shell]
    equations = [f"{o.method.title} {o.method.equations[-1].title}" for o in outlines[:2] if o.size]
    products = [entry.topology.product for entry in entries if len(entry.topology.operators) == 3]
    return [*sorted(names, key=len)[:1], *equations[-1:], *products[:1]]


def _write_guide(shown: Mapping[FormKey, Shown], layouts: Mapping[str, Routed], writer: Writer) -> None:
    notation = writer.site.notation
    terms = examples() | {"direct": goldstone_examples()["ring"][0]}
    drawn = {name: term.as_drawn(layouts[term.topology.hash].layout.wiring) for name, term in terms.items()}
    second_order = terms["denominators"]
    dots = Figure.drawn(second_order, layouts[second_order.topology.hash].layout, notation, hugenholtz=True)
    labels = {letter: letter for letter in "pqrs"} | notation.labels(drawn["quadratic"])
    labels |= notation.external_labels(2, 2)
    for kind in ("ab", "ij"):
        labels |= dict(zip(kind, sorted((labels[index] for index in kind), key=alphabetical), strict=True))
    integral = Tensor("v", ("p", "q"), ("r", "s"))
    writer.page(
        addresses.GUIDE,
        "guide.html",
        pictures={name: shown[FormKey.of(term)] for name, term in terms.items()},
        goldstones={name: [shown[FormKey.of(t)] for t in its] for name, its in goldstone_examples().items()},
        hugenholtz=dots.hugenholtz,
        rules={name: work_out(term, notation) for name, term in drawn.items()},
        labels={index: Index(index, label) for index, label in labels.items()},
        parts={
            "f": tensor_part(Tensor("f", ("p",), ("q",)), notation, labels),
            "v": tensor_part(integral, notation, labels),
            "bracket": tensor_part(integral, TEXTBOOK, labels),
            "plain": tensor_part(integral, notation, labels, closed_shell=True),
            "pair": permutation_operator((("I",), ("J",)), notation, labels),
            "dealing": permutation_operator((("I",), ("J", "K")), notation, notation.external_labels(0, 3)),
            "symmetriser": symmetriser_operator((("A", "I"), ("B", "J")), labels),
        },
        costs=TERMS.values(),
    )


def _as_a_sample(entry: Entry) -> tuple[bool, int]:
    """Best is a diagram that shares its pattern, and has neither few operators nor many."""
    return bool(entry.relatives.siblings) and not entry.topology.closed_shell, -abs(
        len(entry.topology.operators) - 3
    )


def write_sitemap(pages: Sequence[str], writer: Writer) -> None:
    """One file, or an index of several where there are too many pages for one."""
    base, listed, kind = writer.site.base_url, pages, "url"
    if len(pages) > SITEMAP_SIZE:
        shares = [pages[start : start + SITEMAP_SIZE] for start in range(0, len(pages), SITEMAP_SIZE)]
        listed, kind = [f"sitemap-{number}.xml" for number in range(1, len(shares) + 1)], "sitemap"
        for address, share in zip(listed, shares, strict=True):
            writer.page(address, "sitemap.xml", base=base, listed=share, kind="url")
    writer.page(addresses.SITEMAP, "sitemap.xml", base=base, listed=listed, kind=kind)
