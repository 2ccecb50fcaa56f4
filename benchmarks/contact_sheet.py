"""Contact sheets as PNG files, for judging layouts and drawings by eye.

python -m benchmarks.contact_sheet --method ccsd --out sheets
python -m benchmarks.contact_sheet --together --costliest 100
python -m benchmarks.contact_sheet --query "<0| V F V (1-2:1, 1-3:3, 2-3:1)" --query 3f2a91
"""

from __future__ import annotations

import argparse
import random
from collections.abc import Sequence
from pathlib import Path

import resvg_py

from autodiag.diagram.term import Term
from autodiag.query.parse import parse_query
from autodiag.render.figures.sheet import Paper, SheetCard, pages, text_block
from autodiag.render.scene import draw
from autodiag.render.text.outlines import font_file
from autodiag.routing.layout import Routed
from autodiag.theory.methods import DEFAULT_METHODS
from tests.support.drawings import CATALOG, with_layouts
from tests.support.methods import terms_of

SHEET = Paper(width=1800, height=1400, margin=20)


def sections(methods: Sequence[str], queries: Sequence[str]) -> dict[str, Sequence[Term]]:
    """One section for each query, among the methods' terms; or without queries, one for each method."""
    held: dict[str, Sequence[Term]] = {name: terms_of(name) for name in methods or DEFAULT_METHODS}
    if not queries:
        return held
    terms = {term.topology.hash: term for found in held.values() for term in found}.values()
    chosen: dict[str, Sequence[Term]] = {}
    for text in queries:
        query = parse_query(text)
        matches = [term for term in terms if query.matches(term.topology)]
        chosen[text] = matches or [Term(topology) for topology in query.topologies()]
    return chosen


def penalties(routed: Routed) -> float:
    """The cost without its rewards, which would rank diagrams by how few loops they can have."""
    return sum(cost for cost in routed.costs.values() if cost > 0)


def card(term: Term, routed: Routed) -> SheetCard:
    caption = f"{routed.topology.hash[:8]}, cost {routed.cost:.1f}, {routed.crossings}×"
    return SheetCard(draw(term, routed.layout), [text_block(caption, 12)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--method", action="append", default=[], help="default: all default methods")
    parser.add_argument("--query", action="append", default=[], help="a pattern, hash or term")
    parser.add_argument("--costliest", type=int, metavar="N", help="of each section, by penalties alone")
    parser.add_argument("--together", action="store_true", help="make one section of all the methods")
    parser.add_argument("--sample", type=int, metavar="N", help="keep N of each section at random")
    parser.add_argument("--catalog", type=Path, default=CATALOG, help="what it lacks is routed, not saved")
    parser.add_argument("--afresh", action="store_true", help="route everything instead")
    parser.add_argument("--router", default="fast")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("sheets"), help="folder for sheet-01.png and so on")
    options = parser.parse_args()

    cards = []
    chosen = sections(options.method, options.query)
    if options.together:
        chosen = {"": list({term.topology: term for terms in chosen.values() for term in terms}.values())}
    for name, terms in chosen.items():
        if options.sample:
            terms = random.Random(options.seed).sample(terms, min(options.sample, len(terms)))
        pairs = with_layouts(terms, None if options.afresh else options.catalog, options.router, options.seed)
        if options.costliest:
            pairs = sorted(pairs, key=lambda pair: -penalties(pair[1]))[: options.costliest]
        cards.append((name, [card(*pair) for pair in pairs]))

    options.out.mkdir(parents=True, exist_ok=True)
    for number, page in enumerate(pages("", cards, SHEET), 1):
        path = options.out / f"sheet-{number:02}.png"
        fonts = [str(font_file())]
        path.write_bytes(
            resvg_py.svg_to_bytes(page, background="white", skip_system_fonts=True, font_files=fonts)
        )
        print(path)


if __name__ == "__main__":
    main()
