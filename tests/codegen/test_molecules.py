"""The generated NumPy code on molecules, against PySCF."""

import re
import runpy
from functools import cache
from itertools import combinations, combinations_with_replacement, product
from pathlib import Path

import numpy as np
import pytest
from pyscf import ao2mo, cc, fci, mp
from pyscf.cc import gintermediates, qcisd, rccsd

from autodiag.atlas.formats import format_method
from autodiag.theory.methods import derive
from tests.support.json_values import antisymmetrised, symmetrised
from tests.support.molecules import closed_shell, generated, molecule, solve

TIGHT = {"conv_tol": 1e-12, "conv_tol_normt": 1e-9, "max_cycle": 200}


def system_for(name, method):
    return closed_shell(name) if method.endswith("closed-shell") else molecule(name)


@cache
def amplitudes(name, method, rank):
    return solve(system_for(name, method), generated(method), rank)


def correlation(name, method, rank):
    return system_for(name, method).call(generated(method).energy, **amplitudes(name, method, rank))


@pytest.fixture(scope="module")
def water():
    return molecule("water")


@pytest.fixture(scope="module")
def pyscf_ccsd(water):
    return cc.CCSD(water.hf).run(**TIGHT)


@pytest.fixture(scope="module")
def pyscf_gccsd(water):
    solver = cc.GCCSD(water.ghf).run(**TIGHT)
    solver.solve_lambda()
    return solver


def test_the_examples_in_the_docs_give_the_ccsd_energy_of_water(tmp_path, monkeypatch, capsys, water):
    page = (Path(__file__).parents[2] / "docs" / "numpy.md").read_text(encoding="utf-8")
    # The second goes on from the first.
    source = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    for name in ("rccsd", "ccsd"):
        (tmp_path / f"{name}.py").write_text(format_method(derive(name), "numpy"), encoding="ascii")
    (tmp_path / "example.py").write_text(source, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    found = runpy.run_path(str(tmp_path / "example.py"))
    printed = list(map(float, capsys.readouterr().out.split()))
    assert printed == pytest.approx([cc.CCSD(found["hf"]).run(**TIGHT).e_tot] * 2, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "exact", "lower", "rank"),
    [
        ("H3", "ccsdt", "ccsd", 3),
        ("H4", "ccsdtq", "ccsdt", 4),
        ("H4", "ccsdtq-closed-shell", "ccsdt-closed-shell", 4),
    ],
)
def test_coupled_cluster_with_every_excitation_is_full_ci(name, exact, lower, rank):
    hf = molecule(name).hf
    full_ci = fci.FCI(hf).run(conv_tol=1e-13).e_tot - hf.e_tot
    assert correlation(name, exact, rank) == pytest.approx(full_ci, abs=1e-8)
    assert abs(correlation(name, lower, rank - 1) - full_ci) > 1e-6, "the highest rank must matter"


@pytest.mark.parametrize("method", ["mp2", "mp2-closed-shell"])
def test_mp2(water, method):
    found = system_for("water", method).call(generated(method).energy)
    assert found == pytest.approx(mp.MP2(water.hf).run().e_corr, abs=1e-9)


@pytest.mark.parametrize("order", [3, 4, 5])
def test_moller_plesset_energies_are_the_perturbation_series_of_full_ci(order):
    system = molecule("H4")
    hf, size = system.hf, system.hf.mol.nao
    core, eri = hf.mo_coeff.T @ hf.get_hcore() @ hf.mo_coeff, ao2mo.full(hf.mol, hf.mo_coeff)
    addresses, hamiltonian = fci.direct_spin1.pspace(core, eri, size, system.nocc, np=10_000)
    fock = fci.direct_spin1.make_hdiag(np.diag(hf.mo_energy), 0 * eri, size, system.nocc)[addresses]
    perturbation, reference = hamiltonian - np.diag(fock), addresses == 0
    resolvent = 1 / np.where(reference, np.inf, fock[reference] - fock)
    states, energies = [reference * 1.0], [None]
    for n in range(1, order + 1):
        energies.append(states[0] @ perturbation @ states[-1])
        known = sum(energies[k] * states[n - k] for k in range(1, n + 1))
        states.append(resolvent * (perturbation @ states[-1] - known))
    assert abs(energies[order]) > 1e-4
    assert system.call(generated(f"mp{order}").energy) == pytest.approx(energies[order], abs=1e-10)


