"""Faults that are planted in a function are caught, and those that scale a diagram are named exactly."""

import inspect
import random
from fractions import Fraction

import numpy as np
import pytest

import autodiag
from autodiag.atlas.check import check
from autodiag.checking.calling.parameters import ArrayLayout, parameter
from autodiag.checking.truth.inputs import Inputs
from autodiag.operators.kinds import KINDS
from tests.support.planted import as_function, written

# The method, the equation, and how many faults of each kind to plant in it.
EQUATIONS = [
    ("ccd", "doubles", 10),
    ("ccsd", "energy", 1),
    ("ccsd", "singles", 5),
    ("ccsd", "doubles", 3),
    ("rccsd", "doubles", 1),
    ("lambda-ccsd", "doubles", 1),
    ("eom-ip-ccsd", "singles", 1),
    ("eom-ea-ccsd", "doubles", 1),
    ("eom-dip-ccsd", "singles", 1),
    ("left-eom-ip-ccsd", "doubles", 1),
    ("hbar-ccsd", "W_mbij", 2),
    ("hbar-ccsd-closed-shell", "W_mbje", 1),
    ("density-ccsd", "d2_oovv", 1),
    ("mp3", "energy", 1),
]
FACTORS = [Fraction(2), Fraction(1, 2), Fraction(1, 4), Fraction(-7), Fraction(3, 2), Fraction(1, 12)]


def found(report):
    return {(f.kind, f.hash, f.factor) for equation in report.equations for f in equation.findings}


def checked(method, name, changes):
    axes, terms = written(method, name)
    spoiled = [changes.get(place, term) for place, term in enumerate(terms)]
    return check(method, as_function(axes, spoiled), equation=name)


def changes_the_value(method, name, one, other):
    """Whether two terms differ, on inputs of other sizes than the checker's."""
    true = autodiag.equations(method)
    layout = ArrayLayout(frozenset([KINDS["L"]]))
    functions = [as_function(written(method, name)[0], [term]) for term in (one, other)]
    inputs, names = Inputs(5, 7, true.orbitals, seed=99), inspect.signature(functions[0]).parameters
    arguments = {n: parameter(n, names, true.amplitudes, {}).fill(inputs, layout) for n in names}
    return not np.allclose(*(function(**arguments) for function in functions))


@pytest.mark.parametrize(("method", "name"), [row[:2] for row in EQUATIONS])
def test_the_equation_itself_is_right_and_needs_no_note(method, name):
    (equation,) = checked(method, name, {}).equations
    assert (equation.right, equation.confirmed, equation.notes) == (True, len(written(method, name)[1]), ())


@pytest.mark.parametrize(("method", "name", "count"), EQUATIONS)
def test_a_wrong_sign_a_wrong_factor_and_a_dropped_term_are_named(method, name, count):
    rng, terms = random.Random(method + name), written(method, name)[1]
    for factor in [Fraction(-1), Fraction(0), rng.choice(FACTORS)] * count:
        place = rng.randrange(len(terms))
        report = checked(method, name, {place: terms[place].times(factor)})
        assert found(report) == {("factor", terms[place].hash, factor)}
        assert report.equations[0].confirmed == len(terms) - 1


@pytest.mark.parametrize(("method", "name", "count"), EQUATIONS)
def test_a_missing_permutation_is_named(method, name, count):
    rng, terms = random.Random(method + name), written(method, name)[1]
    places = [place for place, term in enumerate(terms) if term.permutations]
    for place in rng.choices(places, k=count) if places else []:
        term = terms[place]
        spoiled = term.unpermuted(rng.randrange(len(term.permutations)))
        # Where one permutation is already symmetric, the operator only doubles it.
        is_halved = not changes_the_value(method, name, spoiled, term.times(Fraction(1, 2)))
        expected = ("factor", term.hash, Fraction(1, 2)) if is_halved else ("permutation", term.hash, None)
        assert found(checked(method, name, {place: spoiled})) == {expected}


