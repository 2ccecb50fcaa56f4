"""A formula has one value in every notation, for every wiring and in any letters."""

import json
import random
import re
from functools import partial
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

from autodiag.atlas.formats import format_method
from autodiag.errors import AutoDiagError
from autodiag.notation.latex import left_side_latex, term_latex, term_parts
from autodiag.notation.mathml import term_mathml
from autodiag.notation.notation import PAPER, TEXTBOOK
from autodiag.notation.text import term_text
from tests.support.formulas import is_particle, method, term
from tests.support.json_values import value_of
from tests.support.methods import terms_of

RING = "<2| V T2 (1-2:ph)"
INDEX = r"[a-z]\d*"


def rewired(term_, rng):
    """The term with its lines in any order, on any vertices; a closed shell's vertices move whole."""
    topology = term_.topology
    leaving, entering = {}, {}
    for node, operator in enumerate(topology.operators, 1):
        leaving[node] = rng.sample(range(operator.outgoing), operator.outgoing)
        entering[node] = rng.sample(range(operator.incoming), operator.incoming)
    if topology.closed_shell:
        entering = leaving
    lines = [
        line._replace(
            tail_vertex=leaving.get(line.tail, [0])[line.tail_vertex],
            head_vertex=entering.get(line.head, [0])[line.head_vertex],
        )
        for line in term_.wiring
    ]
    return term_.as_drawn(tuple(rng.sample(lines, len(lines))))


def read(text):
    """A textbook formula as a JSON term, read as a student would."""
    sign, *words = text.split()
    found = {
        "coefficient": sign + "1",
        "permutations": [],
        "symmetrisers": [],
        "tensors": [],
        "denominators": [],
    }
    for word in words:
        groups = [re.findall(INDEX, group) for group in re.split(r"[|/,]+", word[1:])]
        if word[0].isdigit():
            found["coefficient"] = sign + word
        elif word[0] == "P" and "," in word:
            found["symmetrisers"].append(groups)
        elif word[0] == "P":
            found["permutations"].append(groups if "/" in word else [[index] for index in groups[0]])
        elif word[0] == "D":
            found["denominators"].append(groups[0])
        elif word[0] in "<(f":
            sides = (
                groups if word[0] == "<" else zip(*([groups[0]] if word[0] == "f" else groups), strict=True)
            )
            upper, lower = map(list, sides)
            found["tensors"].append({"name": "fvw"[len(upper) - 1], "upper": upper, "lower": lower})
        elif word[0] in "tλlr":
            upper, lower = (re.findall(INDEX, "".join(re.findall(rf"\{s}{{(\w+)", word))) for s in "^_")
            name = re.match("[^_^]+", word)[0].replace("λ", "l").replace("†", "+")
            found["tensors"].append({"name": name, "upper": upper, "lower": lower})
    return found


def check_values(name, notation_for):
    data, rng = json.loads(format_method(method(name), "json")), random.Random(0)
    for equation, written in zip(method(name).equations, data["equations"], strict=True):
        axes = written["particles"] + written["holes"]
        for term_, fields in zip(equation.terms, written["terms"], strict=True):
            text = term_text(rewired(term_, rng), notation_for(rng))
            found = value_of(read(text), [index.lower() for index in axes], data)
            np.testing.assert_allclose(found, value_of(fields, axes, data), atol=1e-10, err_msg=text)


@pytest.mark.parametrize(
    "name",
    [
        "ccsdt",
        "lambda-ccsd",
        "eom-ip-ccsd",
        "left-eom-ea-ccsd",
        "eom-dip-ccsd",
        "mp3",
        "unitary-ccd-2",
        "ccd-3body",
        "hbar-ccsd",
        "density-ccsd",
        "<2| V T2 |1>_c",
        "ccsd-closed-shell",
        "hbar-ccsd-closed-shell",
        "density-ccsd-closed-shell",
    ],
)
def test_the_textbook_formula_has_the_value_of_the_json_for_any_wiring(name):
    check_values(name, lambda rng: TEXTBOOK.changed(integrals=rng.choice(["physicists", "chemists"])))


