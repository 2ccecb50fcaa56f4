"""The browser's search through 50,000 diagrams, and the queries that cost Python most.

python -m benchmarks.queries [--records N]
"""

from __future__ import annotations

import argparse
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import cycle, islice

from playwright.sync_api import sync_playwright

from autodiag.errors import AutoDiagError
from autodiag.notation.text import term_text
from autodiag.query.parse import parse_query
from autodiag.theory.methods import DEFAULT_METHODS, derive
from autodiag.website.search.script import query_script
from benchmarks.process import print_table

Row = tuple[str, str, str, bool]

SEARCH_MILLISECONDS = 100
WORST_SECONDS = 5
COSTLY = {
    "16 like interactions": "V^16",
    "16 like interactions on two levels": "<0| F^8 / F^8",
    "16 like amplitudes": "<0| T2^+^8 T2^8",
    "16 like tensors": " ".join(f"f^{{a{k}}}_{{b{k}}}" for k in range(16)),
    "10,000 characters of indices": "t^{" + "a," * 4997 + "}",
    "10,000 characters of one name": "a" * 10_000,
    "10,000 characters of one operand": "einsum('ia', f" + ".T" * 4990 + ")",
    "16 like closed-shell loops": "<0| T1^+^8 T1^8 {"
    + ", ".join(f"{k}-{k + 8}-{k}" for k in range(1, 9))
    + "}",
    "10,000 characters of denominators": "v^{ij}_{ab} v^{ab}_{ij}" + "/D^{ab}_{ij}" * 830,
}
_SEARCH = """([texts, serials]) => {
  const index = Map.groupBy(serials, AutoDiagQuery.productKey);
  return texts.map((text) => {
    const start = performance.now();
    const query = AutoDiagQuery.parse(text);
    const found = index.get(query.productKey).filter((serial) => query.matches(serial));
    return [performance.now() - start, found.length];
  });
}"""


def searches(records: int) -> Iterator[Row]:
    """The default diagrams, repeated. MP5 is the largest product, so its queries are the slowest."""
    terms = [term for name in DEFAULT_METHODS for eq in derive(name).equations for term in eq.terms]
    serials = list(islice(cycle(dict.fromkeys(term.topology.serial for term in terms)), records))
    mp5 = derive("mp5").equations[0].terms[-1]
    texts = {
        "`V T2 T2`": "V T2 T2",
        "`V^5`": "V^5",
        "an MP5 pattern": mp5.topology.pattern,
        "an MP5 term": term_text(mp5),
    }
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        page = browser.new_page()
        page.add_script_tag(content=query_script())
        results = page.evaluate(_SEARCH, [list(texts.values()), serials])
        browser.close()
    for name, (milliseconds, found) in zip(texts, results, strict=True):
        yield (
            f"search {records:,} records for {name} ({found:,} found)",
            f"{milliseconds:.0f} ms",
            f"under {SEARCH_MILLISECONDS} ms",
            milliseconds < SEARCH_MILLISECONDS,
        )


def costly_queries() -> Iterator[Row]:
    for name, text in COSTLY.items():
        start = time.process_time()
        with suppress(AutoDiagError):
            parse_query(text).topologies()
        seconds = time.process_time() - start
        yield (
            f"list or refuse {name}",
            f"{seconds:.2f} s",
            f"under {WORST_SECONDS} s",
            seconds < WORST_SECONDS,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=50_000)
    print_table([*searches(parser.parse_args().records), *costly_queries()])


if __name__ == "__main__":
    main()
