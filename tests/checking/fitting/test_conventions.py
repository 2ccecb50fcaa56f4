"""A convention is a note and no fault; what only looks like one is a fault."""

from fractions import Fraction

import numpy as np
import pytest

from autodiag import check
from tests.support.planted import as_function, written


def residual(method="ccsd", name="doubles", change=lambda term: term):
    axes, terms = written(method, name)
    return as_function(axes, [change(term) for term in terms])


def denominator(nocc, f):
    gaps = np.diag(f)[:nocc] - np.diag(f)[nocc:, None]
    return gaps[:, None, :, None] + gaps[None, :, None, :]


def one(method, function, **options):
    (equation,) = check(method, function, **options).equations
    return equation


FORMS = {
    "next amplitudes": lambda r, d, t2: t2 + r / d,
    "step": lambda r, d, t2: r / d,
    "diagonal of f is left out": lambda r, d, t2: r + d * t2,
}


@pytest.mark.parametrize("factor", [1, -1])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("place", [1, 9])
def test_denominators_are_a_note_and_hide_no_fault(form, factor, place):
    spoiled = written("ccsd", "doubles")[1][place]
    doubles = residual(change=lambda term: term.times(factor if term is spoiled else 1))
    equation = one(
        "ccsd",
        lambda nocc, f, g, t1, t2: FORMS[form](doubles(nocc, f, g, t1=t1, t2=t2), denominator(nocc, f), t2),
    )
    assert [(f.hash, f.factor) for f in equation.findings] == [(spoiled.hash, -1)] * (factor == -1)
    assert form in equation.notes[0]


@pytest.mark.parametrize("scale", [Fraction(-1), Fraction(1, 4), Fraction(3, 10)])
def test_one_factor_on_a_residual_is_its_scale_and_a_fault_is_measured_against_it(scale):
    spoiled = written("ccsd", "doubles")[1][5]
    assert one("ccsd", residual(change=lambda term: term.times(scale))).right
    equation = one("ccsd", residual(change=lambda term: term.times(scale * (2 if term is spoiled else 1))))
    assert (equation.scale, [(f.hash, f.factor) for f in equation.findings]) == (scale, [(spoiled.hash, 2)])


@pytest.mark.parametrize(
    ("method", "name"),
    [("ccsd", "energy"), ("eom-ee-ccsd", "singles"), ("hbar-ccsd", "W_mbej"), ("density-ccsd", "d1_ov")],
)
def test_one_factor_on_anything_else_is_a_fault(method, name):
    report = check(method, residual(method, name, lambda term: term.times(-1)), equation=name)
    assert str(report).endswith("right. Every diagram has the wrong sign.")
    assert not report


def test_next_amplitudes_of_the_wrong_sign_are_a_fault():
    doubles = residual()
    assert not check(
        "ccsd", lambda nocc, f, g, t1, t2: -t2 - doubles(nocc, f, g, t1=t1, t2=t2) / denominator(nocc, f)
    )


def _left_to_the_caller(term, order):
    weight = Fraction(int(np.prod([len(operator) for operator in term.permutations])), order)
    return term.unpermuted().unpermuted().times(weight)


@pytest.mark.parametrize(
    ("method", "order", "word"), [("ccsd", 4, "sum"), ("ccsd", 1, "mean"), ("rccsd", 2, "sum")]
)
def test_permutations_may_be_left_to_the_caller(method, order, word):
    spoiled = written(method, "doubles")[1][7]
    equation = one(method, residual(method, change=lambda term: _left_to_the_caller(term, order)))
    assert (equation.right, equation.scale, f"the {word} of" in equation.notes[0]) == (True, 1, True)
    wrong = residual(
        method, change=lambda term: _left_to_the_caller(term, order).times(-1 if term is spoiled else 1)
    )
    assert [(f.hash, f.factor) for f in one(method, wrong).findings] == [(spoiled.hash, -1)]


def test_permutations_that_were_merely_forgotten_are_not_that():
    equation = one("ccsd", residual(change=lambda term: term.unpermuted().unpermuted()))
    assert sum(finding.kind == "permutation" for finding in equation.findings) > 15
    assert (equation.scale, equation.notes) == (1, ())


