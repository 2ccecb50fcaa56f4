from fractions import Fraction
from random import Random

import pytest

from autodiag.diagram.term import Term
from autodiag.diagram.wiring import check_wiring
from autodiag.query.parse import parse_query
from autodiag.tensors.indices import HOLE, PARTICLE, nth_index
from tests.support.fock import rewired
from tests.support.formulas import is_particle
from tests.support.topologies import random_topology


@pytest.mark.parametrize(
    ("pattern", "weight", "groups"),
    [
        ("<0| V T2", Fraction(1, 4), []),
        ("<0| V T1 T1", Fraction(1, 2), []),
        ("<2| V T2 (1-2:pp)", Fraction(1, 2), []),
        ("<2| V T2 (1-2:ph)", 1, [[1, 1], [1, 1]]),
        ("<2| V T2 T2 (1-2:ph, 1-3:ph)", Fraction(1, 2), [[1, 1], [1, 1]]),
        ("<3| V T2 (1-2:p)", 1, [[1, 2], [1, 2]]),
    ],
)
def test_weights_and_permutations_are_the_textbooks(pattern, weight, groups):
    (topology,) = parse_query(pattern).topologies()
    term = Term(topology)
    assert term.weight == weight
    assert [sorted(map(len, permutation)) for permutation in term.permutations] == groups


def test_wicks_sign_is_the_textbook_rule_for_every_wiring():
    random = Random(2)
    checked = 0
    while checked < 300:
        topology = random_topology(random)
        conserving = all(operator.outgoing == operator.incoming for operator in topology.operators)
        if conserving and not (any(topology.bra_lines) and any(topology.ket_lines)):
            term = rewired(Term(topology), random)
            check_wiring(topology, term.wiring)
            assert term.sign == (-1) ** (term.hole_lines + term.loops + term.open_paths)
            checked += 1


def test_index_letters_never_run_out_or_collide():
    kinds = [(particle, external) for particle in (True, False) for external in (True, False)]
    names = {
        nth_index(PARTICLE if particle else HOLE, n, external).name: particle
        for particle, external in kinds
        for n in range(128)
    }
    assert len(names) == 4 * 128
    assert all(is_particle(name) == particle for name, particle in names.items())
