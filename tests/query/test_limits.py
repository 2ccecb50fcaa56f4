"""Any text gives a query or AutoDiag's own error, and work is bounded."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError, LimitError
from autodiag.operators.kinds import KINDS
from autodiag.operators.operator import Operator
from autodiag.query import diagrams, match
from autodiag.query.parse import parse_query
from autodiag.query.shape import product_key
from tests.support.queries import CASE_QUERIES

TOKENS = sorted({token for text in CASE_QUERIES for token in re.findall(r"\\?[A-Za-z]+[0-9]?|.", text)})
SPLICES = st.builds(
    lambda one, other, cut: one[:cut] + other[cut:],
    st.sampled_from(CASE_QUERIES),
    st.sampled_from(CASE_QUERIES),
    st.integers(0, 60),
)
INDICES = st.text("abcijkp", max_size=3)
TENSORS = st.builds("{}^{{{}}}_{{{}}}".format, st.sampled_from([*"fvwtlrD", "t†"]), INDICES, INDICES)
TEXTS = st.one_of(
    st.text(),
    st.lists(st.sampled_from(TOKENS)).map("".join),
    SPLICES,
    st.lists(TENSORS, max_size=4).map(" ".join),
)


@settings(max_examples=800, derandomize=True, deadline=None, database=None)
@given(TEXTS)
def test_any_text_gives_valid_diagrams_or_our_own_error(text):
    try:
        query = parse_query(text)
        topologies = query.topologies()
    except AutoDiagError as error:
        assert 0 <= getattr(error, "position", 0) <= len(text)
        assert str(error)
        return
    for topology in topologies:
        topology.check()
        assert query.matches(topology)
        assert query.product_key in (None, product_key(topology))


def test_a_query_is_never_evaluated(tmp_path):
    target = tmp_path / "written"
    query = parse_query(f"einsum('ia,ai', f[o, v], t1, out=open({str(target)!r}, 'w'))")
    assert query.product_key == "F T1"
    assert not target.exists()


def test_ten_thousand_characters_are_the_limit():
    assert parse_query("V T2".ljust(10_000)).product_key == "V T2"
    with pytest.raises(LimitError, match="10,000 characters"):
        parse_query("V T2".ljust(10_001))


@pytest.mark.parametrize("text", ["t^a_i " * 17, "t_{ijklmnoi1j1}^{abcdefgha1}"])
def test_a_term_has_the_limits_of_a_diagram(text):
    with pytest.raises(LimitError, match="past the limit"):
        parse_query(text)


@pytest.mark.parametrize("text", ["F^16", "<0| V^16", " ".join(f"f^{{a{k}}}_{{b{k}}}" for k in range(16))])
def test_too_many_diagrams_are_refused(text, monkeypatch):
    monkeypatch.setattr(diagrams, "MAX_STEPS", 100_000)
    with pytest.raises(LimitError, match="past the limit"):
        parse_query(text).topologies()


def test_like_operators_do_not_multiply_the_work():
    # One diagram for each partition of 8 into the lengths of loops.
    assert len(parse_query("<0| T1^+^8 T1^8").topologies()) == 22


def loops(*lengths):
    """Eight T1^+ over eight T1, joined in loops through so many of each."""
    matrix = [[0] * 18 for _ in range(18)]
    first = 1
    for length in lengths:
        for k in range(length):
            matrix[8 + first + k][first + k] = matrix[first + k][8 + first + (k + 1) % length] = 1
        first += length
    return Topology.of([Operator.of(KINDS["T+"], 1)] * 8 + [Operator.of(KINDS["T"], 1)] * 8, matrix)


def test_sixteen_operators_that_look_alike_are_told_apart():
    topologies = [
        loops(*lengths) for lengths in [(8,), (4, 4), (2, 2, 4), (2, 2, 2, 2), (1, 1, 1, 1, 2, 2), (1,) * 8]
    ]
    for topology in topologies:
        counted = re.sub(":([ph]+)", lambda lines: f":{len(lines[1])}", topology.pattern)
        for text in (topology.pattern, counted):
            assert list(filter(parse_query(text).matches, topologies)) == [topology]


def test_a_match_that_takes_too_many_steps_is_refused(monkeypatch):
    monkeypatch.setattr(match, "MAX_STEPS", 100)
    with pytest.raises(LimitError, match="100 steps"):
        parse_query(loops(2, 2, 4).pattern).matches(loops(2, 2, 2, 2))
