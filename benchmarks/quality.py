"""The quality of the drawings of each method, measured from the geometry of their SVG files.

python -m benchmarks.quality [--method NAME]... [--catalog FILE | --afresh] [--hashes]
"""

from __future__ import annotations

import argparse
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from autodiag.render.scene import draw
from autodiag.render.svg import svg
from autodiag.routing.exact import ExactSearch
from autodiag.theory.methods import DEFAULT_METHODS
from benchmarks.process import print_table
from tests.support.drawings import CATALOG, with_layouts
from tests.support.methods import terms_of
from tests.support.minima import cusps
from tests.support.svg_reader import Picture

FLAWS: dict[str, Callable[[Picture], object]] = {
    "a cusp": cusps,
    "a line through an operator": lambda picture: picture.lines_through_operators,
    "coinciding vertices": lambda picture: picture.coinciding_vertices,
    "overlapping operators": lambda picture: picture.overlapping_operators,
    "a label that touches": lambda picture: picture.touching_labels,
    "a label that strays": lambda picture: picture.stray_labels,
    "an arrowhead that touches": lambda picture: picture.touching_arrows,
}
"""Each is counted by the diagrams that have it."""
ABOVE = "more crossings than the proven minimum, or no proof"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--method", action="append", help="default: all default methods")
    parser.add_argument("--catalog", type=Path, default=CATALOG, help="what it lacks is routed, not saved")
    parser.add_argument("--afresh", action="store_true", help="route everything instead")
    parser.add_argument("--hashes", action="store_true", help="list the diagrams that have each flaw")
    options = parser.parse_args()

    print("| method | diagrams | loops (most) | crossings (fewest) | at the proven minimum | symmetric |")
    print("|---" * 6 + "|")
    flawed: dict[str, set[str]] = {flaw: set() for flaw in (*FLAWS, ABOVE)}
    sizes: dict[str, int] = {}
    seconds, drawn = 0.0, 0
    for method in options.method or DEFAULT_METHODS:
        sums: Counter[str] = Counter()
        for term, routed in with_layouts(terms_of(method), None if options.afresh else options.catalog):
            start = time.process_time()
            text = svg(draw(term, routed.layout))
            seconds, drawn = seconds + time.process_time() - start, drawn + 1
            sizes[term.topology.hash] = len(text.encode())
            picture, minimum = Picture(text), ExactSearch(term.topology).minimum
            is_least = minimum == (len(picture.loops), picture.crossings, True)
            sums.update(diagrams=1, loops=len(picture.loops), crossings=picture.crossings, least=is_least)
            sums.update(most=minimum.loops, fewest=minimum.crossings, symmetric=picture.is_mirror_symmetric)
            for flaw in [flaw for flaw, found in FLAWS.items() if found(picture)] + [ABOVE] * (not is_least):
                flawed[flaw].add(term.topology.hash)
        row = "{diagrams} | {loops} ({most}) | {crossings} ({fewest}) | {least:d} | {symmetric:d}".format_map(
            sums
        )
        print(f"| {method} | {row} |", flush=True)

    share = 1 - len(flawed[ABOVE]) / len(sizes)
    print()
    print_table(
        [
            ("distinct diagrams", len(sizes)),
            ("at the proven minimum", f"{share:.2%}", "at least 99%", share >= 0.99),
            *((f"with {flaw}", len(flawed[flaw]), "0", not flawed[flaw]) for flaw in FLAWS),
            (
                "one SVG file",
                f"{1000 * seconds / drawn:.1f} ms, {sum(sizes.values()) / len(sizes) / 1000:.1f} kB",
            ),
        ]
    )
    for flaw, hashes in flawed.items() if options.hashes else ():
        print(f"\nwith {flaw}: {' '.join(sorted(hash_[:8] for hash_ in hashes)) or 'none'}")


if __name__ == "__main__":
    main()
