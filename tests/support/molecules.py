"""Small molecules from PySCF, and solvers for the generated NumPy code."""

import inspect
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType

import numpy as np
from pyscf import ao2mo, gto, lib, scf

from autodiag.atlas.formats import format_method
from autodiag.theory.methods import derive

# The hydrogen clusters have no symmetry, so that no term vanishes by accident.
GEOMETRIES = {
    "water": ("O 0 0 0.117; H 0 0.757 -0.469; H 0.1 -0.8 -0.5", "sto-3g"),
    "H3": ("H 0 0 0; H 0 0.1 0.9; H 0.2 1.3 1.6", "6-31g"),
    "H4": ("H 0 0 0; H 0 0.1 1.0; H 0.3 1.2 1.9; H 0.9 2.0 2.1", "sto-3g"),
}


@dataclass(frozen=True)
class Molecule:
    hf: scf.hf.SCF
    ghf: scf.ghf.GHF
    """The same determinant in the spin orbitals of `f` and `g`."""
    nocc: int
    f: np.ndarray
    g: np.ndarray

    def call(self, function, **amplitudes):
        """A generated function on these integrals, with whichever of `amplitudes` it takes."""
        names = list(inspect.signature(function).parameters)[3:]
        return function(self.nocc, self.f, self.g, **{name: amplitudes[name] for name in names})


@cache
def molecule(name):
    # Threads only slow down work this small, and badly so on a busy machine.
    lib.num_threads(1)
    atoms, basis = GEOMETRIES[name]
    mol = gto.M(atom=atoms, basis=basis, spin=None, verbose=0)
    hf = scf.HF(mol).run(conv_tol=1e-13, conv_tol_grad=1e-10, max_cycle=200, chkfile=None)
    ghf = scf.addons.convert_to_ghf(hf)
    alpha, beta = np.split(ghf.mo_coeff, 2)
    eri = sum(
        ao2mo.general(mol.intor("int2e"), (x, x, y, y), compact=False)
        for x in (alpha, beta)
        for y in (alpha, beta)
    )
    g = eri.reshape((len(ghf.mo_energy),) * 4).transpose(0, 2, 1, 3)
    return Molecule(hf, ghf, mol.nelectron, np.diag(ghf.mo_energy), g - g.transpose(0, 1, 3, 2))


@cache
def closed_shell(name):
    """The same molecule in spatial orbitals, with g[p, q, r, s] = <pq|rs>."""
    system = molecule(name)
    hf = system.hf
    g = ao2mo.restore(1, ao2mo.full(hf.mol, hf.mo_coeff), hf.mol.nao).transpose(0, 2, 1, 3)
    return replace(system, nocc=system.nocc // 2, f=np.diag(hf.mo_energy), g=g)


def load(source):
    module = ModuleType("generated")
    exec(compile(source, "generated.py", "exec"), vars(module))
    return module


@cache
def generated(method):
    """The module that `equations METHOD --format numpy` writes."""
    return load(format_method(derive(method), "numpy"))


def solve(system, code, rank, letter="t", **fixed):
    """The amplitudes t1 … (or l1 …) up to `rank` that make the generated residuals vanish."""
    equations = dict(enumerate(["singles", "doubles", "triples", "quadruples"][:rank], 1))
    shapes = {n: code.denominator("v" * n + "o" * n, system.nocc, system.f) for n in equations}
    cuts = np.cumsum([d.size for d in shapes.values()])
    vector, diis = np.zeros(cuts[-1]), lib.diis.DIIS(incore=True)
    diis.space = 10
    for _ in range(200):
        arrays = {n: x.reshape(shapes[n].shape) for n, x in enumerate(np.split(vector, cuts[:-1]), 1)}
        amplitudes = {f"{letter}{n}": code.adjoint(x) if letter == "l" else x for n, x in arrays.items()}
        residuals = {
            n: system.call(getattr(code, name), **amplitudes, **fixed) for n, name in equations.items()
        }
        step = np.concatenate([(residuals[n] / shapes[n]).ravel() for n in equations])
        size = np.abs(step).max()
        if size < 1e-9:
            return amplitudes
        # PySCF's DIIS takes tiny errors for linearly dependent ones.
        vector = diis.update(vector + step, step * 1e4)
    raise AssertionError(f"no convergence: the last step was {size}")
