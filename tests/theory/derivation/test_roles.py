"""Each equation says what it is for, and which amplitude it determines."""

import pytest

from autodiag.theory.config import parse_config
from autodiag.theory.methods import derive
from autodiag.theory.model import Role

ENERGY, RESIDUAL, PRODUCT, ELEMENT, VALUE = Role


def roles(method):
    return [(each.role, each.amplitude and each.amplitude.name) for each in method.equations]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ccsd", [(ENERGY, None), (RESIDUAL, "T1"), (RESIDUAL, "T2")]),
        ("ccd-closed-shell", [(ENERGY, None), (RESIDUAL, "T2")]),
        ("ccsd(t)", [(ENERGY, None), (ENERGY, None), (RESIDUAL, "T1"), (RESIDUAL, "T2"), (RESIDUAL, "T3")]),
        ("unitary-ccd-1", [(ENERGY, None), (RESIDUAL, "T2")]),
        ("mp3", [(ENERGY, None)]),
        ("lambda-ccsd", [(RESIDUAL, "L1"), (RESIDUAL, "L2")]),
        ("eom-ee-ccsd", [(PRODUCT, "R1"), (PRODUCT, "R2")]),
        ("eom-ip-ccsd", [(PRODUCT, "R1h"), (PRODUCT, "R2h1p")]),
        ("left-eom-ea-ccsd", [(PRODUCT, "L1p"), (PRODUCT, "L2p1h")]),
        ("ccsd-fixpoint-1", [(ENERGY, None), (VALUE, "T1"), (VALUE, "T2")]),
        ("<2| G V |0>", [(VALUE, None)]),
        ("<ov| H exp(T1+T2) |vo>_c", [(ELEMENT, None)]),
        ("<0| L1 {i^+ j} T1 |0>", [(ELEMENT, None)]),
        ("<1| H T1 |1>_c", [(RESIDUAL, None)]),
    ],
)
def test_the_role_follows_from_the_diagrams(name, expected):
    assert roles(derive(name)) == expected


def mine(expression, equals):
    text = f"[methods.mine]\nequations.doubles = '{expression}'\nequals.each = '{equals}'"
    return derive("mine", parse_config(text, "autodiag.toml"))


@pytest.mark.parametrize("equals", ["", "ω l", "E l", "σ"])
def test_an_eigenproblem_is_one_however_its_left_side_is_shown(equals):
    assert roles(mine("<0| L2 [H, tau2] |0>", equals)) == [(PRODUCT, "L2")]


@pytest.mark.parametrize(
    ("expression", "equals", "role"),
    [
        ("<2| H (1+T2) |0>_c", "", RESIDUAL),
        ("<2| H (1+T2) |0>_c", "0", RESIDUAL),
        ("<2| H (1+T2) |0>_c", "X", VALUE),
        ("<2| H R2 |0>_c", "0", RESIDUAL),
    ],
)
def test_a_configuration_can_say_whether_an_equation_vanishes(expression, equals, role):
    assert mine(expression, equals).equations[0].role is role


def test_only_the_blocks_of_a_bare_string_are_densities():
    assert {each.is_density for each in derive("density-ccd").equations} == {True}
    assert {each.is_density for each in derive("hbar-ccd").equations} == {False}
