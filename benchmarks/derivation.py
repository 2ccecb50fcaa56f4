"""How fast equations are derived, beside Wick&d and SymPy, and how fast a request is refused.

python -m benchmarks.derivation [--no-sympy]
"""

from __future__ import annotations

import argparse
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from autodiag.theory.expression.parser import parse_expression
from autodiag.theory.methods import derive
from benchmarks.process import compile_bytecode, measure, print_table

Row = tuple[str, str, str, bool | None]

FAMILIES = [
    "vccsdtq-linear",
    "vccsd-quadratic",
    "ccsd-variance",
    "ccsdt-3body",
    "ccsd-fixpoint-1",
    "ccsd-fixpoint-2",
]
AT_CCSD_LEVEL = [
    "hbar-ccsd",
    "density-ccsd",
    "left-eom-ee-ccsd",
    "left-eom-ip-ccsd",
    "left-eom-ea-ccsd",
    "eom-dip-ccsd",
    "eom-dea-ccsd",
    "unitary-ccsd-2",
]
REFUSED = {
    "`mp6-closed-shell`": "mp6-closed-shell",
    "`ccsd-fixpoint-4`": "ccsd-fixpoint-4",
    "`mp7`": "mp7",
    "`vccsdtqph78-quadratic`": "vccsdtqph78-quadratic",
    "an endless series": "<0| exp(T2^+) H exp(T2) |0>",
    "50 nested commutators": "<2| " + "[" * 50 + "H" + ", T1 + T2 - T1^+ - T2^+]" * 50 + " |0>",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-sympy", action="store_true", help="leave out the slow comparison")
    options = parser.parse_args()
    compile_bytecode()
    # The families come first, because the peak memory is that of any process so far.
    rows = [*_families(), *_commands(), *_refusals(), *_against_wickd()]
    print_table(rows if options.no_sympy else [*rows, *_against_sympy()])


def _families() -> Iterator[Row]:
    seconds = sum(measure("equations", name, cwd=Path.cwd()).seconds for name in FAMILIES)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    megabytes = peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
    yield (
        "variational, variance, three-body and fixpoint, together",
        f"{seconds:.1f} s",
        "under 20 s",
        seconds < 20,
    )
    yield "their peak memory", f"{megabytes:.0f} MB", "under 1 GB", megabytes < 1000


def _commands() -> Iterator[Row]:
    """Each as a whole process, which also writes the equations out."""
    for name, limit in {**dict.fromkeys(AT_CCSD_LEVEL, 1), "ccsdtq-closed-shell": 5}.items():
        seconds = measure("equations", name, cwd=Path.cwd()).seconds
        yield f"`autodiag equations {name}`", f"{seconds:.2f} s", f"under {limit} s", seconds < limit


def _refusals() -> Iterator[Row]:
    for title, request in REFUSED.items():
        start = time.perf_counter()
        run = subprocess.run([sys.executable, "-m", "autodiag", "equations", request], capture_output=True)
        seconds = time.perf_counter() - start
        refused = run.returncode == 2 and b"limit" in run.stderr
        yield f"refusing {title}", f"{seconds:.2f} s", "under 5 s", refused and seconds < 5


def _ours(name: str) -> tuple[float, list[int]]:
    """The CPU seconds up to every term's coefficient and indices, and the numbers of terms."""
    parse_expression.cache_clear()
    start = time.process_time()
    terms = [[(t.coefficient, t.permutations, t.tensors) for t in e.terms] for e in derive(name).equations]
    return time.process_time() - start, list(map(len, terms))


def _against_wickd() -> Iterator[Row]:
    """Wick&d contracts up to the highest rank, so it also derives the other blocks of that many lines."""
    try:
        import wickd
    except ImportError:
        print("Wick&d is left out; `pip install wickd` adds it.", file=sys.stderr)
        return
    wickd.reset_space()
    wickd.add_space("o", "fermion", "occupied", list("ijklmn"))
    wickd.add_space("v", "fermion", "unoccupied", list("abcdef"))
    for rank, name in enumerate(("ccsd", "ccsdt", "ccsdtq", "ccsdtqp", "ccsdtqph"), 2):
        seconds, counts = _ours(name)
        start = time.process_time()
        hamiltonian = wickd.utils.gen_op("f", 1, "ov", "ov") + wickd.utils.gen_op("v", 2, "ov", "ov")
        cluster = wickd.op("t", [" ".join(["v+"] * k + ["o"] * k) for k in range(1, rank + 1)])
        series = wickd.bch_series(hamiltonian, cluster, 4)
        blocks = wickd.WickTheorem().contract(series, 0, 2 * rank).to_manybody_equation("r")
        theirs = time.process_time() - start
        if counts != [len(blocks[f"{'o' * k}|{'v' * k}"]) for k in range(rank + 1)]:
            sys.exit(f"AutoDiag and Wick&d differ in the numbers of terms of {name}")
        figure = (
            f"{seconds * 1000:.0f} ms beside {theirs * 1000:.0f} ms: {theirs / seconds:.1f} times as fast"
        )
        yield f"{name.upper()} beside Wick&d ({sum(counts)} terms in both)", figure, "", None


def _against_sympy() -> Iterator[Row]:
    """Both start after their imports, and end with every term's coefficient and indices."""
    seconds, ours = _ours("ccsd")
    sympy_seconds, counts = _sympy_ccsd()
    ratio = sympy_seconds / seconds
    yield f"CCSD by AutoDiag ({sum(ours)} terms)", f"{seconds * 1000:.1f} ms", "", None
    yield f"CCSD by sympy.physics.secondquant ({sum(counts)} terms)", f"{sympy_seconds:.1f} s", "", None
    yield "their ratio", f"{ratio:,.0f}", "at least 1,000", ratio >= 1000


def _sympy_ccsd() -> tuple[float, list[int]]:
    """The seconds that the commutator series and its three projections take, and their numbers of terms."""
    from sympy import Add, Dummy, Rational, symbols
    from sympy.physics import secondquant as sq

    def string(upper: Any, lower: Any) -> Any:
        result = 1
        for factor in (*map(sq.Fd, upper), *map(sq.F, reversed(lower))):
            result *= factor
        return sq.NO(result)

    def operator(name: str, above: dict[str, bool], below: dict[str, bool]) -> Any:
        """The one-body and the two-body part, on fresh indices."""
        parts = []
        for rank in (1, 2):
            upper, lower = (tuple(Dummy("p", **space) for _ in range(rank)) for space in (above, below))
            parts.append(
                Rational(1, rank**2) * sq.AntiSymmetricTensor(name, upper, lower) * string(upper, lower)
            )
        return Add(*parts)

    def tidy(expression: Any) -> Any:
        return sq.substitute_dummies(sq.evaluate_deltas(expression), new_indices=True)

    particle, hole = {"above_fermi": True}, {"below_fermi": True}
    (a, b), (i, j) = symbols("a b", **particle), symbols("i j", **hole)
    start = time.process_time()
    hbar = nested = operator("h", {}, {})
    for order in range(1, 5):
        nested = tidy(sq.wicks(sq.Commutator(nested, operator("t", particle, hole)))) / order
        hbar += nested
    hbar = hbar.expand()
    energy, singles, doubles = (
        tidy(sq.wicks(bra * hbar, simplify_kronecker_deltas=True, keep_only_fully_contracted=True))
        for bra in (1, string([i], [a]), string([i, j], [a, b]))
    )
    doubles = sq.simplify_index_permutations(
        doubles, [sq.PermutationOperator(a, b), sq.PermutationOperator(i, j)]
    )
    return time.process_time() - start, [len(Add.make_args(e)) for e in (energy, singles, doubles)]


if __name__ == "__main__":
    main()