def test_qcisd(water):
    assert correlation("water", "qcisd", 2) == pytest.approx(
        qcisd.QCISD(water.hf).run(**TIGHT).e_corr, abs=1e-7
    )


def test_cc2(water):
    expected = rccsd.RCCSD(water.hf).run(cc2=True, **TIGHT).e_corr
    assert correlation("water", "cc2", 2) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("form", ["", "-closed-shell"])
def test_ccsd_and_its_perturbative_triples(pyscf_ccsd, form):
    water, code, t = (
        system_for("water", form),
        generated(f"ccsd-t{form}"),
        amplitudes("water", f"ccsd{form}", 2),
    )
    d3 = code.denominator("vvvooo", water.nocc, water.f)
    t3 = water.call(code.triples, **t, t3=0 * d3) / d3
    assert water.call(code.energy, **t, t3=t3) == pytest.approx(pyscf_ccsd.e_corr, abs=1e-7)
    assert water.call(code.correction, **t, t3=t3) == pytest.approx(pyscf_ccsd.ccsd_t(), abs=1e-9)


def test_lambda_amplitudes(water, pyscf_gccsd):
    l1, l2 = pyscf_gccsd.l1, pyscf_gccsd.l2
    found = solve(water, generated("lambda-ccsd"), 2, "l", **amplitudes("water", "ccsd", 2))
    np.testing.assert_allclose(found["l1"], l1, rtol=0, atol=1e-7)
    np.testing.assert_allclose(found["l2"], l2, rtol=0, atol=1e-7)


def arguments(solver):
    """PySCF's amplitudes as the generated code takes them."""
    return {"t1": solver.t1.T, "t2": solver.t2.transpose(2, 3, 0, 1), "l1": solver.l1, "l2": solver.l2}


def element(system, code, equation, **amplitudes):
    """An element with its upper axes and then its lower ones, and the slices that they lie in."""
    axes, order = equation.particles + equation.holes, equation.upper + equation.lower
    value = system.call(getattr(code, equation.name), **amplitudes).transpose(*map(axes.index, order))
    return value, tuple(
        slice(system.nocc, None) if k in equation.particles else slice(system.nocc) for k in order
    )


def densities(system, method, **amplitudes):
    """The whole d[p, q] and d[p, q, r, s], filled from their blocks by symmetry."""
    whole = {rank: np.zeros((len(system.f),) * 2 * rank) for rank in (1, 2)}
    derived = derive(method)
    images = {(0, 1, 2, 3): 1, (1, 0, 3, 2): 1} | (
        {} if derived.closed_shell else {(1, 0, 2, 3): -1, (0, 1, 3, 2): -1}
    )
    for equation in derived.equations:
        value, slices = element(system, generated(method), equation, **amplitudes)
        for order, sign in images.items() if value.ndim == 4 else [((0, 1), 1)]:
            whole[value.ndim // 2][tuple(slices[k] for k in order)] = sign * value.transpose(order)
    return whole[1], whole[2]


def as_pyscf_s(d1, d2, nocc, spins):
    """With the reference's part, made Hermitian, summed over so many spins, and in chemists' order."""
    reference = np.diag(np.arange(len(d1)) < nocc) * 1.0
    direct = d2 + sum(
        np.einsum("pr,qs->pqrs", a, b) for a, b in [(reference, reference + d1), (d1, reference)]
    )
    exchange = direct if spins == 2 else direct - d2
    one, two = spins * (reference + d1), spins**2 * direct - spins * exchange.transpose(0, 1, 3, 2)
    return (one + one.T) / 2, (two + two.transpose(2, 3, 0, 1)).transpose(0, 2, 1, 3) / 2


def test_densities(water, pyscf_gccsd):
    one, two = as_pyscf_s(*densities(water, "density-ccsd", **arguments(pyscf_gccsd)), water.nocc, 1)
    np.testing.assert_allclose(one, pyscf_gccsd.make_rdm1(), rtol=0, atol=1e-10)
    np.testing.assert_allclose(two, pyscf_gccsd.make_rdm2(), rtol=0, atol=1e-10)


def test_closed_shell_lambda_amplitudes_and_densities(pyscf_ccsd):
    system, t = closed_shell("water"), amplitudes("water", "ccsd-closed-shell", 2)
    l1, l2 = pyscf_ccsd.solve_lambda()
    found = solve(system, generated("lambda-ccsd-closed-shell"), 2, "l", **t)
    np.testing.assert_allclose(found["l1"], l1, rtol=0, atol=1e-7)
    np.testing.assert_allclose(found["l2"], l2, rtol=0, atol=1e-7)
    one, two = as_pyscf_s(*densities(system, "density-ccsd-closed-shell", **t, **found), system.nocc, 2)
    np.testing.assert_allclose(one, pyscf_ccsd.make_rdm1(), rtol=0, atol=1e-7)
    np.testing.assert_allclose(two, pyscf_ccsd.make_rdm2(), rtol=0, atol=1e-7)


def test_elements_of_hbar_are_the_eom_intermediates(water, pyscf_gccsd):
    eris, compared = pyscf_gccsd.ao2mo(), []
    for equation in derive("hbar-ccsd").equations:
        name = equation.name[0] + equation.block.upper + equation.block.lower
        if hasattr(gintermediates, name):
            found, _ = element(water, generated("hbar-ccsd"), equation, **arguments(pyscf_gccsd))
            expected = getattr(gintermediates, name)(pyscf_gccsd.t1, pyscf_gccsd.t2, eris)
            np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8, err_msg=name)
            compared.append(name)
    assert len(compared) == 10


