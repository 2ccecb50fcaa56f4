"""The built-in methods: their sizes, their names, and what their terms remember."""

from collections import Counter

import pytest

from autodiag.errors import AutoDiagError
from autodiag.theory.methods import DEFAULT_METHODS, derive, describe, holdings

COUNTS = {
    "ccd": [1, 10],
    "ccsd": [3, 14, 31],
    "ccsdt": [3, 15, 37, 47],
    "ccsdtq": [3, 15, 38, 53, 74],
    "vccsdtq-linear": [44],
    "vccsd-quadratic": [319],
    "ccsd-variance": [68, 700],
    "ccsdt-3body": [6, 35, 111, 224],
    "ccsd-fixpoint-1": [3, 1, 1],
    "ccsd-fixpoint-2": [150, 14, 31],
    "lambda-ccsd": [45, 32],
    "lambda-ccsdt": [83, 71, 32],
    "eom-ee-ccsd": [21, 53],
    "eom-ip-ccsd": [9, 32],
    "eom-ea-ccsd": [9, 32],
    "mp2": [1],
    "mp3": [3],
    "mp4": [39],
    "mp5": [840],
    "hbar-ccsd": [5, 2, 14, 5, 4, 2, 1, 12, 5, 2, 31, 12, 4],
    "density-ccsd": [2, 5, 1, 2, 2, 6, 16, 1, 3, 6, 1, 1, 2],
    "left-eom-ee-ccsd": [43, 31],
    "left-eom-ip-ccsd": [17, 24],
    "left-eom-ea-ccsd": [17, 24],
    "eom-dip-ccsd": [13, 34],
    "eom-dea-ccsd": [13, 34],
    "unitary-ccsd-2": [20, 44, 42],
    "ccd-closed-shell": [2, 20],
    "ccsd-closed-shell": [5, 26, 55],
    "ccsdt-closed-shell": [5, 30, 73, 93],
    "mp2-closed-shell": [2],
    "mp3-closed-shell": [12],
    "mp4-closed-shell": [300],
    "lambda-ccsd-closed-shell": [131, 60],
    "eom-ee-ccsd-closed-shell": [42, 102],
}
APPROXIMATE = ["lccd", "lccsd", "qcisd", "cc2", "cc3", "ccsdt-1a", "ccsd-t"]


def terms_of(method):
    return [term for equation in method.equations for term in equation.terms]


@pytest.fixture(scope="module")
def methods():
    return {name: derive(name) for name in DEFAULT_METHODS}


@pytest.mark.parametrize("name", COUNTS)
def test_each_equation_has_the_known_number_of_diagrams(methods, name):
    assert [len(equation.terms) for equation in methods[name].equations] == COUNTS[name]


def test_the_default_site_has_every_family():
    assert sorted(DEFAULT_METHODS) == sorted([*COUNTS, *APPROXIMATE, "ccsd-t-closed-shell"])


def test_forty_quadratic_variational_diagrams_are_disconnected(methods):
    assert sum(len(term.topology.parts) > 1 for term in terms_of(methods["vccsd-quadratic"])) == 40


@pytest.mark.parametrize("name", DEFAULT_METHODS)
def test_each_term_is_one_valid_diagram_with_the_weight_of_the_rules(methods, name):
    for equation in methods[name].equations:
        assert len({term.topology.hash for term in equation.terms}) == len(equation.terms)
        for term in equation.terms:
            term.topology.check()
            assert term.factor == 1 or name.startswith("unitary")
            assert {i for i in term.indices if i.isupper()} == {*equation.particles, *equation.holes}


@pytest.mark.parametrize("name", [name for name in DEFAULT_METHODS if "fixpoint" not in name])
def test_the_printed_definition_derives_the_equation(methods, name):
    for equation in methods[name].equations:
        again = derive(equation.definition, orbitals=methods[name].orbitals)
        assert again.equations[0].terms == equation.terms


@pytest.mark.parametrize("name", APPROXIMATE)
def test_an_approximation_only_drops_diagrams_of_its_parent(methods, name):
    method = methods[name]
    kept = {term.topology for e in method.equations if e.name != "correction" for term in e.terms}
    assert kept < {term.topology for term in terms_of(methods[method.parent])}


def test_rank_eight_extends_ccsdtq_and_is_its_own_mirror_image(methods):
    method = derive("ccsdtqph78")
    topologies = {term.topology for term in terms_of(method)}
    assert [len(equation.holes) for equation in method.equations] == list(range(9))
    assert {topology.mirrored() for topology in topologies} == topologies
    low = {t for t in topologies if max(t.bra_lines[0], *(op.rank for op in t.operators)) <= 4}
    assert low == {term.topology for term in terms_of(methods["ccsdtq"])}


def test_lambdas_external_lines_go_down(methods):
    for rank, equation in enumerate(methods["lambda-ccsd"].equations, 1):
        lines = {(term.topology.bra_lines, term.topology.ket_lines) for term in equation.terms}
        assert lines == {((0, 0), (rank, rank))}