@pytest.mark.parametrize(("method", "name", "count"), EQUATIONS)
def test_a_swapped_index_is_caught_and_no_other_antisymmetrised_diagram_is_blamed(method, name, count):
    rng, terms = random.Random(method + name), written(method, name)[1]
    for place in rng.choices([k for k, term in enumerate(terms) if term.swapped(rng)], k=count):
        spoiled = terms[place].swapped(rng)
        report = checked(method, name, {place: spoiled})
        assert report.right != changes_the_value(method, name, spoiled, terms[place])
        for finding in report.equations[0].findings:
            # A closed-shell term turns into another of its diagram's forms.
            parents = {(term.topology.parent or term.topology) for term in finding.terms + finding.suspects}
            own = autodiag.equations(method, equation=name).equations[0].terms[place].topology
            assert not parents or (own.parent or own) in parents


def test_several_faults_at_once_are_each_named():
    _, terms = written("ccsd", "doubles")
    ring = next(place for place, term in enumerate(terms) if len(term.permutations) == 2)
    changes = {0: terms[0].times(-7), 20: terms[20].times(0), ring: terms[ring].unpermuted()}
    assert found(checked("ccsd", "doubles", changes)) == {
        ("factor", terms[0].hash, -7),
        ("factor", terms[20].hash, 0),
        ("permutation", terms[ring].hash, None),
    }


def test_a_fault_among_the_triples_is_named():
    _, terms = written("cc3", "triples")
    report = checked("cc3", "triples", {3: terms[3].times(-1), 5: terms[5].unpermuted(1)})
    assert found(report) == {("factor", terms[3].hash, -1), ("permutation", terms[5].hash, None)}


def test_the_diagrams_of_a_larger_method_are_extras():
    axes, terms = written("ccsd", "doubles")
    own = {term.hash for term in written("ccd", "doubles")[1]}
    report = check("ccd", as_function(axes, terms), equation="doubles")
    assert found(report) == {("extra", term.hash, 1) for term in terms if term.hash not in own}


@pytest.mark.parametrize(
    ("method", "name", "larger"),
    [
        ("ccd", "doubles", "<2| H exp(T2) |0>"),
        ("<2| H (1+T1+T2) |0>_c", "doubles", "<2| H (1+T1+T2) |0>"),
    ],
)
def test_disconnected_diagrams_are_extras(method, name, larger):
    axes, terms = written(larger, name)
    extras = {term.hash for term in terms} - {term.hash for term in written(method, name)[1]}
    assert extras
    assert found(check(method, as_function(axes, terms), equation=name)) == {
        ("extra", hash_, 1) for hash_ in extras
    }


def test_conjugate_diagrams_are_reported_as_one_group():
    method = "vccsd-linear"
    _, terms = written(method, "energy")
    pair = [k for k, term in enumerate(terms) if sorted(t[0][0] for t in term.tensors) == ["f", "t"]]
    (finding,) = checked(method, "energy", {pair[0]: terms[pair[0]].times(0)}).equations[0].findings
    assert finding.factor == Fraction(1, 2)
    assert set(finding.to_json()["group"]) == {terms[k].hash for k in pair}


def test_a_remainder_is_traced_to_its_tensors_and_leaves_other_findings_exact():
    axes, terms = written("ccd", "doubles")
    ladder = next(k for k, term in enumerate(terms) if term.tensors[0][1:] == (("A", "B"), ("a", "b")))
    almost = as_function(axes, [term.times(-1 if k == ladder else 1) for k, term in enumerate(terms)])

    def doubles(nocc, o, v, f, g, t2):
        # Line k runs against its arrow.
        return almost(nocc, f, g, t2=t2) + np.einsum("jbck,acik->abij", g[o, v, v, o], t2)

    findings = check("ccd", doubles).equations[0].findings
    assert [(f.kind, f.hash, f.factor) for f in findings] == [
        ("factor", terms[ladder].hash, -1),
        ("unexplained", None, None),
    ]
    assert [term.topology.pattern for term in findings[1].suspects] == ["<2| V T2 (1-2:ph)"]
