"""MathML read back from its markup, and measured in a browser."""

from fractions import Fraction
from itertools import combinations, permutations
from math import factorial, prod
from xml.etree.ElementTree import fromstring

import pytest

from autodiag.errors import ParseError
from autodiag.notation.formula import MAX_WRITTEN_OUT, permutation_part
from autodiag.notation.mathml import expression_mathml, operator_mathml, term_mathml
from autodiag.notation.notation import PAPER, IndexLabel
from autodiag.tensors.indices import space_of_letter
from autodiag.tensors.permutations import Permutation
from tests.support.browser import chromium
from tests.support.formulas import term
from tests.support.methods import terms_of

CORE = {"math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mfrac", "msub", "msup", "msubsup", "munder"}
SAME = {letter: IndexLabel(letter, letter, space_of_letter(letter.lower())) for letter in "ABCDEFGHIJKLM"}


def indices(element):
    return tuple(mi.get("data-index") for mi in element.iter("mi") if mi.get("data-index"))


def permutation_mathml(permutation):
    return operator_mathml(permutation_part(Permutation.antisymmetriser(permutation), PAPER, SAME))


def spelled(element):
    """The formula on one line, with ^{} and _{} for its scripts."""
    parts = [spelled(child) for child in element]
    if element.tag == "mfrac":
        return "{{{}/{}}}".format(*parts)
    form = {"msub": "{}_{{{}}}", "msup": "{}^{{{}}}", "msubsup": "{}_{{{}}}^{{{}}}"}.get(element.tag)
    return form.format(*parts) if form else (element.text or "") + "".join(parts)


@pytest.mark.parametrize("name", ["ccsdt", "vccsdtq-linear", "ccsd-fixpoint-2", "<8| V T2 T8 |0>_c"])
def test_the_markup_holds_the_term(name):
    for term_ in terms_of(name):
        math = fromstring(term_mathml(term_))
        assert {element.tag for element in math.iter()} <= CORE
        scripted = [
            (spelled(base), indices(upper), indices(lower)) for base, lower, upper in math.iter("msubsup")
        ]
        assert [entry for entry in scripted if entry[0] != "D"] == [
            (tensor.name.replace("t+", "(t^{†})"), tensor.upper, tensor.lower) for tensor in term_.tensors
        ]
        below = [lower + upper for base, upper, lower in scripted if base == "D"]
        assert sorted(below) == sorted(term_.denominators)
        numbers = [int(mn.text) for mn in math[0].iter("mn") if not mn.get("class")]
        sign = -1 if spelled(math).startswith("−") else 1
        assert sign * Fraction(*numbers or [1]) == term_.coefficient
        for mi in math.iterfind(".//mi[@data-index]"):
            assert mi.get("class") == ("p" if mi.text.lower() <= "h" else "h")


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        ("<2| H exp(T1+T2) |0>_c", "⟨Ψ_{IJ}^{AB}|He^{T_{1}+T_{2}}|Ψ_{0}⟩_{c}"),
        (r"⟨D| \hat{V}_N * T₂² |0⟩", "⟨Ψ_{IJ}^{AB}|VT_{2}^{2}|Ψ_{0}⟩"),
        ("<0| T2^+^2 V (G V)^3 |0>", "⟨Ψ_{0}|(T_{2}^{†})^{2}V(GV)^{3}|Ψ_{0}⟩"),
        ("<2h1p| [exp(-T1) H e^T1, R1h] |0>", "⟨Ψ_{IJ}^{A}|[e^{−T_{1}}He^{T_{1}},R_{1h}]|Ψ_{0}⟩"),
        ("<0| (1 + ½ L2) [H, tau2] |0>", "⟨Ψ_{0}|(1+{1/2}L_{2})[H,τ_{2}]|Ψ_{0}⟩"),
        ("<0| 1/2 V T2/2/3 |0>", "⟨Ψ_{0}|{1/2}VT_{2}/2/3|Ψ_{0}⟩"),
        ("<1| 2*3 exp((T1)) V |1>", "⟨Ψ_{I}^{A}|2·3e^{(T_{1})}V|Ψ_{J}^{B}⟩"),
        ("<ov| H exp(T2) |vo>_c", "⟨IA|He^{T_{2}}|BJ⟩_{c}"),
        ("<0| L2 {i^+ p^+ q a} T2 |0>", "⟨Ψ_{0}|L_{2}{I^{†}p^{†}qA}T_{2}|Ψ_{0}⟩"),
    ],
)
def test_definitions(definition, expected):
    assert spelled(fromstring(expression_mathml(definition))) == expected


def test_markup_in_a_definition_is_refused():
    with pytest.raises(ParseError):
        expression_mathml("<script>alert(1)</script>")


@pytest.mark.parametrize("groups", ["I/J", "I/JK", "I/J/K", "IJ/KL", "I/J/KL", "IJ/KLM"])
def test_a_permutation_written_out_deals_the_indices_in_every_way_once(groups):
    permutation = tuple(map(tuple, groups.split("/")))
    letters, dealings = groups.replace("/", ""), [groups]
    for part in fromstring(permutation_mathml(permutation))[2:]:
        dealt = groups
        for a, b in map(indices, reversed(part.findall("msub"))):
            dealt = dealt.translate(str.maketrans(a + b, b + a))
        inversions = sum(a > b for a, b in combinations(dealt.replace("/", ""), 2))
        assert part[0].text == "+−"[inversions % 2]
        dealings.append(dealt)
    distinct = {tuple(map(frozenset, dealt.split("/"))) for dealt in dealings}
    assert (
        len(dealings)
        == len(distinct)
        == factorial(len(letters)) // prod(factorial(len(g)) for g in permutation)
    )


def test_a_symmetriser_written_out_has_each_order_of_its_pairs_once():
    orders = {("AI", "BJ", "CK")}
    for part in fromstring(
        operator_mathml(permutation_part(Permutation.symmetriser(["AI", "BJ", "CK"]), PAPER, SAME))
    )[2:]:
        pairs = "AI BJ CK"
        for a, b in map(indices, reversed(part.findall("msub"))):
            pairs = pairs.translate(str.maketrans(a + b, b + a))
        assert part[0].text == "+"
        assert tuple(pairs.split()) not in orders
        orders.add(tuple(pairs.split()))
    assert orders == set(permutations(["AI", "BJ", "CK"]))


def test_a_permutation_of_very_many_terms_is_summarised():
    math = fromstring(permutation_mathml(tuple((letter,) for letter in "ABCDEFGH")))
    assert len(math) < MAX_WRITTEN_OUT
    assert spelled(math).endswith("⋯\u00a0(40,320 terms)")


def test_in_a_browser_indices_are_stacked_and_a_long_term_wraps():
    longest = max(terms_of("ccsd-fixpoint-2"), key=lambda term: len(term.wiring))
    with chromium() as browser, browser.new_page(viewport={"width": 200, "height": 600}) as page:
        page.set_content(term_mathml(term("ccsd", "<2| V")))
        upper, lower = (page.locator(f"[data-index={index}]").bounding_box() for index in "AI")
        assert upper["y"] + upper["height"] / 2 < lower["y"]
        assert abs(upper["x"] - lower["x"]) < 3
        page.set_content(term_mathml(longest))
        assert page.evaluate("document.documentElement.scrollWidth") > 200
        page.add_style_tag(content="math { display: inline-flex; flex-wrap: wrap; align-items: baseline }")
        assert page.evaluate("document.documentElement.scrollWidth") == 200
