"""The search page, and the data that it works from as classic scripts: `fetch` fails under file://."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping

from autodiag.notation.latex import term_latex
from autodiag.query.names import all_names, equation_phrases, named, phrases_of, place, title
from autodiag.query.shape import product_key
from autodiag.website import addresses
from autodiag.website.content.contents import Contents
from autodiag.website.content.entries import Entry, FormKey
from autodiag.website.content.outline import Outline
from autodiag.website.content.relatives import Relatives
from autodiag.website.output.writer import Writer
from autodiag.website.search.script import query_script

_Group = dict[str, object]
"""An equation, a name or a method: the `phrases` that find it, and the numbers of its `rows`."""


def write_search_page(contents: Contents, relatives: Mapping[str, Relatives], writer: Writer) -> None:
    def as_a_sample(entry: Entry) -> tuple[bool, int]:
        """Best is a diagram that shares its pattern, and has neither few operators nor many."""
        shares_its_pattern = bool(relatives[entry.topology.hash].siblings) and not entry.topology.parent
        return shares_its_pattern, -abs(len(entry.topology.operators) - 3)

    # Searches to try must find something, whichever methods the site holds.
    sample = max(contents.entries.values(), key=as_a_sample, default=None)
    writer.page(
        addresses.SEARCH,
        "search.html",
        method=next(iter(contents.outlines.values())).method,
        sample=sample,
        sample_term=sample and term_latex(sample.forms[0].term, writer.site.notation),
    )


def write_search_index(contents: Contents, writer: Writer) -> None:
    """Write the query parser and an index with a row for each form of each diagram."""
    writer.file(addresses.SEARCH_PARSER, query_script())
    rows: list[list[object]] = []
    numbers: dict[FormKey, int] = {}
    bundles: dict[str, int] = {}
    by_name: dict[str, list[int]] = {name.name: [] for name in all_names()}
    for entry in contents.entries.values():
        topology, bundle = entry.topology, bundles.setdefault(entry.bundle, len(bundles))
        texts = topology.hash, topology.serial, topology.pattern, product_key(topology), title(topology)
        for name in named(topology):
            by_name[name.name].append(len(rows))
        for number, form in enumerate(entry.forms, 1):
            figure = contents.figure(form.term)
            numbers[FormKey.of(form.term)] = len(rows)
            rows.append([*texts, number, figure.room, figure.height, bundle])
    names: list[_Group] = [
        {"kind": "name", "title": n.name, "phrases": [n.name, *n.spellings], "rows": by_name[n.name]}
        for n in all_names()
        if by_name[n.name]
    ]
    equations = [group for outline in contents.outlines.values() for group in _equations(outline, numbers)]
    methods = [_method(outline, numbers) for outline in contents.outlines.values()]
    index = {"groups": [*equations, *names, *methods], "rows": rows, "bundles": list(bundles)}
    writer.file(
        addresses.SEARCH_INDEX, f"window.AutoDiagIndex = {json.dumps(index, separators=(',', ':'))};\n"
    )


def _method(outline: Outline, numbers: Mapping[FormKey, int]) -> _Group:
    return {
        "kind": "method",
        "title": outline.method.title,
        "phrases": phrases_of(outline.method),
        "address": addresses.method_page(outline.method.name),
        "rows": [numbers[FormKey.of(card.term)] for card in outline.cards()],
    }


def _equations(outline: Outline, numbers: Mapping[FormKey, int]) -> Iterator[_Group]:
    method = outline.method
    for page, first in outline.sections():
        if not first.start:
            equation = first.equation
            cards = (card for _, s in outline.sections() if s.equation is equation for card in s.cards)
            yield {
                "kind": "equation",
                "title": place(method.title, equation.title),
                "method": method.title,
                "own": equation.title,
                "phrases": equation_phrases(method, equation.title),
                "address": f"{page.address}#{first.anchor}",
                "rows": [numbers[FormKey.of(card.term)] for card in cards],
            }
