"""Which diagrams are studied."""

from collections import Counter

import pytest

from autodiag.analysis.study import PAPER_METHODS, like_the_papers, named_by, seeded_sample
from autodiag.errors import AutoDiagError
from tests.support.formulas import method
from tests.support.methods import terms_of

RING = "<2| V T2 (1-2:ph)"


def test_the_default_subject_is_a_second_iteration_energy_diagram_of_14_vertices():
    subject = like_the_papers()
    assert subject in [term.topology for term in method("ccsd-fixpoint-2").equations[0].terms]
    assert sum(operator.rank + (operator.kind == "F") for operator in subject.operators) == 14
    assert subject.pattern.count("/") == 2


def test_a_subject_is_named_by_pattern_term_or_hash():
    ring = named_by(RING)
    assert ring.pattern == RING
    assert named_by("v^{kb}_{cj} t^{ac}_{ik}") == named_by(ring.hash[:8]) == ring


def test_a_query_for_several_diagrams_offers_their_patterns():
    with pytest.raises(AutoDiagError, match="matches 3 diagrams") as raised:
        named_by("<2| V T2 (1-2:2)")
    assert RING in str(raised.value)


def test_the_sample_follows_its_seed_and_draws_evenly_on_the_papers_methods():
    sample = seeded_sample(12, seed=3)
    assert list(sample) == list(seeded_sample(12, seed=3)) != list(seeded_sample(12, seed=4))
    assert Counter(sample.values()) == dict.fromkeys(PAPER_METHODS, 2)
    assert all(topology in [term.topology for term in terms_of(name)] for topology, name in sample.items())


def test_a_sample_larger_than_the_methods_is_all_of_them():
    assert set(seeded_sample(10**6, 0)) == {
        term.topology for name in PAPER_METHODS for term in terms_of(name)
    }
