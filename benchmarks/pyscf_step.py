"""One CCSD step of the generated code beside PySCF's, for water on one thread.

python -m benchmarks.pyscf_step [--basis NAME] [--runs N] [--closed-shell-only]

A step is both residuals and the update of the amplitudes. Each program has its integrals ready in memory in
its own layout, the two take turns, and the least CPU time of each counts. With spin orbitals in cc-pVTZ,
PySCF needs about 6 GB.
"""

from __future__ import annotations

import argparse
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscf import ao2mo, cc, gto, scf
from pyscf.cc import gccsd

import autodiag
from benchmarks.process import print_table, restart_on_one_thread

WATER = "O 0 0 0.117; H 0 0.757 -0.469; H 0 -0.757 -0.469"
TARGET_CLOSED_SHELL, TARGET_MEMORY, TARGET_SPIN_ORBITAL = 2.5, 2, 1

Array = NDArray[np.float64]
Row = tuple[str, str, str, bool | None]


def module_of(method: str) -> str:
    return autodiag.format_method(autodiag.equations(method), "numpy")


def generated_step(module: str, nocc: int, f: Array, g: Array, t1: Array, t2: Array) -> Callable[[], Any]:
    """A step from PySCF's amplitudes, which have their holes first."""
    code: dict[str, Any] = {}
    exec(module, code)
    t1, t2 = t1.T.copy(), t2.transpose(2, 3, 0, 1).copy()

    def step() -> tuple[Array, Array]:
        new1 = t1 + code["singles"](nocc, f, g, t1, t2) / code["denominator"]("vo", nocc, f)
        new2 = t2 + code["doubles"](nocc, f, g, t1, t2) / code["denominator"]("vvoo", nocc, f)
        return new1.T, new2.transpose(2, 3, 0, 1)

    return step


def race(name: str, ours: Callable[[], Any], theirs: Callable[[], Any], runs: int, target: float) -> Row:
    seconds: tuple[list[float], list[float]] = ([], [])
    for _ in range(runs):
        results = []
        for times, step in zip(seconds, (ours, theirs), strict=True):
            start = time.process_time()
            results.append(step())
            times.append(time.process_time() - start)
        if not all(np.allclose(a, b, rtol=0, atol=1e-10) for a, b in zip(*results, strict=True)):
            sys.exit(f"{name}: the two steps give different amplitudes")
    mine, peer = map(min, seconds)
    return name, f"{mine / peer:.2f} ({mine:.3f} s, {peer:.3f} s)", f"at most {target}", mine <= target * peer


def memory(step: Callable[[], Any], inputs: int) -> Row:
    tracemalloc.start()
    step()
    peak = inputs + tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    figure = f"{peak / inputs:.2f} ({peak / 1e6:.0f} MB, {inputs / 1e6:.0f} MB)"
    name = "its peak memory, inputs included, over its inputs"
    return name, figure, f"under {TARGET_MEMORY}", peak < TARGET_MEMORY * inputs


def rows(basis: str, runs: int, spin_orbitals: bool) -> Iterator[Row]:
    hf = scf.RHF(gto.M(atom=WATER, basis=basis, verbose=0, max_memory=16_000)).run(chkfile=None)
    peer = cc.CCSD(hf)
    eris = peer.ao2mo()
    # After one step from MP2 the singles are not zero.
    t1, t2 = peer.update_amps(*peer.init_amps(eris)[1:], eris)
    g = ao2mo.restore(1, ao2mo.full(hf.mol, hf.mo_coeff), hf.mol.nao).transpose(0, 2, 1, 3)
    name = "closed-shell step over `CCSD.update_amps`"
    for label, array in ((f"{name}, with `g` a view of (pq|rs)", g), (name, g.copy())):
        step = generated_step(module_of("ccsd-closed-shell"), peer.nocc, eris.fock, array, t1, t2)
        yield race(label, step, lambda: peer.update_amps(t1, t2, eris), runs, TARGET_CLOSED_SHELL)
    yield memory(step, sum(array.nbytes for array in (eris.fock, g, t1, t2)))
    if spin_orbitals:
        yield spin_orbital_row(hf, eris.fock, g, *map(cc.addons.spatial2spin, (t1, t2)))


def spin_orbital_row(hf: Any, fock: Array, spatial: Array, t1: Array, t2: Array) -> Row:
    nocc, f = len(t1), np.kron(fock, np.eye(2))
    g = np.zeros((len(f),) * 4)
    for first, second in product(range(2), repeat=2):
        g[first::2, second::2, first::2, second::2] += spatial
        g[first::2, second::2, second::2, first::2] -= spatial.transpose(0, 1, 3, 2)
    # Filled from g, since PySCF's own transformation to spin orbitals takes far longer than the step.
    eris = gccsd._PhysicistsERIs()
    eris.fock, eris.mo_energy, eris.nocc = f, np.diag(f), nocc
    spaces = {"o": slice(nocc), "v": slice(nocc, None)}
    for block in ("oooo", "ooov", "oovv", "ovov", "ovvo", "ovvv", "vvvv"):
        setattr(eris, block, g[tuple(spaces[space] for space in block)].copy())
    peer = cc.GCCSD(scf.addons.convert_to_ghf(hf))
    step = generated_step(module_of("ccsd"), nocc, f, g, t1, t2)
    name = "spin-orbital step over `GCCSD.update_amps`"
    return race(name, step, lambda: peer.update_amps(t1, t2, eris), 1, TARGET_SPIN_ORBITAL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--basis", default="cc-pvtz")
    parser.add_argument("--runs", type=int, default=7, help="of each closed-shell step")
    parser.add_argument("--closed-shell-only", action="store_true")
    options = parser.parse_args()
    restart_on_one_thread()
    print_table(rows(options.basis, options.runs, not options.closed_shell_only))


if __name__ == "__main__":
    main()
