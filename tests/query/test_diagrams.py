"""The diagrams of a query, against a search through every way to pair line ends."""

import random
from itertools import combinations, permutations, product

import pytest

from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.operators.kinds import KINDS
from autodiag.operators.operator import Operator
from autodiag.query.parse import parse_query
from tests.support.methods import terms_of

OPERATORS = {
    "T1^+": Operator.of(KINDS["T+"], 1),
    "F": Operator.of(KINDS["F"]),
    "V": Operator.of(KINDS["V"]),
    "T1": Operator.of(KINDS["T"], 1),
    "T2": Operator.of(KINDS["T"], 2),
}


def wick_diagrams(names, bra, ket):
    """Each valid topology, with the operators' lines to each other as they are numbered in `names`."""
    nodes = range(len(names) + 2)
    ranks = [bra, *(OPERATORS[name].rank for name in names), ket]
    ends = [node for node in nodes for _ in range(ranks[node])]
    pairings = {tuple(sorted(zip(ends, heads, strict=True))) for heads in set(permutations(ends))}
    for drops in product((0, 1), repeat=len(names)):
        operators = [OPERATORS[name].at(sum(drops[: k + 1])) for k, name in enumerate(names)]
        for lines in pairings:
            if any(tail == head for tail, head in lines):
                continue
            matrix = [[lines.count((tail, head)) for head in nodes] for tail in nodes]
            topology = Topology.of(operators, matrix)
            try:
                topology.check()
            except AutoDiagError:
                continue
            yield topology, {(i, j): matrix[i][j] + matrix[j][i] for i, j in combinations(nodes[1:-1], 2)}


def described(text):
    try:
        return parse_query(text).topologies()
    except AutoDiagError as error:
        assert "no such diagram" in str(error)
        return []


@pytest.mark.parametrize(
    "operators", ["V T2", "V T1 T1", "F F T1", "V F F", "T1^+ T1^+ V T1", "F V T2", "F F F F"]
)
@pytest.mark.parametrize(("bra", "ket"), [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1)])
def test_a_pattern_has_exactly_the_diagrams_that_wicks_theorem_allows(operators, bra, ket):
    found = list(wick_diagrams(operators.split(), bra, ket))
    everything = {topology for topology, _ in found}
    assert sorted(t.serial for t in described(f"<{bra}| {operators} |{ket}>")) == sorted(
        t.serial for t in everything
    )
    rng = random.Random(0)
    pairs = list(combinations(range(1, len(operators.split()) + 1), 2))
    brackets = [counts for _, counts in rng.sample(found, min(len(found), 5))]
    brackets += [{pair: rng.choice([0, 0, 1, 2]) for pair in pairs} for _ in range(5)]
    for bracket in brackets:
        lines = ", ".join(f"{i}-{j}:{count}" for (i, j), count in bracket.items())
        text = f"<{bra}| {operators} ({lines}) |{ket}>"
        expected = {topology for topology, counts in found if counts == bracket}
        assert set(described(text)) == expected, text
        if expected:
            assert set(filter(parse_query(text).matches, everything)) == expected, text


@pytest.mark.parametrize(
    ("pattern", "method", "count"),
    [
        ("<0| V / V / V / V |0>_c", "mp4", 39),
        ("<2| (V T2 T2)_c", "ccd", 4),
        ("<0| L2 V |2>", "lambda-ccsd", 3),
        ("<2h1p| V R2", "eom-ip-ccsd", 2),
    ],
)
def test_the_diagrams_of_a_pattern_are_those_that_the_method_derives(pattern, method, count):
    query = parse_query(pattern)
    derived = {term.topology for term in terms_of(method) if query.matches(term.topology)}
    assert set(query.topologies()) == derived
    assert len(derived) == count


def test_without_a_bra_the_lines_all_go_up_or_all_go_down():
    patterns = [topology.pattern for topology in parse_query("V T1 (1-2:2)").topologies()]
    assert patterns == ["<1| V T1 (1-2:ph)", "<0| V T1 (1-2:ph) |1>"]


def test_a_term_has_a_diagram_for_each_time_order_that_its_denominators_allow():
    term = "v^{ij}_{ab} f^{a}_{i} v^{bk}_{jc} t^{c}_{k}"
    products = {topology.pattern.split(" (")[0] for topology in parse_query(term).topologies()}
    assert products == {"<0| V / F V / T1", "<0| V / F / V / T1", "<0| V / V / F / T1"}
    (only,) = parse_query(term + " / D^{ab}_{ij} / D^{b}_{j}").topologies()
    assert only.pattern.startswith("<0| V / F / V / T1")
