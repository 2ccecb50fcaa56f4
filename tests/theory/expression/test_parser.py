"""Expressions as people type them, and the faults that they make."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autodiag.errors import AutoDiagError, ParseError
from autodiag.theory.expression.parser import parse_expression
from autodiag.theory.methods import derive


def terms(text):
    return derive(text).equations[0].terms


@pytest.mark.parametrize(
    "text",
    [
        "<2|Hexp(T1+T2)|0>_C",
        "<D| h * EXP(t1 + t2) |HF>_c",
        "<ijab| (F + V) e^T1 e^(T2) |0>_c",
        "⟨2|\u00a0H_N\u00a0exp(T₁+T₂)\u2009|0⟩_c",
        "⟨Φ_ij^ab| e^(−T₁−T₂) 𝐻 e^(T₁+T₂) |Φ₀⟩",
        r"\langle \Phi_{ij}^{ab} | \left( \hat{H}_N e^{\hat T_1 + \hat{T}_{2}} \right)_c | \Phi \rangle",
        "<2| Hbar |0>, T = T1+T2",
        "⟨D| H̄ |0⟩ with T = T₁ + T₂",
        r"\langle 2| \bar{H} |0\rangle; T = T_1 + T_2",
        "<2| H e^T |0>_c where T = T1 + T2",
        "<2| exp(-T) H exp(T) |0>, H = F + V and T = T2+T1",
        "<2p2h| exp(-(T1+T2)) H exp(T2+T1) |0>",
        "<2| exp(-T2) exp(-T1) H exp(T1) exp(T2) |0>",
        r"<2| H (1 + T1 + T2 + ½ T₁² + T1·T2 + 0.5 T2^2 + T1^3/3! + \frac{1}{2} T1^{2} T2 + 1/24 T1^4) |0>_c",
        "<2| H + [H,T1+T2] + [[H,T1+T2],T1+T2]/2 + [[[H,T1+T2],T1+T2],T1+T2]/6 + [[[[H,T1],T1],T1],T1]/24|0>",
    ],
)
def test_spellings_of_the_ccsd_doubles(text):
    assert terms(text) == derive("ccsd").equations[2].terms


@pytest.mark.parametrize("adjoint", ["T2†", "T₂^†", r"T_2^\dagger", r"T_2^{\dagger}", "(T2)^+", "T2⁺"])
def test_spellings_of_the_adjoint(adjoint):
    assert terms(f"<0| {adjoint} V |0>") == terms("<0| T2^+ V |0>") != ()


@pytest.mark.parametrize(
    "string",
    [
        "{m†n†fe}",
        "{ i^+ j^+ b a }",
        r"\{i^\dagger j^{\dagger} b a\}",
        r"\{a_i^\dagger a^\dagger_{j} a_b a_a\}",
    ],
)
def test_spellings_of_a_bare_string(string):
    assert terms(f"<0| {string} T2 |0>") == derive("<0| E2 T2 |0>").equations[2].terms != ()


def test_braces_without_a_creator_only_group():
    assert terms("<1| {h} {f} |0>") == terms("<1| H F |0>") != ()


def test_a_capital_h_after_a_rank_is_the_hamiltonian():
    assert terms("<0|L2H|0>") == terms("<0| L2 V |0>") != ()


def test_terms_that_cancel_are_gone():
    assert terms("<2| V T2 - [V, T2] - T2 V |0>") == terms("<2| [H, H] |0>") == ()


@pytest.mark.parametrize(
    ("marked", "reason"),
    [
        ("@H T2 |0>", "expected a bra"),
        ("<2| H T2@", "a ket"),
        ("<2| H T2 @|0", "not closed"),
        ("<2| H exp(T1+T2 @|0>", "to close the '(' of position 10"),
        ("<2| [H, T2@) |0>", "']'"),
        ("<2| H @X2 |0>", "unknown operator 'X'"),
        ("<2| H exp(@T) |0>", "needs a rank"),
        ("<2| @Hbar |0>", "', T = T1+T2'"),
        ("<2| Hbar |0>, T = T1+@X2", "unknown operator 'X'"),
        ("<2| Hbar |0>, T = @Hbar", "cannot hold Hbar"),
        ("<2| Hbar |0>, T = T1, @T = T2", "once"),
        ("<2| Hbar |0>, @V = T1", "defines T, L, R or H"),
        ("<2| Hbar |0>, T =@", "defines T, L, R or H"),
        ("<2| Hbar |0>, @T = T1)(T2", "brackets"),
        ("<ov| H @|2>", "both its bra and its ket"),
        ("<0| L1 @{p q^+} |0>", "its creators, then"),
        ("<0| L1 @{p^+ q^+ r} |0>", "as many annihilators"),
        ("<0| L1 @{i^+ i} |0>", "a letter of its own"),
        ("<0| L1 @E |0>", "a bare string is written"),
        ("<0| L1 ({a^+ i} + @{i^+ a}) |0>", "same kinds"),
        ("<2| @V2 |0>", "takes no rank"),
        ("<2| H T@0 |0>", "1 or more"),
        ("<2| H @T2h1p |0>", "conserves particles"),
        ("<2| H + @|0>", "expected an operator"),
        ("<2| H/@0 |0>", "division by zero"),
        ("<2| H/@T2 |0>", "a number"),
        ("<2| H@^-1 |0>", "whole number"),
        ("<2| H^2@^2 |0>", "parentheses"),
        ("<2| V@^+ |0>", "adjoint"),
        ("<2| H @|O>", "a state"),
        ("@<iiab| H |0>", "a state"),
        ("<2| H |0> @T2", "after the ket"),
        ("⟨2| H T₂² @? |0⟩", "unexpected '?'"),
    ],
)
def test_a_syntax_error_points_at_its_position(marked, reason):
    with pytest.raises(ParseError) as caught:
        derive(marked.replace("@", ""))
    assert caught.value.position == marked.index("@")
    assert reason in caught.value.reason


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("<1| H |1>", "straight from the ket to the bra"),
        ("<1| [H, tau1] |0>", "straight from the ket to the bra"),
        ("<2h| R1h H R1h |0>", "anticommutes with itself"),
        ("<1| {p^+ q} T1 |0>", "stands between <0. and .0>"),
        ("<0| L1 (E1 + F) |0>", "every product must hold it once"),
        ("<0| L1 E1 E1 T1 |0>", "every product must hold it once"),
        ("<ov| H tau1 |vo>", "one rank of tau"),
        ("<0| (1 + T1^+) (1 + T1) |0>", "holds a constant"),
        ("<1| exp(1 + T1) |0>", "cannot hold a constant"),
        ("<0| V G V |2>", "resolvent"),
        ("<0| H (tau1 + tau2) |0>", "one rank of tau"),
        ("<0| H (tau1 + T1) |0>", "every product must hold it once"),
    ],
)
def test_what_no_diagram_can_show_is_refused_with_the_reason(text, reason):
    with pytest.raises(AutoDiagError, match=reason):
        derive(text)


STATES = st.sampled_from(["0", "0", "0", "1", "2", "1h", "2p1h", "ov"])
ATOMS = ["{i^+ a}", "H", "F", "V", "G", "T1", "T2", "T1^+", "L1", "L1h", "R1", "R1h", "tau1", "0", "1", "1/2"]
FORMS = ["{} {}", "({}+{})", "({}-{})", "[{},{}]", "exp({}) {}", "exp(-({0})) {1} exp({0})", "({})^0 ({})_c"]
PRODUCTS = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=5,
)
PIECES = st.sampled_from(
    [*ATOMS, *"()[]{},+-*/^_|<>.!²½†\\ 9", "exp", "e^", "_c", r"\frac{1}{0}", "2h", "Hbar", "T", "="]
)


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(STATES, PRODUCTS, STATES, st.sampled_from(["", "_c"]))
def test_any_well_formed_expression_gives_valid_diagrams_or_our_own_error(bra, product, ket, suffix):
    text = f"<{bra}| {product} |{ket}>{suffix}"
    if "ov" not in (bra, ket):
        parse_expression(text)
    try:
        (equation,) = derive(text, max_terms=300).equations
    except AutoDiagError:
        return
    for term in equation.terms:
        term.topology.check()
        assert {i for i in term.indices if i.isupper()} == {*equation.particles, *equation.holes}


@settings(derandomize=True, max_examples=600, deadline=None, database=None)
@given(st.text(max_size=20) | st.lists(PIECES | st.characters(), max_size=10).map("".join), st.booleans())
def test_any_text_gives_a_method_or_our_own_error(text, framed):
    text = f"<1| {text} |0>" if framed else text
    try:
        assert derive(text, max_terms=300).equations
    except ParseError as error:
        assert 0 <= error.position <= len(text)
    except AutoDiagError as error:
        assert str(error)
