"""The generated NumPy code against the JSON, which is read here just as docs/equations.md describes it."""

import json
import sys
import tracemalloc
from dataclasses import replace
from math import factorial, prod

import numpy as np
import pytest

from autodiag.atlas.formats import format_method
from autodiag.diagram.orbitals import CLOSED_SHELL
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.errors import LimitError
from autodiag.operators.kinds import KINDS
from autodiag.operators.operator import Operator
from autodiag.prose import one_line
from autodiag.theory.methods import derive
from tests.support.formulas import AWKWARD_TEXT, awkward_method, method, term_einsum
from tests.support.json_values import (
    OCCUPIED,
    VIRTUAL,
    antisymmetrised,
    call,
    random_array,
    symmetrised,
    value_of,
)
from tests.support.molecules import generated, load


@pytest.mark.parametrize(
    "name",
    [
        "ccsdt",
        "ccsd-3body",
        "ccsd-t",
        "lambda-ccsdt",
        "eom-ee-ccsd",
        "eom-ip-ccsd",
        "eom-ea-ccsd",
        "vccsd-quadratic",
        "ccd-variance",
        "ccsd-fixpoint-2",
        "mp4",
        "<2| V T2 |1>_c",
        "<2| F G V G V |0>",
        "hbar-ccsd",
        "density-ccsdt",
        "left-eom-ea-ccsd",
        "eom-dip-ccsd",
        "unitary-ccsd-2",
        "<0| V G {p^+ q^+ s r} G V G F |0>",
        "<0| L1h {p^+ q} R2h1p |0>",
    ],
)
def test_axes_signs_and_permutations_equal_the_json(name):
    check_against_json(method(name))


@pytest.mark.parametrize(
    "name",
    [
        "ccsdt",
        "ccd-3body",
        "lambda-ccsd",
        "eom-ee-ccsd",
        "hbar-ccsd",
        "density-ccsd",
        "unitary-ccd-2",
        "mp4",
        "ccd-fixpoint-2",
        "<2| V T2 |1>_c",
        "<2| T2^+ V T2 |2>_c",
    ],
)
def test_closed_shell_code_equals_the_json(name):
    check_against_json(derive(name, orbitals=CLOSED_SHELL))


def check_against_json(derived):
    data = json.loads(format_method(derived, "json"))
    code = load(format_method(derived, "numpy"))
    for equation in data["equations"]:
        axes = equation["particles"] + equation["holes"]
        expected = sum(value_of(term, axes, data) for term in equation["terms"])
        found = call(getattr(code, equation["name"]), derived.closed_shell)
        assert np.abs(found - expected).max() <= 1e-10 * np.abs(expected).max()


@pytest.mark.parametrize("name", ["ccsd-closed-shell", "hbar-ccd", "density-ccd-closed-shell", "mp3"])
def test_one_term_s_statements_equal_its_json(name):
    data, code = json.loads(format_method(method(name), "json")), vars(generated(name))
    scope = {key: random_array(key, method(name).closed_shell) for key in ("f", "g", "t1", "t2", "l2")}
    scope |= {"o": slice(OCCUPIED), "v": slice(OCCUPIED, None)}
    scope["d"] = lambda spaces: 1 / code["denominator"](spaces, OCCUPIED, scope["f"])
    for equation, written in zip(method(name).equations, data["equations"], strict=True):
        for term, fields in zip(equation.terms, written["terms"], strict=True):
            names = scope | {"result": 0}
            exec(term_einsum(term), code, names)
            expected = value_of(fields, written["particles"] + written["holes"], data)
            np.testing.assert_allclose(names["result"], expected, atol=1e-12)


def test_real_integrals_take_complex_amplitudes_and_no_argument_is_changed():
    names = "f", "g", "t1", "t2"
    real = {name: random_array(name).real.copy() for name in names}
    mixed = call(generated("eom-ee-ccsd").doubles, **real)
    widened = call(generated("eom-ee-ccsd").doubles, **{name: real[name] + 0j for name in names})
    np.testing.assert_allclose(mixed, widened, atol=1e-12)
    assert all(np.array_equal(real[name], random_array(name).real) for name in names)


@pytest.mark.parametrize("nocc", [0, 3])
def test_a_space_without_orbitals_gives_no_correlation(nocc):
    code, f, g = generated("ccsd-closed-shell"), np.eye(3), np.ones((3,) * 4)
    t1, t2 = code.zeros("vo", nocc, f), code.zeros("vvoo", nocc, f)
    assert code.energy(nocc, f, g, t1, t2) == 0
    assert code.doubles(nocc, f, g, t1, t2).shape == t2.shape


@pytest.mark.parametrize(
    "subscripts",
    ["abcd,cdij->iabj", "ai,bacd->dibc", "abcd,dcba->", "ai,bj->abij", "abcd,abcd->abcd", ",ab->ba"],
)
def test_the_module_s_einsum_is_numpy_s_in_slabs_and_in_any_order_in_memory(subscripts):
    rng = np.random.default_rng(0)
    arrays = []
    for indices in subscripts.split("->")[0].split(","):
        whole = np.asarray(rng.normal(size=(24,) * len(indices))).transpose(rng.permutation(len(indices)))
        arrays.append(whole[tuple(slice(1, None) if index < "i" else slice(2) for index in indices)])
    expected = np.einsum(subscripts, *arrays)
    np.testing.assert_allclose(generated("ccd").einsum(subscripts, *arrays), expected, atol=1e-9)


