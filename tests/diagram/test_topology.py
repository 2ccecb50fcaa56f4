import hashlib
from itertools import combinations, permutations
from math import factorial
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError, LimitError
from autodiag.operators.kinds import KINDS
from autodiag.operators.operator import Operator
from tests.support.topologies import random_diagram, random_topology

V, T1, T2 = Operator.of(KINDS["V"]), Operator.of(KINDS["T"], 1), Operator.of(KINDS["T"], 2)
seeded = settings(derandomize=True, deadline=None, max_examples=200, database=None)
randoms = st.integers(0, 2**32).map(Random)


def reordered(operators, matrix, order):
    nodes = [0, *(k + 1 for k in order), len(operators) + 1]
    return [operators[k] for k in order], [[matrix[tail][head] for head in nodes] for tail in nodes]


def like_reorderings(topology):
    """The line matrix, in the documented order of comparison, under every reordering of like operators."""
    for order in permutations(range(len(topology.operators))):
        operators, matrix = reordered(topology.operators, topology.matrix, order)
        if tuple(operators) == topology.operators:
            yield tuple((matrix[j][i], matrix[i][j]) for i, j in combinations(range(len(matrix)), 2))


@seeded
@given(randoms)
def test_reordering_operators_never_changes_the_hash(random):
    operators, matrix = random_diagram(random, most_operators=8)
    order = random.sample(range(len(operators)), len(operators))
    assert Topology.of(*reordered(operators, matrix, order)).hash == Topology.of(operators, matrix).hash


@seeded
@given(randoms)
def test_the_canonical_form_is_the_smallest_matrix_and_counts_the_symmetries(random):
    topology = random_topology(random, most_operators=6)
    own, *others = like_reorderings(topology)
    assert all(own <= other for other in others)
    assert topology.symmetry == 1 + others.count(own)


def test_different_topologies_never_share_a_hash():
    random = Random(1)
    pairs = set()
    for _ in range(2000):
        topology = random_topology(random)
        pairs.add((topology.hash, (topology.operators, frozenset(like_reorderings(topology)))))
    hashes, classes = zip(*pairs, strict=True)
    assert len(set(hashes)) == len(set(classes)) == len(pairs) > 500


def test_the_hash_in_peoples_links_stays_as_documented():
    ring = Topology.of([V, T2], [[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 0], [0, 0, 0, 0]])
    assert ring.serial == "V2,2@0 T2,2@1|0>1x1 0>2x1 1>0x1 1>2x1 2>0x1 2>1x1"
    assert ring.hash == hashlib.sha256(ring.serial.encode()).hexdigest()[:16] == "8e24ea4589016bc0"
    assert ring.pattern == "<2| V T2 (1-2:ph)"


def test_eight_like_parts_have_all_their_symmetries():
    matrix = [[int(abs(i - j) == 8 and 0 < min(i, j) <= 8) for j in range(18)] for i in range(18)]
    topology = Topology.of([Operator.of(KINDS["T+"], 1)] * 8 + [T1] * 8, matrix)
    assert (topology.symmetry, len(topology.parts)) == (factorial(8), 8)


@seeded
@given(randoms)
def test_the_serial_reads_back_and_two_mirrors_are_none(random):
    topology = random_topology(random)
    assert Topology.parse(topology.serial) == topology == topology.mirrored().mirrored()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "canonical form"),
        ("T1,1@1 F1,1@0|1>2x1 2>1x1", "canonical form"),
        ("F1,1@0 T1,1@1|1>2x1", "cannot have 1 lines out and 0 in"),
        ("F1,1@0|1>1x1", "cannot return"),
        ("F1,1@0 F1,1@0|1>2x1 2>1x1", "on one level"),
        ("T1,1@0|1>2x1 2>1x1", "line below"),
        ("L1,1@0|0>1x1 1>0x1", "line above"),
        ("X1,1@0|0>1x1 1>0x1", "unknown operator kind"),
    ],
)
def test_an_impossible_serial_gets_the_reason(text, reason):
    with pytest.raises(AutoDiagError, match=reason):
        Topology.parse(text)


def test_limits_are_named():
    with pytest.raises(LimitError, match="rank 8"):
        Operator.of(KINDS["T"], 9)
    with pytest.raises(LimitError, match="limit of 16"):
        Topology.of([T1] * 17, [[0] * 19] * 19)
