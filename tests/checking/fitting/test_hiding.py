"""No fault hides behind a convention, and a fair form of an equation is not taken for a fault."""

from fractions import Fraction

import numpy as np
import pytest

from autodiag import check, equations, format_method, write_inputs
from tests.checking.text.test_printed import CCD

SINGLES = r"""R_i^a = f_{ai} + f_{ac} t_i^c - f_{ki} t_k^a
 + f_{kc} t_{ik}^{ac}
 - f_{kc} t_i^c t_k^a
 + <ka||ci> t_k^c + 1/2 <ka||cd> t_{ki}^{cd} - 1/2 <kl||ci> t_{kl}^{ca}
 - <kl||ci> t_k^c t_l^a + <ka||cd> t_k^c t_i^d - <kl||cd> t_k^c t_i^d t_l^a + <kl||cd> t_k^c t_{li}^{da}
 - 1/2 <kl||cd> t_{ki}^{cd} t_l^a - 1/2 <kl||cd> t_{kl}^{ca} t_i^d
"""
ENERGY = "1/4 <ij||ab> t_{ij}^{ab}\n"
TRIPLES = """
import numpy as np

def correction(f, g, o, v, t1, t2):
    e = np.diag(f)
    d = e[o, None] - e[v]
    D = d[:, None, None, :, None, None] + d[None, :, None, None, :, None] + d[None, None, :, None, None, :]
    def P(x):
        x = x - x.swapaxes(0, 1) - x.swapaxes(0, 2)
        return x - x.swapaxes(3, 4) - x.swapaxes(3, 5)
    c = np.einsum("jkae,eibc->ijkabc", t2, g[v, o, v, v]) - np.einsum("imbc,majk->ijkabc", t2, g[o, v, o, o])
    s = np.einsum("ia,jkbc->ijkabc", t1, g[o, o, v, v])
    return np.sum(P(c) * P(c + s) / D) / 36
"""


def findings(method, subject, **options):
    report = check(method, subject, **options)
    assert not report.unread
    return [(f.kind, f.factor) for equation in report.equations for f in equation.findings]


@pytest.mark.parametrize("method", ["ccsd", "cc2"])
@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("f_{kc} t_{ik}^{ac}", []),
        ("0 f_{kc} t_{ik}^{ac}", []),
        ("1/2 f_{kc} t_{ik}^{ac}", [("factor", Fraction(1, 2))]),
        ("f_{kc} t_{ik}^{ac} + f_{kc} t_k^c t_i^a", [("extra", 1)]),
        ("f_{ka} t_i^c t_k^c", [("unexplained", None)]),
    ],
)
def test_canonical_allows_a_term_in_f_ia_only_to_be_left_out(method, term, expected):
    assert findings(method, SINGLES.replace("f_{kc} t_{ik}^{ac}", term), canonical=True) == expected


def test_canonical_does_not_allow_a_term_in_f_ia_to_lose_its_permutation():
    def doubles(f, o, v, t1, t2):
        return -np.einsum("kc,kb,ijac->ijab", f[o, v], t1, t2)

    assert findings("<2| F T1 T2 |0>_c", doubles, canonical=True) == [("permutation", None)]


def test_a_method_that_assumes_a_canonical_reference_does_not_waive_its_own_terms_in_f_ia():
    assert findings("cc2", SINGLES.replace("+ f_{kc} t_{ik}^{ac}", "")) == [("factor", 0)]


def test_a_sum_of_squares_is_no_factor_on_a_diagram():
    text = SINGLES + " + f_{ai} t_k^c t_k^c\n"
    assert findings("ccsd", text) == [("unexplained", None)]


@pytest.mark.parametrize("factor", [-1, 2])
def test_a_wrong_version_beside_a_right_one_is_not_passed_over(factor):
    assert findings("ccd", f"E_1 = {ENERGY}\nE_2 = {factor} * {ENERGY}") == [("factor", factor)]


def test_integrals_on_the_left_side_are_part_of_the_residual():
    moved = CCD.replace("R_{ij}^{ab} = <ab||ij>", "-<ab||ij> =")
    assert findings("ccd", moved) == []
    assert findings("ccd", CCD.replace("R_{ij}^{ab}", "-<ab||ij>")) == [("factor", 2)]


def test_a_factor_on_the_left_side_counts():
    assert findings("ccd", f"-E = {ENERGY}") == [("factor", -1)]
    assert findings("ccd", "4E_{c} = <ij||ab> t_{ij}^{ab}\n") == []
    sigma = r"= f_{ki} r_k" + "\n"
    assert findings("<1h| F R1h |0>_c", r"-\omega r_i " + sigma) == []
    assert findings("<1h| F R1h |0>_c", r"\omega r_i " + sigma) == [("factor", -1)]


def test_one_of_two_permutations_may_be_left_to_the_caller():
    text = CCD.replace("P(ij) <kl||cd> t_{ik}^{ac}", "1/2 P(ij) P(ab) <kl||cd> t_{ik}^{ac}")
    text = text.replace("1/2 P(ij)", "").replace("P(ij)", "2")
    assert findings("ccd", text) == []


def test_terms_in_f_ia_that_a_method_is_defined_without_need_canonical():
    text = format_method(equations("cc2"), "text").rstrip() + "\n- P(A/B) f^{i}_{a} t^{B}_{i} t^{Aa}_{IJ}\n"
    assert findings("cc2", text) == [("extra", 1)]
    assert findings("cc2", text, canonical=True) == []


def test_a_diagram_with_triples_is_an_extra_of_ccsd():
    assert findings("ccsd", SINGLES + " + 1/4 <kl||cd> t_{ikl}^{acd}\n") == [("extra", 1)]


def test_the_inputs_of_an_equation_hold_all_of_its_amplitudes(tmp_path):
    write_inputs("ccsdt", tmp_path / "in.npz", equation="singles")
    assert "t3" in np.load(tmp_path / "in.npz")


@pytest.mark.parametrize(("total", "expected"), [("c + s", []), ("c - s", [("factor", -1)])])
def test_a_triples_correction_may_make_its_own_triples(total, expected):
    text, names = TRIPLES.replace("c + s", total), {}
    exec(text, names)
    assert findings("ccsd-t", names["correction"], equation="correction") == expected
    assert findings("ccsd-t", text.replace("correction", "pert")) == expected
