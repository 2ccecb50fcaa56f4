"""What holds for every format, and the text and the JSON in particular."""

import json
import re
from collections import Counter
from dataclasses import replace

import pytest

from autodiag.atlas.formats import FORMATS, format_method
from autodiag.errors import AutoDiagError
from autodiag.notation.text import term_text
from tests.support.formulas import AWKWARD_TEXT, awkward_method, method, term
from tests.support.methods import terms_of


def test_an_unknown_format_lists_the_known_ones():
    with pytest.raises(AutoDiagError, match="text, latex, json, numpy"):
        format_method(method("ccd"), "fortran")


@pytest.mark.parametrize("format_", ["text", "latex", "json"])
def test_each_format_follows_the_drawn_wiring(format_):
    loops = term("ccd", "<0| V T2 (1-2:pphh)")
    twisted = tuple(
        line._replace(head_vertex=1 - line.head_vertex) if line.head == 1 else line for line in loops.wiring
    )
    assert loops.as_drawn(twisted).coefficient == -loops.coefficient
    energy = method("ccd").equations[0]
    plain, drawn = (
        format_method(replace(method("ccd"), equations=(replace(energy, terms=(one,)),)), format_)
        for one in (loops, loops.as_drawn(twisted))
    )
    assert plain != drawn
    assert plain.endswith("\n")


@pytest.mark.parametrize(
    ("name", "pattern", "expected"),
    [
        ("ccsd", "<0| V T1 T1 (1-2:ph, 1-3:ph)", "+ 1/2 sum_{ijab} v^{ij}_{ab} t^{a}_{i} t^{b}_{j}"),
        ("ccsd", "<2| V", "+ v^{AB}_{IJ}"),
        ("ccsd", "<2| V T2 (1-2:ph)", "+ P(A/B) P(I/J) sum_{ia} v^{Ai}_{Ia} t^{Ba}_{Ji}"),
        ("ccsd", "<1| F T1 (1-2:h)", "- sum_{i} f^{i}_{I} t^{A}_{i}"),
        ("mp2", "<0| V / V (1-2:pphh)", "+ 1/4 sum_{ijab} v^{ij}_{ab} v^{ab}_{ij} / D^{ab}_{ij}"),
        ("vccd-linear", "<0| T2^+ V (1-2:pphh)", "+ 1/4 sum_{ijab} t†^{ij}_{ab} v^{ab}_{ij}"),
    ],
)
def test_text_spelling(name, pattern, expected):
    assert term_text(term(name, pattern)) == expected


@pytest.mark.parametrize("format_", ["text", "latex"])
@pytest.mark.parametrize(
    ("name", "explained", "absent"),
    [
        ("ccsdt", ["P(I/JK)", "ways to deal", "exchanges two", "two-electron", "connected"], ["denominator"]),
        ("mp3", ["a denominator", "resolvent", "canonical Hartree-Fock"], ["P(", "cluster"]),
        ("ccsd-fixpoint-2", ["the Fock matrix without its diagonal", "a denominator"], ["three-body"]),
        ("vccsd-linear", ["complex conjugates"], ["connected"]),
        ("ccd-3body", ["three-body integrals"], []),
        ("lambda-ccd", ["operator L", "carries the external indices"], []),
        ("eom-ip-ccsd", ["operator R"], []),
    ],
)
def test_the_symbols_that_occur_are_explained(format_, name, explained, absent):
    written = format_method(replace(method(name), description=""), format_)
    assert [words for words in explained + absent if words in written] == explained


def test_a_triples_permutation_is_written_out():
    assert re.search(
        r"P\(\w\w?/\w\w?\) = 1 - P_\{\w\w\} - P_\{\w\w\}\n", format_method(method("ccsdt"), "text")
    )


