"""The one evaluator against the generated code and against NumPy written out, for derived and read terms."""

import inspect
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from autodiag.checking.truth.inputs import Inputs
from autodiag.codegen.module import argument_operators
from autodiag.reading.read import read
from autodiag.tensors.evaluate import total, unpermuted_value
from tests.support.formulas import method
from tests.support.molecules import generated

INPUTS = Inputs(3, 4)
F, G = INPUTS.f, INPUTS.integrals(argument_operators(method("mp2"))[1])
T1, T2 = (INPUTS.amplitude(operator) for operator in argument_operators(method("ccsd"))[2:])
O, V = slice(3), slice(3, None)  # noqa: E741


def value(terms, inputs, with_diagonal=True):
    shape = inputs.shape(terms[0].spaces(terms[0].axes))
    return total(terms, shape, partial(unpermuted_value, arrays=inputs, with_diagonal=with_diagonal))


@pytest.mark.parametrize(
    "name",
    ["ccsdt", "ccsd-closed-shell", "eom-ip-ccsd", "lambda-ccsd", "density-ccsd", "mp3", "ccd-fixpoint-2"],
)
def test_derived_terms_have_the_value_of_the_generated_code(name):
    derived, module = method(name), generated(name)
    inputs = Inputs(3, 4, derived.orbitals)
    arrays = {
        operator.array: inputs.integrals(operator) if operator.is_timed else inputs.upper_first(operator)
        for operator in argument_operators(derived)
    }
    for equation in derived.equations:
        function = getattr(module, equation.name)
        assert list(inspect.signature(function).parameters) == ["nocc", *arrays]
        terms = [term.contraction for term in equation.terms]
        assert np.allclose(value(terms, inputs, not derived.off_diagonal_f), function(3, **arrays))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"E = \sum_{i<j} \sum_{a<b} <ij||ab> t_{ij}^{ab}", np.einsum("ijab,abij", G[O, O, V, V], T2) / 4),
        (r"r_i^a = \sum_{jb} \delta_{ij} f_{ab} t_j^b", F[V, V] @ T1),
        (r"r_i^a = f_{ai} / (\epsilon_i - \epsilon_a)", F[V, O] / (np.diag(F)[O] - np.diag(F)[V, None])),
        (
            r"r_{ij}^{ab} = (2 - P_{ij}) t_i^a t_j^b",
            2 * np.einsum("ai,bj->abij", T1, T1) - np.einsum("aj,bi->abij", T1, T1),
        ),
    ],
)
def test_read_terms_have_the_value_that_they_spell(text, expected):
    reading = read(rf"\[{text}\]")
    terms = [term.contraction for term in reading.expand(*reading.results)]
    particles_first = [replace(term, axes=tuple(sorted(term.axes))) for term in terms]
    assert np.allclose(value(particles_first, INPUTS), expected)
