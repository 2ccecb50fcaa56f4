"""Closed-shell diagrams: one for each distinct wiring, each with a hash of its own."""

from collections import Counter
from fractions import Fraction
from hashlib import sha256
from itertools import permutations, product
from math import factorial, prod
from random import Random

import pytest

from autodiag.diagram.orbitals import CLOSED_SHELL, Orbitals
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.diagram.wiring import check_wiring, plain_wiring
from autodiag.errors import AutoDiagError, LimitError
from autodiag.operators.kinds import KINDS
from autodiag.operators.operator import Operator
from autodiag.theory.methods import derive
from tests.support.fock import rewired
from tests.support.methods import terms_of
from tests.support.topologies import random_topology, tangle

RING = Topology.parse("V2,2@0 T2,2@1|0>1x1 0>2x1 1>0x1 1>2x1 2>0x1 2>1x1")


@pytest.fixture(scope="module")
def topologies():
    random = Random(0)
    made = [random_topology(random) for _ in range(80)]
    derived = [term.topology for name in ("hbar-ccsd", "density-ccsd") for term in terms_of(name)]
    return [topology for topology in made + derived if topology.keeps_particles]


def every_wiring(topology):
    """Each operator's incoming lines dealt to its vertices in every way."""
    plain = plain_wiring(topology)
    for orders in product(*(permutations(range(operator.rank)) for operator in topology.operators)):
        vertex = [[0], *orders, [0]]
        yield tuple(line._replace(head_vertex=vertex[line.head][line.head_vertex]) for line in plain)


def test_the_hash_of_the_direct_ring_never_changes():
    direct = CLOSED_SHELL.forms(RING)[0]
    assert direct.serial == f"{RING.serial}|0>1>0 0>2>0 1>2>1"
    assert direct.hash == sha256(direct.serial.encode()).hexdigest()[:16] != RING.hash
    assert direct.pattern == "<2| V T2 (1-2:ph) {bra-1-bra, bra-2-bra, 1-2-1}"
    assert direct.parent == RING != direct


def test_the_forms_are_all_wirings_each_with_its_share_as_its_weight(topologies):
    for topology in topologies:
        found = Counter(CLOSED_SHELL.form_of(topology, wiring) for wiring in every_wiring(topology))
        forms = CLOSED_SHELL.forms(topology)
        assert Counter(forms) == Counter(found.keys())
        external = prod(
            factorial(count) for tail, head, count in topology.lines() if topology.side(tail, head)
        )
        string = factorial(topology.operator(topology.string).rank) if topology.string else 1
        for form in forms:
            assert Term(form).weight == Term(topology).weight * Fraction(found[form], external * string)


def test_a_form_survives_its_text_and_any_order_of_its_vertices(topologies):
    random = Random(1)
    for topology in topologies:
        for form in CLOSED_SHELL.forms(topology)[:6]:
            parsed = Topology.parse(form.serial)
            assert (parsed, parsed.symmetry, parsed.parent) == (form, form.symmetry, topology)
            wiring = rewired(Term(form), random).wiring
            check_wiring(form, wiring)
            assert CLOSED_SHELL.form_of(topology, wiring) == form


@pytest.mark.parametrize("image", [Topology.mirrored, Topology.adjoint])
def test_the_mirror_image_and_the_adjoint_keep_the_wiring(topologies, image):
    for topology in topologies:
        image(topology).check()
        forms = CLOSED_SHELL.forms(topology)
        assert {image(form) for form in forms} == set(CLOSED_SHELL.forms(image(topology)))
        assert all(image(image(form)) == form for form in forms)


def test_a_layout_is_held_to_its_wiring():
    direct, exchange, *_ = CLOSED_SHELL.forms(RING)
    with pytest.raises(AutoDiagError, match="not those of the closed-shell diagram"):
        check_wiring(direct, plain_wiring(exchange))


@pytest.mark.parametrize(
    "paths",
    [
        "",
        "0>1>0 0>2>0",
        "0>1>0 0>2>0 2>1>2",
        "0>2>0 0>1>0 1>2>1",
        "0>1>0>2>0 1>2>1",
        "0>1>0 0>2>0 1>2 2>1",
        "0>9>0",
    ],
)
def test_text_that_is_no_canonical_wiring_is_refused(paths):
    with pytest.raises(AutoDiagError):
        Topology.parse(f"{RING.serial}|{paths}")


def test_an_ionised_diagram_has_no_form():
    with pytest.raises(AutoDiagError, match="R1h changes the number of particles"):
        CLOSED_SHELL.forms(Topology.of([Operator(KINDS["R"], 0, 1)], [[0, 1, 0], [0, 0, 0], [0, 0, 0]]))


def test_too_many_forms_are_refused_before_they_are_made():
    with pytest.raises(LimitError, match="100,000"):
        CLOSED_SHELL.forms(tangle(4, Random(0)))


class Renamed(Orbitals):
    """Orbitals that differ from spin orbitals in nothing but their wording."""

    name = key = "renamed"
    suffix = "-renamed"
    method_title = "{title}, renamed"


@pytest.mark.parametrize("name", ["ccsd", "mp3", "eom-ip-ccsd", "hbar-ccsd", "density-ccd"])
def test_new_orbitals_take_on_no_rule_of_closed_shells(name):
    usual, renamed = derive(name), derive(name, orbitals=Renamed())
    assert (renamed.name, renamed.title) == (f"{name}-renamed", f"{usual.title}, renamed")
    assert renamed.equations == usual.equations