def test_a_fixpoint_term_remembers_its_substitution(methods):
    second = methods["ccsd-fixpoint-2"]
    for equation, original in zip(second.equations, methods["ccsd"].equations, strict=True):
        amplitudes = terms_of(second if equation.name == "energy" else methods["ccsd-fixpoint-1"])
        for term in equation.terms:
            (route,) = term.substitutions
            top, *replaced = route.parent.topology.operators
            assert route.parent.topology in [parent.topology for parent in original.terms]
            assert [part.topology.bra_lines[0] for part in route.parts] == [op.rank for op in replaced]
            assert all(part in amplitudes for part in route.parts)
            hung = [op.at(op.level + 1) for part in route.parts for op in part.topology.operators]
            assert Counter(term.topology.operators) == Counter([top, *hung])
            assert len(term.cuts) == len(hung) + (equation.name != "energy")


def test_perturbation_theory_has_a_cut_between_each_two_interactions(methods):
    assert {tuple(map(len, term.cuts)) for term in terms_of(methods["mp4"])} == {(3, 2, 1)}


@pytest.mark.parametrize(
    ("typed", "name", "title", "parent"),
    [
        ("CCSD", "ccsd", "CCSD", "ccd"),
        (" ccd ", "ccd", "CCD", None),
        ("ccsdtqph78", "ccsdtqph78", "CCSDTQPH78", "ccsdtqph7"),
        ("CCSD(T)", "ccsd-t", "CCSD(T)", "ccsdt"),
        ("Λ-CCSDT", "lambda-ccsdt", "Λ-CCSDT", "lambda-ccsd"),
        ("EOM–IP–CCSDT", "eom-ip-ccsdt", "EOM-IP-CCSDT", "eom-ip-ccsd"),
        ("vccdq-quadratic", "vccdq-quadratic", "VCCDQ, quadratic", "vccdq-linear"),
        ("ccd_fixpoint_3", "ccd-fixpoint-3", "CCD fixpoint, step 3", "ccd-fixpoint-2"),
        ("MP6", "mp6", "MP6", None),
        ("RCCSD", "ccsd-closed-shell", "CCSD, closed shell", "ccd-closed-shell"),
        ("rccsd(t)", "ccsd-t-closed-shell", "CCSD(T), closed shell", "ccsdt-closed-shell"),
        ("CCSD(T) closed shell", "ccsd-t-closed-shell", "CCSD(T), closed shell", "ccsdt-closed-shell"),
        ("rmp2", "mp2-closed-shell", "MP2, closed shell", None),
        ("eom-ee-rccsd", "eom-ee-ccsd-closed-shell", "EOM-EE-CCSD, closed shell", None),
        ("Λ-RCCSD", "lambda-ccsd-closed-shell", "Λ-CCSD, closed shell", None),
        ("left-eom-ip-ccsdt", "left-eom-ip-ccsdt", "Left EOM-IP-CCSDT", "left-eom-ip-ccsd"),
    ],
)
def test_names_follow_rules_and_ignore_case(typed, name, title, parent):
    found = describe(typed)
    assert (found.name, found.title, found.parent) == (name, title, parent)


@pytest.mark.parametrize(
    ("typed", "nearest"),
    [
        ("cssd", "ccsd"),
        ("ccds", "ccsd"),
        ("eom-ccsd", "eom-ee-ccsd"),
        ("ccsd-fixpoint", "ccsd-fixpoint-1"),
        ("ccsd-fixpoint-0", "ccsd-fixpoint-1"),
        ("vccsdt", "vccsdt-linear"),
        ("mp1", "mp2"),
        ("MBPT(3)", "mp3"),
        ("UCCSD", "unitary-ccsd-2"),
        ("Hbar", "hbar-ccsd"),
        ("../ccsd", "ccsd"),
    ],
)
def test_an_unknown_name_gets_the_nearest_ones(typed, nearest):
    with pytest.raises(AutoDiagError, match="unknown method") as caught:
        derive(typed)
    assert nearest in str(caught.value).split("names are ")[1].split(", ")


def test_a_method_cites_its_own_paper_and_shares_it_with_its_closed_shell_form(methods):
    (paper,) = methods["ccsd"].references
    assert "Purvis" in paper.authors
    assert paper.doi == "10.1063/1.443164"
    assert methods["ccsd-closed-shell"].references == (paper,)
    assert describe("ccsdq").references == ()


def test_holdings_agree_with_deriving_everything(methods):
    held = {}
    for name, method in methods.items():
        for equation in method.equations:
            title = equation.title if method.equations[1:] else None
            for term in equation.terms:
                held.setdefault(term.topology, {}).setdefault(name, (term, method.title, title))
    for topology in list(held)[::97]:
        assert holdings([topology]) == {topology.hash: held[topology]}
    assert holdings(held) == {topology.hash: places for topology, places in held.items()}


def test_a_diagram_of_no_method_has_no_holders():
    (term,) = terms_of(derive("<3| T1 T2 |0>"))
    assert holdings([term.topology]) == {term.topology.hash: {}}