@pytest.mark.parametrize("name", ["ccsd", "lambda-ccd", "eom-dip-ccsd"])
def test_pasted_letters_in_any_order_keep_the_value(name):
    def shuffled(seed, term_):
        rng, letters = random.Random(seed), {}
        usual = TEXTBOOK.labels(term_)
        for role in {(is_particle(index), index.isupper()) for index in usual}:
            indices = [index for index in usual if (is_particle(index), index.isupper()) == role]
            letters |= zip(
                indices, rng.sample([usual[index].text for index in indices], len(indices)), strict=True
            )
        return letters

    check_values(name, lambda rng: TEXTBOOK.written_in(partial(shuffled, rng.random())))


def test_the_ring_is_the_textbook_s_wherever_its_lines_make_a_loop():
    rng = random.Random(0)
    drawn = [rewired(term("ccsd", RING), rng) for _ in range(60)]
    assert {term_text(one, TEXTBOOK) for one in drawn if one.loops} == {
        "+ P(ij) P(ab) sum_{kc} <kb||cj> t_{ik}^{ac}"
    }


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["textbook"], r"P(ij) P(ab) \sum_{kc} \langle kb\|cj\rangle t_{ik}^{ac}"),
        (["Textbook", "ab, ij, ef, mn"], r"P(ij) P(ab) \sum_{me} \langle mb\|ej\rangle t_{im}^{ae}"),
        (["textbook", "rs,ab,tu,cd"], r"P(ab) P(rs) \sum_{ct} \langle cs\|tb\rangle t_{ac}^{rt}"),
        (["textbook", "ab,ij,μν,kl", "chemists"], r"P(ij) P(ab) \sum_{k\mu} (k\mu\|bj) t_{ik}^{a\mu}"),
        (["paper", "ab,ij,ef,mn"], r"P(a/b) P(i/j) \sum_{me} v^{am}_{ie} t^{be}_{jm}"),
        ([None, None, "chemists"], r"P(A/B) P(I/J) \sum_{ia} (AI\|ia) t^{Ba}_{Ji}"),
    ],
)
def test_the_ring_in_each_notation(flags, expected):
    assert term_latex(term("ccsd", RING), PAPER.changed(*flags)) == expected


@pytest.mark.parametrize(
    ("name", "pattern", "expected"),
    [
        ("ccsd", "<0| V T2 (1-2:pphh)", "+ 1/4 sum_{ijab} <ij||ab> t_{ij}^{ab}"),
        ("ccsd", "<1| F T2 (1-2:ph)", "+ sum_{kc} f_{kc} t_{ik}^{ac}"),
        ("ccsdt", "<3| F T3 (1-2:h)", "- P(k/ij) sum_{l} f_{lk} t_{ijl}^{abc}"),
        ("lambda-ccd", "<0| L2 V (1-2:pp) |2>", "+ 1/2 sum_{cd} λ^{ij}_{cd} <cd||ab>"),
        ("mp2", "<0| V / V (1-2:pphh)", "+ 1/4 sum_{ijab} <ij||ab> <ab||ij> / D_{ij}^{ab}"),
        ("rccd", RING + " {bra-1-bra, bra-2-bra, 1-2-1}", "+ 2 P(ai,bj) sum_{kc} <kb|cj> t_{ik}^{ac}"),
    ],
)
def test_textbook_spelling(name, pattern, expected):
    assert term_text(term(name, pattern), TEXTBOOK) == expected


@pytest.mark.parametrize(
    ("letters", "particles", "holes"),
    [("ab,ij,ef,mn", "abcd", "ijkl"), ("rs,ab,tu,cd", "rsvw", "abef"), ("AB,IJ,ab,ij", "ABCD", "IJKL")],
)
def test_lists_that_run_out_go_on_through_the_free_letters(letters, particles, holes):
    labels = TEXTBOOK.changed(letters=letters).external_labels(4, 4)
    assert "".join(label.text for label in labels.values()) == particles + holes


