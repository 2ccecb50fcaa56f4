"""The Λ and EOM equations are built from the diagrams of H̄."""

import pytest

from autodiag.diagram.block import Block, element_in
from autodiag.diagram.orbitals import chosen_orbitals
from autodiag.theory.methods import derive
from tests.support.methods import terms_of

THREE_BODY = [
    "<vvo| Hbar |oov>",
    "<vvo| Hbar |ovv>",
    "<voo| Hbar |oov>",
    "<vvv| Hbar |oov>",
    "<vvo| Hbar |ooo>",
]


def topologies(request, closed_shell=False):
    return [
        term.topology
        for term in derive(request, orbitals=chosen_orbitals({"closed_shell": closed_shell})).terms
    ]


@pytest.mark.parametrize("closed_shell", [False, True])
@pytest.mark.parametrize("method", ["lambda-ccsd", "eom-ee-ccsd", "left-eom-ee-ccsd"])
def test_each_diagram_holds_one_of_hbar(method, closed_shell):
    requests = ["hbar-ccsd", *(f"{block}, T = T1+T2" for block in THREE_BODY)]
    hbar = {topology for request in requests for topology in topologies(request, closed_shell)}
    for topology in topologies(method, closed_shell):
        has_vector = any(operator.kind in "LR" for operator in topology.operators)
        assert (element_in(topology) if has_vector else topology) in hbar


def test_ionisation_needs_the_blocks_that_the_books_list():
    blocks = {str(Block.of(element_in(term.topology))) for term in terms_of("eom-ip-ccsd")}
    assert blocks == {"o/o", "o/v", "v/v", "oo/oo", "oo/ov", "ov/oo", "ov/vo", "oov/voo"}


@pytest.mark.parametrize("request_", ["ccsd", "density-ccsd", "<0| L2 V V R2 |0>", "<0| L2 T1 F R1 |0>"])
def test_other_diagrams_hold_none(request_):
    assert {element_in(topology) for topology in topologies(request_)} == {None}


def test_the_adjoint_of_a_right_hand_diagram_is_a_left_hand_one():
    (right,) = topologies("<1h| V R2h1p |0>")
    (left,) = topologies("<0| L2h1p V |1h>_c")
    assert right.adjoint() == left
