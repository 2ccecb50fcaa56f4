"""Closed-shell equations, lifted to spin orbitals, are the spin-orbital ones."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from autodiag.diagram.orbitals import CLOSED_SHELL
from autodiag.errors import AutoDiagError, LimitError
from autodiag.theory.config import parse_config
from autodiag.theory.methods import DEFAULT_METHODS, derive, holdings
from tests.support.fock import index_sets, rewired
from tests.support.methods import terms_of
from tests.support.spin import Spatial, Spinful

ON_THE_SITE = [name.removesuffix("-closed-shell") for name in DEFAULT_METHODS if "closed-shell" in name]
OTHERS = [
    "ccsdtq",
    "ccsd-3body",
    "ccsd-fixpoint-2",
    "hbar-ccsd",
    "density-ccsd",
    "left-eom-ee-ccsd",
    "unitary-ccd-2",
    "<0| (T1^+)^2 H T1^2 |0>",
    "<0| (T2^+)^2 T2^2 |0>",
    "<3| T1 G T1 G T1 |0>",
    "<0| V T1 G T1 |0>",
    "<0| L2 V G T1 G T1 T1 |0>",
    "<1| H exp(T1+T2) |1>_c",
    "<2| H exp(T1+T2) |1>_c",
    "<2| W T1 + V V |2>_c",
    "<vov| Hbar |oov>, T = T1+T2",
    "<0| V G E2 G V |0>",
    "<0| L2 {i^+ j^+ a^+ k b c} T2 R1 |0>",
]


@pytest.fixture(scope="module")
def spaces():
    spatial = Spatial(2, 3)
    return spatial, Spinful(spatial)


@pytest.mark.parametrize("request_", [*ON_THE_SITE, *OTHERS])
def test_lifted_to_spin_orbitals_it_is_the_spin_orbital_method(spaces, request_):
    spatial, spinful = spaces
    random = Random(0)
    adapted = derive(request_, orbitals=CLOSED_SHELL).equations
    for equation in derive(request_).equations:
        if not equation.terms:
            continue
        sets = index_sets(equation, equation.terms[0].topology.bra_lines)
        column = spinful.ascending(*sets)
        expected = sum(spinful.evaluate_at(equation, term, column) for term in equation.terms)
        parents = {term.topology for term in equation.terms}
        found = 0
        for part in adapted:
            if part.definition == equation.definition and parents & {t.topology.parent for t in part.terms}:
                drawn = replace(part, terms=tuple(rewired(term, random) for term in part.terms))
                assert all(term.pairs == part.pairs for term in drawn.terms)
                found += order_sign(equation, part) * spatial.lifted(drawn, sets, column)
        assert abs(expected).max() > 1e-6
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10, err_msg=equation.name)


def order_sign(equation, part):
    """An element is antisymmetric between its holes and particles too: W_mbje stands for -W_mbej."""
    return np.prod([np.sign(np.linalg.det(np.equal.outer(equation.lower, part.lower)))]) if part.block else 1


@pytest.mark.parametrize(
    ("name", "loops"),
    [
        ("ccd", 10),
        ("ccsd", 34),
        ("ccsdt", 69),
        ("mp2", 3),
        ("mp3", 20),
        ("mp4", 564),
        ("lambda-ccsd", 103),
        ("eom-ee-ccsd", 50),
    ],
)
def test_the_known_numbers_of_loops(name, loops):
    assert sum(term.loops for term in terms_of(f"{name}-closed-shell")) == loops


def test_the_ring_is_one_direct_and_three_exchange_diagrams_and_the_driver_has_a_half():
    (equation,) = derive("<2| V + V T2 |0>_c", orbitals=CLOSED_SHELL).equations
    ring = [term for term in equation.terms if "(1-2:ph)" in term.topology.pattern]
    assert [term.coefficient for term in ring] == [2, -1, -1, -1]
    assert 2 * equation.terms[0].coefficient == 1
    assert {(t.symmetriser, t.permutations) for t in equation.terms} == {((("A", "I"), ("B", "J")), ())}


def test_between_excited_states_each_pairing_of_spins_is_an_equation():
    equations = derive("<1| H |1>_c", orbitals=CLOSED_SHELL).equations
    found = {e.name: [term.coefficient for term in e.terms] for e in equations}
    assert found == {"singles_AI_BJ": [1], "singles_AB_IJ": [-1]}


def test_the_mixed_block_becomes_two():
    blocks = {e.name: (e.upper, e.lower) for e in derive("hbar-ccsd-closed-shell").equations}
    assert len(blocks) == 14
    assert blocks["W_mbej"] == (("I", "A"), ("B", "J"))
    assert blocks["W_mbje"] == (("I", "A"), ("J", "B"))


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ("eom-ip-ccsd", "R1h"),
        ("left-eom-ea-ccsd", "L1p"),
        ("eom-dip-ccsd", "R2h"),
        ("<0| L1h H R1h |0>", "L1h"),
        ("<1h| H |1h>_c", "the bra 1h"),
    ],
)
def test_ionised_and_attached_states_are_refused_with_the_reason(request_, cause):
    with pytest.raises(AutoDiagError, match=f"no closed-shell form, because {cause} changes the number of"):
        derive(request_, orbitals=CLOSED_SHELL)


@pytest.mark.parametrize(("name", "limit"), [("rmp6", 100_000), ("rccsd", 85)])
def test_the_limit_counts_closed_shell_terms(name, limit):
    with pytest.raises(LimitError, match=f"limit of {limit:,} terms"):
        derive(name, max_terms=limit)


def test_a_users_method_is_closed_shell_by_a_key_or_by_its_name():
    equations = 'equations.doubles = "<2| H (1 + T2) |0>_c"'
    config = parse_config(
        f"[methods.a]\n{equations}\n[methods.b]\nclosed_shell = true\n{equations}", "a.toml"
    )
    by_name, by_key = derive("a-closed-shell", config), derive("b", config)
    assert (by_name.name, by_name.spin_orbital, by_key.name, by_key.spin_orbital) == (
        "a-closed-shell",
        "a",
        "b",
        None,
    )
    assert by_key.closed_shell
    assert by_name.equations == by_key.equations
    term = by_key.equations[0].terms[-1]
    held = holdings([term.topology], ["a", "b", "a-closed-shell"], config)
    assert {name: place.term for name, place in held[term.topology.hash].items()} == {
        "b": term,
        "a-closed-shell": term,
    }
