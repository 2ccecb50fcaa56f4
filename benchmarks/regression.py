"""Today's code beside the newest release: deriving, building the site, and a step of the generated CCSD.

python -m benchmarks.regression [--only derive|site|step]... [--method NAME]... [--rounds N]

Each figure is today's CPU time over the release's, followed by the two times. The two take turns, and the
least time of each counts. Both get the release's default methods, so a new method does not count as a loss.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.process import compile_bytecode, measure, print_table, restart_on_one_thread
from benchmarks.pyscf_step import Array, Row, generated_step, race
from benchmarks.release import CHECKOUT, environment_of, unpack_release

TARGET = 1.1
PARTS = ("derive", "site", "step")
SHORT_RUNS_A_ROUND = 3
"""A short run is noisier than a build, so it is repeated more."""
ORBITALS = {"ccsd": (10, 38), "ccsd-closed-shell": (5, 53)}
"""Occupied and virtual: those of water in cc-pVDZ with spin orbitals, and in cc-pVTZ as a closed shell."""

# Terms are worked out on demand, so the script asks for each one's coefficient and indices.
DERIVE = """
import sys, time
from autodiag import equations

start = time.process_time()
for name in sys.argv[1:]:
    for equation in equations(name).equations:
        for term in equation.terms:
            term.topology.hash, term.coefficient, term.tensors, term.permutations, term.symmetriser
print(time.process_time() - start)
"""


def output_of(tree: Path, *arguments: str) -> str:
    """What Python prints with the package in `tree`, in an empty folder."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=folder, env=environment_of(tree), encoding="utf-8")


def default_methods(tree: Path) -> list[str]:
    listed = json.loads(output_of(tree, "-m", "autodiag", "methods", "--format", "json"))
    return [method["name"] for method in listed]


def take_turns(name: str, seconds_of: Callable[[Path], float], release: Path, runs: int) -> Row:
    pairs = [(seconds_of(CHECKOUT), seconds_of(release)) for _ in range(runs)]
    today, before = map(min, zip(*pairs, strict=True))
    figure = f"{today / before:.2f} ({today:.2f} s, {before:.2f} s)"
    return name, figure, f"at most {TARGET}", today <= TARGET * before


def deriving(release: Path, methods: Sequence[str], runs: int) -> Row:
    def seconds_of(tree: Path) -> float:
        return float(output_of(tree, "-c", DERIVE, *methods))

    return take_turns(f"deriving {len(methods)} methods", seconds_of, release, runs)


def building(release: Path, methods: Sequence[str], runs: int) -> Row:
    def seconds_of(tree: Path) -> float:
        flags = [f"--method={name}" for name in methods]
        with TemporaryDirectory() as folder:
            return measure("build-site", *flags, cwd=Path(folder), env=environment_of(tree)).cpu_seconds

    return take_turns(f"first build of the site of {len(methods)} methods", seconds_of, release, runs)


def random_inputs(method: str) -> tuple[int, Array, Array, Array, Array]:
    """nocc, f, g, t1 and t2 with the symmetries that the code relies on. Amplitudes have holes first."""
    nocc, nvir = ORBITALS[method]
    size, random = nocc + nvir, np.random.default_rng(0)

    def small(*shape: int) -> Array:
        return random.normal(scale=0.01, size=shape)

    def symmetric(array: Array) -> Array:
        array = array + array.transpose(1, 0, 3, 2)
        return array if method.endswith("closed-shell") else array - array.transpose(0, 1, 3, 2)

    f = np.diag([-1.0] * nocc + [1.0] * nvir) + small(size, size)
    g, t2 = symmetric(small(size, size, size, size)), symmetric(small(nocc, nocc, nvir, nvir))
    return nocc, f, g, small(nocc, nvir), t2


def stepping(release: Path, method: str, runs: int) -> Row:
    inputs = random_inputs(method)
    write_module = "-m", "autodiag", "equations", method, "--format", "numpy"
    today, before = (generated_step(output_of(tree, *write_module), *inputs) for tree in (CHECKOUT, release))
    return race(f"a step of the generated `{method}`", today, before, runs, TARGET)


def rows(release: Path, parts: Sequence[str], methods: Sequence[str], rounds: int) -> Iterator[Row]:
    if "derive" in parts:
        yield deriving(release, methods, SHORT_RUNS_A_ROUND * rounds)
    if "site" in parts:
        yield building(release, methods, rounds)
    if "step" in parts:
        for method in ORBITALS:
            yield stepping(release, method, SHORT_RUNS_A_ROUND * rounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS)
    parser.add_argument("--method", action="append", help="derive and build only these, for a quick run")
    parser.add_argument("--rounds", type=int, default=3, help="of building the site with each")
    options = parser.parse_args()
    restart_on_one_thread()
    compile_bytecode()
    with TemporaryDirectory() as folder:
        release = unpack_release(Path(folder))
        methods = options.method or default_methods(release)
        print_table(rows(release, options.only or PARTS, methods, options.rounds))


if __name__ == "__main__":
    main()
