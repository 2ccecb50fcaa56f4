"""`build-site` on the whole default site: the first build, an unchanged one, and one after an edit.

python -m benchmarks.build [--method NAME]... [--reroute]

Nothing is routed, unless --reroute asks for the whole default site to be routed with one job and with two.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from autodiag.routing.routers import warm_up
from autodiag.theory.methods import DEFAULT_METHODS
from benchmarks.process import Usage, compile_bytecode, measure, print_table

Row = tuple[str, str]

OWN_METHOD = '[site]\nmethods = {}\n[methods.own.equations]\ndoubles = "<2| H ({}) |0>_c"\n'


def megabytes(site: Path) -> float:
    return sum(path.stat().st_size for path in site.rglob("*") if path.is_file()) / 1e6


def times(usage: Usage) -> str:
    return f"{usage.seconds:.1f} s, {usage.cpu_seconds:.1f} s of CPU, {usage.megabytes:.0f} MB of memory"


def whole_site(folder: Path, methods: Sequence[str]) -> Iterator[Row]:
    """With one method of the user's own, which is then edited."""
    usages = []
    for terms in ("1 + T2", "1 + T2", "1 + T1 + T2"):
        (folder / "autodiag.toml").write_text(OWN_METHOD.format(json.dumps([*methods, "own"]), terms))
        usages.append(measure("build-site", cwd=folder))
    diagrams = len(list(folder.glob("site/diagrams/*.html")))
    yield (
        f"whole site, {diagrams} diagrams",
        f"{times(usages[0])}, {megabytes(folder / 'site'):.0f} MB on disk",
    )
    yield "whole site, unchanged", times(usages[1])
    yield "whole site, one method edited", times(usages[2])


def rerouted(folder: Path, methods: Sequence[str]) -> Iterator[Row]:
    warm_up("fast")
    build = ["build-site", "--reroute", *(f"--method={name}" for name in methods)]
    one, two = (measure(*build, f"--jobs={n}", f"--out={n}", f"--catalog={n}.db", cwd=folder) for n in (1, 2))
    same = (folder / "1.db").read_bytes() == (folder / "2.db").read_bytes()
    yield "all routed again, one job", times(one)
    yield "all routed again, two jobs", f"{times(two)}: {one.seconds / two.seconds:.2f} times as fast"
    yield "the two catalogues", "identical" if same else "different"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", action="append", default=[], help="only these, for a quick run")
    parser.add_argument("--reroute", action="store_true", help="time routing too; takes minutes")
    options = parser.parse_args()
    compile_bytecode()
    with tempfile.TemporaryDirectory() as name:
        folder, methods = Path(name), options.method or DEFAULT_METHODS
        rows = list(whole_site(folder, methods))
        rows += rerouted(folder, methods) if options.reroute else []
    print_table(rows)


if __name__ == "__main__":
    main()
