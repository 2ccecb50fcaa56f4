"""How a user's function is called, and PySCF's own code. The manual's two adapters are tested with it."""

from types import SimpleNamespace

import numpy as np
import pytest
from pyscf.cc import gccsd, gccsd_lambda, gccsd_rdm, gintermediates

import autodiag
from autodiag import AutoDiagError, LimitError, check
from tests.support.planted import as_function, written

ENERGIES = [
    lambda f, g, o, v, t2: np.einsum("ijab,abij", g[o, o, v, v], t2) / 4,
    lambda eri, nocc, t2: np.einsum("ijab,ijab", eri[:nocc, :nocc, nocc:, nocc:], t2) / 4,
    lambda g_oovv, t2, /, weight=0.25: weight * np.sum(g_oovv * t2),
    lambda *, oovv, T2, **more: {"energy": np.sum(oovv * T2) / 4, "why": "CCD"},
    lambda v, t2: np.sum(v[: len(t2), : len(t2), len(t2) :, len(t2) :] * t2) / 4,
    lambda oovv, t2: np.float32(np.sum(oovv * t2) / 4),
    lambda oovv, t2: complex(np.sum(oovv * t2) / 4),
]


@pytest.mark.parametrize("energy", ENERGIES)
def test_parameters_are_filled_by_name_in_the_order_that_works(energy):
    assert check("ccd", energy)


def test_the_form_of_the_integrals_is_noted_and_can_be_settled():
    def energy(g, o, v, t2):
        return np.einsum("iajb,ijab", g[o, v, o, v], 2 * t2 - t2.swapaxes(0, 1))

    report = check("rccd", energy)
    assert (report.right, "chemists'" in report.equations[0].notes[0]) == (True, True)
    assert not check("rccd", energy, integrals="physicists")


def test_a_closed_shell_program_gets_its_spin_adapted_integrals():
    assert check("rccd", lambda L, o, v, t2: np.sum(L[o, o, v, v] * t2))


def test_own_names_are_given_with_tensors():
    assert check("ccd", lambda MO, C2, o, v: np.sum(MO[o, o, v, v] * C2) / 4, tensors="MO=v,C2=t")


def test_a_function_may_change_its_arguments():
    def energy(oovv, t2):
        t2 *= oovv
        return t2.sum() / 4

    assert check("ccd", energy)


def test_the_generated_module_is_right_as_it_runs():
    module = {}
    exec(autodiag.format_method(autodiag.equations("eom-dea-ccsd"), "numpy"), module)
    assert all(check("eom-dea-ccsd", module[name]) for name in ("singles", "doubles"))


def test_a_users_own_method_is_checked(tmp_path):
    config = tmp_path / "autodiag.toml"
    config.write_text('[methods.mine.equations]\nlinear = "<2| H (1 + T2) |0>_c"\n')
    assert check("mine", as_function(*written("lccd", "doubles")), config=config)
    assert not check("mine", as_function(*written("ccd", "doubles")), config=config)


@pytest.mark.parametrize(
    ("spoil", "detail"),
    [
        (lambda r: r + np.nan, "NaN"),
        (lambda r: r * (1 + 1e-3j), None),
        (lambda r: r + 1e-6 * (np.arange(r.size) == 77).reshape(r.shape), "elements"),
        (lambda r: r + 1e-3 * np.eye(r.shape[-1]), "off by"),
    ],
)
def test_what_is_no_sum_of_diagrams_is_never_right(spoil, detail):
    doubles = as_function(*written("ccd", "doubles"))
    (equation,) = check("ccd", lambda nocc, f, g, t2: spoil(doubles(nocc, f, g, t2=t2))).equations
    assert [finding.kind for finding in equation.findings] == ["unexplained"]
    assert (detail or "") in equation.findings[0].detail


def _fails(t2):
    raise KeyError("oovv")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (_fails, r"_fails raised KeyError: 'oovv'\n.*test_function.py, line \d+, in _fails: raise KeyError"),
        (lambda t2: exit(3), "raised SystemExit: 3"),
        (lambda t2, banana: 0, "parameter 'banana'.*--tensors banana="),
        (lambda: 0, "no parameter"),
        (lambda t2: None, "must return a number or an array, not NoneType"),
        (lambda t2: t2[0], r"returned \(5, 4, 4\).*doubles is an array of shape \(5, 5, 4, 4\)"),
    ],
)
def test_a_function_that_cannot_be_used_gets_one_message(function, message):
    with pytest.raises(AutoDiagError, match=message):
        check("ccd", function, equation="doubles")


def test_a_shape_that_fits_several_equations_needs_their_name():
    with pytest.raises(AutoDiagError, match=r"--equation.*energy, correction"):
        check("ccsd-t", ENERGIES[0])


@pytest.mark.parametrize(
    ("method", "name", "limit"),
    [
        ("ccsdtqp", "pentuples", "4,000,000"),
        ("ccsdtqp", "triples", "4,000,000"),
        ("mp6", "energy", "10,000 terms in a check"),
    ],
)
def test_a_request_past_a_limit_is_refused_before_the_function_is_called(method, name, limit):
    with pytest.raises(LimitError, match=limit):
        check(method, _fails, equation=name)


def test_the_assertion_shows_the_report():
    autodiag.assert_right("ccd", ENERGIES[0])
    with pytest.raises(AssertionError, match=r"is not CCD\nenergy: 0 of 1 .* is 2 times what it should be"):
        autodiag.assert_right("ccd", lambda oovv, t2: np.sum(oovv * t2) / 2)


def _eris(f, g, o, v):
    eris = gccsd._PhysicistsERIs()
    eris.fock, eris.mo_energy = f, f.diagonal()
    for block in ["oooo", "ooov", "oovv", "ovov", "ovvo", "ovvv", "vvvv"]:
        setattr(eris, block, g[tuple(o if s == "o" else v for s in block)])
    return eris


def test_pyscfs_lambda_is_right_though_it_holds_the_singles_residual():
    def update(f, g, o, v, t1, t2, l1, l2):
        solver, eris = SimpleNamespace(level_shift=0, stdout=None, verbose=0), _eris(f, g, o, v)
        intermediates = gccsd_lambda.make_intermediates(solver, t1, t2, eris)
        return gccsd_lambda.update_lambda(solver, t1, t2, l1, l2, eris, intermediates)

    report = check("lambda-ccsd", update)
    assert report.right
    assert "14 more diagrams make up a residual" in report.equations[0].notes[1]


@pytest.mark.parametrize(
    ("own", "name"), [("Wovvo", "W_mbej"), ("Wovoo", "W_mbij"), ("Wooov", "W_mnie"), ("Fvv", "F_ae")]
)
def test_pyscfs_elements_of_hbar_are_right(own, name):
    def element(f, g, o, v, t1, t2):
        return getattr(gintermediates, own)(t1, t2, _eris(f, g, o, v))

    assert check("hbar-ccsd", element, equation=name)


def test_a_transposed_density_is_said_to_be_that():
    def blocks(t1, t2, l1, l2):
        return gccsd_rdm._gamma1_intermediates(None, t1, t2, l1, l2)

    (finding,) = check("density-ccsd", blocks, equation="d1_oo").equations[0].findings
    assert "transpose" in finding.detail