def test_one_term_at_twice_its_weight_is_no_substitute_for_its_permutation():
    spoiled = written("ccsd", "doubles")[1][1]
    equation = one(
        "ccsd", residual(change=lambda term: term.unpermuted().times(2) if term is spoiled else term)
    )
    assert [(f.kind, f.hash) for f in equation.findings] == [("permutation", spoiled.hash)]


def _has_f_ia(term):
    name, upper, lower = term.tensors[0]
    return name == "f" and (upper[0].lower() < "i") != (lower[0].lower() < "i")


def test_terms_in_f_ia_may_be_left_out_only_under_canonical():
    singles = residual(name="singles", change=lambda term: term.times(not _has_f_ia(term)))
    strict, lenient = one("ccsd", singles), one("ccsd", singles, canonical=True)
    assert ([f.factor for f in strict.findings], "--canonical" in strict.notes[0]) == ([0, 0, 0], True)
    assert (lenient.right, lenient.confirmed, "canonical" in lenient.notes[0]) == (True, 11, True)


def test_under_canonical_a_wrong_term_in_f_ia_is_still_named():
    singles = residual(name="singles", change=lambda term: term.times(-1 if _has_f_ia(term) else 1))
    assert [f.factor for f in one("ccsd", singles, canonical=True).findings] == [-1, -1, -1]


def test_under_canonical_orbital_energies_may_stand_for_f():
    doubles = residual()

    def canonical(nocc, eps, g, t1, t2):
        return doubles(nocc, np.diag(eps), g, t1=t1, t2=t2)

    assert check("ccsd", canonical, canonical=True)
    assert not check("ccsd", canonical)


@pytest.mark.parametrize(("method", "direct", "spins"), [("ccsd", "ijij", 1), ("rccsd", None, 2)])
def test_the_reference_energy_may_be_included(method, direct, spins):
    correlation = residual(method, "energy")

    def energy(nocc, o, f, g, t1, t2):
        block = g[o, o, o, o]
        repulsion = (
            np.einsum(direct, block) / 2
            if direct
            else 2 * np.einsum("ijij", block) - np.einsum("ijji", block)
        )
        return spins * np.trace(f[o, o]) - repulsion + correlation(nocc, f, g, t1=t1, t2=t2)

    assert one(method, energy).notes == ("The reference energy is included.",)
    assert one(method, energy).right


def test_a_density_may_hold_the_references():
    block, ov = (residual("density-ccsd", name) for name in ("d2_ooov", "d1_ov"))

    def density(nocc, f, g, t1, t2, l1, l2):
        amplitudes = {"t1": t1, "t2": t2, "l1": l1, "l2": l2}
        # <i† j† a k> holds δ_ik <j† a>, less the same with i and j exchanged.
        part = np.einsum("ik,aj->aijk", np.eye(nocc), ov(nocc, f, g, **amplitudes))
        return block(nocc, f, g, **amplitudes) + part - part.swapaxes(1, 2)

    equation = one("density-ccsd", density, equation="d2_ooov")
    assert (equation.right, equation.notes) == (True, ("The reference density is included.",))


def test_a_closed_shell_residual_may_be_summed_over_spin():
    doubles = residual("rccsd")

    def summed(nocc, f, g, t1, t2):
        r = doubles(nocc, f, g, t1=t1, t2=t2)
        return 2 * r - r.swapaxes(2, 3)

    equation = one("rccsd", summed)
    assert (equation.right, "spin-summed" in equation.notes[0]) == (True, True)


def test_the_other_sign_of_an_ionising_amplitude_needs_every_equation():
    singles, doubles = (residual("eom-ip-ccsd", name) for name in ("singles", "doubles"))

    def sigma(nocc, f, g, t1, t2, r1, r2):
        amplitudes = {"t1": t1, "t2": t2, "r1": r1, "r2": -r2}
        return singles(nocc, f, g, **amplitudes), -doubles(nocc, f, g, **amplitudes)

    assert check("eom-ip-ccsd", sigma)
    alone = one("eom-ip-ccsd", sigma, equation="singles")
    assert (alone.right, "opposite sign" in alone.notes[0]) == (False, True)