def roots(system, method, names, **t):
    """The eigenvalues of an EOM method whose unknowns have these names, among distinct amplitudes."""
    code, derived = generated(method), derive(method)
    spaces = {
        name: (len(e.particles), len(e.holes)) for name, e in zip(names, derived.equations, strict=True)
    }
    virtual, occupied = range(len(system.f) - system.nocc), range(system.nocc)
    if derived.closed_shell:
        pairs = list(product(virtual, occupied))
        chosen = {name: combinations_with_replacement(pairs, p) for name, (p, _) in spaces.items()}
        basis = {name: [sum(zip(*one, strict=True), ()) for one in chosen[name]] for name in names}
    else:
        basis = {
            name: [a + i for a in combinations(virtual, p) for i in combinations(occupied, h)]
            for name, (p, h) in spaces.items()
        }
    columns = []
    for name, (p, h) in spaces.items():
        for index in basis[name]:
            r = {key: code.zeros("v" * n + "o" * m, system.nocc, system.f) for key, (n, m) in spaces.items()}
            r[name][index] = 1
            if derived.closed_shell:
                r[name] = np.sign(symmetrised(r[name], [(k, p + k) for k in range(p)]))
            else:
                r[name] = antisymmetrised(antisymmetrised(r[name], range(p)), range(p, p + h))
            if name.startswith("l"):
                r = {key: np.moveaxis(r[key], range(n), range(-n, 0)) for key, (n, _) in spaces.items()}
            results = (system.call(getattr(code, e.name), **t, **r) for e in derived.equations)
            columns.append(
                [x[k] for x, indices in zip(results, basis.values(), strict=True) for k in indices]
            )
    return np.sort(np.linalg.eigvals(columns).real)


@pytest.mark.parametrize(
    ("method", "ranks", "lowest"),
    [
        ("eom-ee-ccsd", ("1", "2"), "eomee_ccsd_triplet"),
        ("eom-ip-ccsd", ("1h", "2h1p"), "ipccsd"),
        ("eom-ea-ccsd", ("1p", "2p1h"), "eaccsd"),
        ("eom-ee-ccsd-closed-shell", ("1", "2"), "eomee_ccsd_singlet"),
    ],
)
def test_the_lowest_eom_root_and_all_left_hand_ones(pyscf_ccsd, method, ranks, lowest):
    system, t = system_for("water", method), amplitudes("water", "ccsd" + method.split("ccsd")[1], 2)
    right = roots(system, method, [f"r{rank}" for rank in ranks], **t)
    assert right[0] == pytest.approx(getattr(pyscf_ccsd, lowest)(nroots=3)[0][0], abs=1e-7)
    left = roots(system, f"left-{method}", [f"l{rank}" for rank in ranks], **t)
    np.testing.assert_allclose(left, right, rtol=0, atol=1e-7)