def test_index_letters_neither_run_out_nor_collide_at_rank_8():
    for term_ in method("ccsdtqph78").equations[-1].terms:
        scripts = "".join(re.findall(r"(?<!sum)[_^]\{(\w+)\}", term_text(term_)))
        counts = Counter(re.findall(r"[a-oA-O]\d*", scripts))
        assert sum(map(str.isupper, counts)) == 16
        assert all(count == (1 if index.isupper() else 2) for index, count in counts.items())


def test_only_terms_stand_outside_comments():
    lines = format_method(awkward_method(), "text").splitlines()
    assert len([line for line in lines if line and not line.startswith("#")]) == len(terms_of("ccd"))


def test_the_json_of_the_ring_diagram():
    data = json.loads(format_method(method("ccsd"), "json"))
    assert data["method"] == "ccsd"
    assert [(eq["name"], eq["particles"], eq["holes"], len(eq["terms"])) for eq in data["equations"]] == [
        ("energy", [], [], 3),
        ("singles", ["A"], ["I"], 14),
        ("doubles", ["A", "B"], ["I", "J"], 31),
    ]
    ring = term("ccsd", "<2| V T2 (1-2:ph)")
    assert {
        "hash": ring.topology.hash,
        "pattern": "<2| V T2 (1-2:ph)",
        "coefficient": "1",
        "permutations": [[["A"], ["B"]], [["I"], ["J"]]],
        "tensors": [
            {"name": "v", "upper": ["A", "i"], "lower": ["I", "a"]},
            {"name": "t", "upper": ["B", "a"], "lower": ["J", "i"]},
        ],
        "denominators": [],
        "scaling": "o^3 v^3",
    } in data["equations"][2]["terms"]


def test_json_keeps_any_title_and_an_empty_equation():
    assert json.loads(format_method(awkward_method(), "json"))["title"] == AWKWARD_TEXT
    assert json.loads(format_method(method("<3| V |0>"), "json"))["equations"][0]["terms"] == []


def test_the_json_of_a_closed_shell():
    data = json.loads(format_method(method("ccsd-closed-shell"), "json"))
    energy, _, doubles = data["equations"]
    assert data["closed_shell"] is True
    assert doubles["pairs"] == [["A", "I"], ["B", "J"]]
    ring = term("ccsd", "<2| V T2 (1-2:ph)").topology.hash
    rings = [found for found in doubles["terms"] if found["parent"] == ring]
    assert sorted(found["coefficient"] for found in rings) == ["-1", "-1", "-1", "2"]
    assert all(found["symmetriser"] == doubles["pairs"] and not found["permutations"] for found in rings)
    assert [found["symmetriser"] for found in energy["terms"]] == [[]] * 5


def test_the_json_of_elements():
    blocks = {eq["name"]: eq for eq in json.loads(format_method(method("hbar-ccsd"), "json"))["equations"]}
    assert (blocks["W_mbej"]["upper"], blocks["W_mbej"]["lower"]) == (["I", "A"], ["B", "J"])
    density = json.loads(format_method(method("density-ccsd"), "json"))["equations"]
    assert {tensor["name"] for eq in density for t in eq["terms"] for tensor in t["tensors"]} == {"t", "l"}


def test_a_block_with_a_ket_is_not_headed_singles_but_keeps_that_name_for_programs():
    block = method("<1| H |1>_c")
    assert [format_ for format_ in FORMATS if "singles" in format_method(block, format_).lower()] == [
        "json",
        "numpy",
    ]


@pytest.mark.parametrize("format_", ["text", "latex", "json"])
def test_an_equation_that_is_zero_says_why(format_):
    zero = method("<2| H exp(T1+T2) |2>_c")
    assert "It is zero" in zero.equations[0].note
    assert "It is zero" in format_method(zero, format_)


@pytest.mark.parametrize("mark", ["_c", "_C", "_{c}", "_{connected}"])
def test_the_legend_explains_connected_however_it_is_spelled(mark):
    assert "connected diagrams only" in format_method(method(f"<2| H exp(T2) |0>{mark}"))