def test_the_largest_block_of_the_integrals_is_never_copied_whole():
    code, size = generated("ccsd-closed-shell"), 40
    f, g = np.eye(size), np.ones((size,) * 4)
    t1, t2 = code.zeros("vo", 2, f), code.zeros("vvoo", 2, f)
    tracemalloc.start()
    code.doubles(2, f, g, t1, t2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < g.nbytes / 4


def test_a_symmetriser_of_high_rank():
    term = np.random.default_rng(0).normal(size=(2,) * 4 + (3,) * 4)
    found = generated("ccd").symmetrise(term, "ABCDIJKL", "AI", "BJ", "CK", "DL")
    np.testing.assert_allclose(found, symmetrised(term, [(k, k + 4) for k in range(4)]), atol=1e-12)


def test_the_triples_are_fully_antisymmetric():
    triples = call(generated("ccsdt").triples)
    for axes in (0, 1), (1, 2), (3, 4), (4, 5):
        np.testing.assert_allclose(triples.swapaxes(*axes), -triples, atol=1e-9)


@pytest.mark.parametrize("operator", ["A/B/C/D/E", "AC/BDE", "BE/A/CD", "D/B"])
def test_permutation_operators_of_high_rank(operator):
    groups = [["ABCDE".index(letter) for letter in group] for group in operator.split("/")]
    term = np.random.default_rng(0).normal(size=(5,) * 5)
    for group in groups:
        term = antisymmetrised(term, group)
    expected = antisymmetrised(term, sorted(k for group in groups for k in group))
    expected /= prod(factorial(len(group)) for group in groups)
    np.testing.assert_allclose(generated("ccd").permute(term, "ABCDE", operator), expected, atol=1e-12)


def test_the_fixpoint_code_is_two_steps_of_the_ccsd_code():
    ccsd, fixpoint = generated("ccsd"), generated("ccsd-fixpoint-2")
    d1, d2 = (ccsd.denominator(spaces, OCCUPIED, random_array("f")) for spaces in ("vo", "vvoo"))
    t = {"t1": 0 * d1, "t2": 0 * d2}
    for _ in range(2):
        t = {"t1": t["t1"] + call(ccsd.singles, **t) / d1, "t2": t["t2"] + call(ccsd.doubles, **t) / d2}
    np.testing.assert_allclose(call(fixpoint.singles), t["t1"], atol=1e-12)
    np.testing.assert_allclose(call(fixpoint.doubles), t["t2"], atol=1e-12)
    assert call(fixpoint.energy) == pytest.approx(call(ccsd.energy, **t), abs=1e-12)


def test_rank_8_has_a_letter_of_its_own_for_each_index():
    for term in method("ccsdtqph78").equations[-1].terms:
        inputs, output = term_einsum(term).split('"')[1].split("->")
        letters = inputs.replace(",", "") + output
        assert len(set(output)) == 16
        assert {letters.count(letter) for letter in letters} == {2}
        assert len(set(letters)) == len(term.wiring)


def test_the_module_runs_at_rank_8():
    amplitudes = [np.ones((2,) * rank + (1,) * rank) for rank in range(1, 9)]
    name = method("ccsdtqph78").equations[-1].name
    result = getattr(generated("ccsdtqph78"), name)(1, np.eye(3), np.ones((3,) * 4), *amplitudes)
    assert result.shape == amplitudes[-1].shape


def test_more_indices_than_einsum_has_letters_are_refused():
    lines = [[8 * (0 < min(a, b) < 5 and abs(a - b) == 4) for b in range(10)] for a in range(10)]
    huge = Term(Topology.of([Operator.of(KINDS["T+"], 8)] * 4 + [Operator.of(KINDS["T"], 8)] * 4, lines))
    with pytest.raises(LimitError, match="64 indices, past the limit of 52"):
        term_einsum(huge)


def test_an_equation_without_terms_gives_zeros():
    result = call(generated("<3| V |0>").triples)
    assert result.shape == (VIRTUAL,) * 3 + (OCCUPIED,) * 3
    assert not result.any()


def test_the_module_needs_only_numpy():
    modules = {value.__name__ for value in vars(generated("ccsd")).values() if isinstance(value, type(sys))}
    assert modules - sys.stdlib_module_names == {"numpy"}


def test_titles_stay_text():
    source = format_method(awkward_method(), "numpy")
    assert source.isascii()
    assert one_line(load(source).__doc__).startswith(one_line(AWKWARD_TEXT))


def test_any_names_give_distinct_functions_that_run():
    names = ["lambda", "np", "permute", "sum", "my doubles", "my-doubles", "2nd", "Λ", "g"]
    doubles = method("ccd").equations[1]
    renamed = replace(method("ccd"), equations=tuple(replace(doubles, name=name) for name in names))
    code = load(format_method(renamed, "numpy"))
    expected = call(generated("ccd").doubles)
    for name in "lambda_ np_ permute_ sum_ my_doubles my_doubles_ equation_2nd equation g".split():  # noqa: SIM905
        np.testing.assert_array_equal(call(getattr(code, name)), expected)
