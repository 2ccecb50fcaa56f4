"""Equations that are written in each dialect read back with their diagrams and their values."""

import random

import numpy as np
import pytest

import autodiag
from autodiag.atlas.formats import format_method
from autodiag.reading.read import read
from tests.support.dialects import WRITERS, samples, value_of, value_read
from tests.support.methods import terms_of

every_dialect = pytest.mark.parametrize("write", WRITERS, ids=lambda write: write.__name__)


def hashes(line):
    return [diagram.hash for diagram in line.diagrams] + [topology.hash for topology in line.missing]


@every_dialect
def test_the_ccsd_doubles_give_exactly_their_31_diagrams(write):
    terms = samples("ccsd", "doubles")
    found = autodiag.lookup_lines(write(terms))
    assert found.faults == () and all(len(line.diagrams) == 1 for line in found.lines)
    assert {line.diagrams[0].hash for line in found.lines} == {term.hash for term in terms}
    assert len(terms) == 31
    assert not [warning for line in found.lines for warning in line.warnings if "closed-shell" in warning]


@every_dialect
@pytest.mark.parametrize(
    ("seed", "equation"),
    list(
        enumerate(
            [
                ("ccsd", "energy"),
                ("ccsd", "singles"),
                ("ccsd", "doubles"),
                ("ccsdt", "triples"),
                ("lambda-ccsd", "doubles"),
                ("eom-ee-ccsd", "singles"),
            ]
        )
    ),
)
def test_random_terms_keep_their_diagrams_signs_factors_and_permutations(write, seed, equation):
    terms = samples(*equation, seed=seed)
    terms = random.Random(seed).sample(terms, min(len(terms), 4 if "triples" in equation else 12))
    text = write(terms)
    reading = read(text)
    (result,) = reading.results
    assert np.allclose(value_read(reading, result), value_of(terms))
    found = autodiag.lookup_lines(text, method=equation[0])
    assert {one for line in found.lines for one in hashes(line)} == {term.hash for term in terms}


NOTATIONS = [
    {},
    {"notation": "textbook"},
    {"notation": "textbook", "letters": "rs,ab,tu,cd", "integrals": "chemists"},
]


@pytest.mark.parametrize(
    ("format", "notation"),
    [("json", {}), *((f, notation) for f in ("text", "latex") for notation in NOTATIONS)],
)
@pytest.mark.parametrize("method", ["ccsd-t", "lambda-ccsd", "mp4", "eom-ip-ccsd", "hbar-ccd", "rccsd"])
def test_autodiags_own_formulas_give_each_term_and_nothing_else(method, format, notation):
    text = format_method(autodiag.equations(method), format, **notation)
    found = autodiag.lookup_lines(text, closed_shell=method == "rccsd")
    assert [hashes(line) for line in found.lines] == [[term.topology.hash] for term in terms_of(method)]
    assert (found.faults, [line.warnings for line in found.lines if line.warnings]) == ((), [])


@pytest.mark.parametrize("method", ["ccsd-t", "lambda-ccsd", "mp4", "eom-ip-ccsd", "density-ccsd", "rccsd"])
def test_autodiags_own_factorised_code_gives_its_diagrams_and_no_others(method):
    found = autodiag.lookup_lines(
        format_method(autodiag.equations(method), "numpy"), closed_shell=method == "rccsd"
    )
    assert {one for line in found.lines for one in hashes(line)} == {
        t.topology.hash for t in terms_of(method)
    }
    warnings = [warning for line in found.lines for warning in line.warnings if "density" not in warning]
    assert (found.faults, warnings) == ((), [])


@pytest.mark.parametrize("format", ["text", "latex", "json", "numpy"])
def test_autodiags_own_output_keeps_its_values(format):
    reading = read(format_method(autodiag.equations("ccsd"), format))
    for result, name in zip(reading.results, ("energy", "singles", "doubles"), strict=True):
        assert result.array.scope.lower() == name
        assert np.allclose(value_read(reading, result), value_of(samples("ccsd", name)))