@pytest.mark.parametrize("letters", [None, "ab,ij,cd,kl", "z,y,x,w", "αβ,ij,γ,k"])
def test_labels_never_collide_or_change_kind_at_rank_8(letters):
    notation, kinds = TEXTBOOK.changed(letters=letters), {}
    for term_ in method("ccsdtqph78").equations[-1].terms:
        labels = notation.labels(term_)
        assert len({label.text for label in labels.values()}) == len(term_.indices)
        for index, label in labels.items():
            assert kinds.setdefault(label.text[0], is_particle(index)) == is_particle(index)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"notation": "book"}, "the notations are textbook, paper"),
        ({"integrals": "mulliken"}, "physicists, chemists"),
        ({"letters": "ab,ij"}, "not four lists"),
        ({"letters": "ab,ij,,mn"}, "not four lists"),
        ({"letters": "ab,ij,bc,kl"}, "'b' stands twice"),
        ({"letters": "ab,ij,<$,kl"}, "'<' in the letters"),
    ],
)
def test_bad_flags_name_their_cause(flags, cause):
    with pytest.raises(AutoDiagError, match=cause):
        format_method(method("ccd"), "json", **flags)


@pytest.mark.parametrize("bad", ["a", "<b>", ""])
def test_pasted_letters_that_cannot_be_shown_give_way_to_the_textbook_s(bad):
    ring = term("ccsd", RING)
    pasted = {"A": "b", "B": "a", "I": "j", "J": "i", "a": "e_1", "i": "m"}
    assert "<mb||e1j>" in term_text(ring, TEXTBOOK.written_in(lambda _: pasted))
    assert TEXTBOOK.written_in(lambda _: pasted | {"i": bad}).labels(ring) == TEXTBOOK.labels(ring)
    assert PAPER.written_in(lambda _: pasted).labels(ring) == PAPER.labels(ring)


@pytest.mark.parametrize("format_", ["json", "numpy"])
def test_json_and_code_never_change_with_the_notation(format_):
    flags = {"notation": "textbook", "letters": "rs,ab,tu,cd", "integrals": "chemists"}
    assert format_method(method("ccsd"), format_, **flags) == format_method(method("ccsd"), format_)


def test_the_legend_and_the_headings_are_in_the_user_s_letters():
    text = format_method(method("ccd"), notation="textbook", letters="rs,ab,tu,cd", integrals="chemists")
    assert re.search(r"r,s,t,u +particles.*\n# +a,b,c,d +holes", text)
    for expected in "t_{ab...}^{rs...}", "(pr||qs) = <pq||rs>", "P(rs) = 1 - P_{rs}", "doubles[r, s, a, b]":
        assert expected in text


@pytest.mark.parametrize("name", ["ccsd-fixpoint-2", "ccsd-closed-shell", "density-ccsd", "eom-dea-ccsd"])
def test_mathml_shows_the_labels_and_has_a_child_for_each_part_of_the_latex(name):
    for term_ in terms_of(name):
        math = fromstring(term_mathml(term_, TEXTBOOK))
        shown = {mi.get("data-index"): mi.text for mi in math.iterfind(".//mi[@data-index]")}
        assert shown == {index: label.text[0] for index, label in TEXTBOOK.labels(term_).items()}
        assert len(math) == len(term_parts(term_, TEXTBOOK))


@pytest.mark.parametrize(
    ("name", "number", "textbook", "paper"),
    [
        ("ccsd", 2, "0", "0"),
        ("mp4", 0, r"E^{\mathrm{(4)}}", r"E^{\mathrm{(4)}}"),
        ("eom-ip-ccsd", 1, r"\omega r_{i j}^{a}", r"\omega r_{I J}^{A}"),
        ("hbar-ccsd", 8, "W_{i a b j}", "h_{B J}^{I A}"),
        ("density-ccsd", 1, "d_{a}^{i}", "d_{A}^{I}"),
    ],
)
def test_left_sides(name, number, textbook, paper):
    equation = method(name).equations[number]
    assert [left_side_latex(equation, notation) for notation in (TEXTBOOK, PAPER)] == [textbook, paper]
