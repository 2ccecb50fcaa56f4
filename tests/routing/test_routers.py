import json
from dataclasses import replace
from random import Random

import pytest

from autodiag.diagram.orbitals import CLOSED_SHELL
from autodiag.diagram.wiring import paths_of
from autodiag.errors import AutoDiagError
from autodiag.query.parse import parse_query
from autodiag.routing.layout import Layout
from autodiag.routing.routers import ROUTERS, evaluate, route_topology
from autodiag.theory.methods import derive
from tests.support.topologies import random_topology, tangle


def diagram(pattern):
    (topology,) = parse_query(pattern).topologies()
    return topology


@pytest.mark.parametrize("router", ROUTERS)
def test_layouts_keep_the_hard_constraints_and_one_seed_gives_one_layout(router):
    random = Random(6)
    for _ in range(6):
        topology = random_topology(random, most_operators=2)
        routed = route_topology(topology, router, seed=7)
        assert Layout.from_json(json.loads(json.dumps(routed.layout.to_json())), topology) == routed.layout
        assert route_topology(topology, router, seed=7).layout == routed.layout
        assert routed.router == router


@pytest.mark.parametrize("router", ROUTERS)
@pytest.mark.parametrize("weights", ["full", "paper"])
def test_the_energy_diagram_becomes_two_upright_lenses(router, weights):
    routed = route_topology(diagram("<0| V T2"), router, weights=weights)
    assert (routed.loops, routed.crossings, routed.costs["symmetry"], routed.costs["length"]) == (2, 0, -1, 0)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_fast_router_reaches_the_known_optimum_of_ccsdt_from_any_seed(seed):
    topologies = [term.topology for equation in derive("ccsdt").equations for term in equation.terms]
    found = [route_topology(topology, seed=seed) for topology in topologies]
    assert (sum(routed.loops for routed in found), sum(routed.crossings for routed in found)) == (56, 3)
    assert not any(routed.costs[key] for routed in found for key in ("piercing", "stubs", "overlaps"))


@pytest.mark.parametrize("router", ROUTERS)
def test_a_closed_shell_diagram_keeps_its_wiring_though_another_has_more_loops(router):
    found = [route_topology(form, router) for form in CLOSED_SHELL.forms(diagram("<0| V T2"))]
    assert [(routed.loops, routed.crossings, routed.proven) for routed in found] == [
        (2, 0, True),
        (1, 1, True),
    ]
    for routed in found:
        assert CLOSED_SHELL.form_of(routed.topology.parent, routed.layout.wiring) == routed.topology


@pytest.mark.parametrize("method", ["mp4", "mp3-closed-shell", "density-ccsd", "eom-dip-ccsd"])
def test_the_fast_router_reaches_the_proven_minimum_with_smooth_lines(method):
    for equation in derive(method).equations:
        for term in equation.terms:
            routed = route_topology(term.topology, seed=11)
            assert routed.proven and not routed.costs["cusps"], term.topology.hash


def test_external_lines_shut_inside_a_loop_are_worth_one_crossing_and_it_is_not_called_proven():
    (shut_in,) = [t for t in parse_query("<0| L1 V T1 T1 |1>").topologies() if t.hash.startswith("408faa")]
    routed = route_topology(shut_in)
    assert (routed.crossings, routed.proven) == (1, False) and routed.costs["needless"] > 0


def test_the_ring_element_of_hbar_pairs_its_lines_as_books_do():
    layout = route_topology(diagram("<1| V |1>")).layout
    assert set(paths_of(diagram("<1| V |1>"), layout.wiring)) == {(0, 1, 0), (2, 1, 2)}


def test_the_corners_of_a_stored_layout_are_charged():
    ladder = route_topology(diagram("<0| V F V (1-2:p, 1-3:phh, 2-3:p)"))
    straight = replace(ladder.layout, bends=(0,) * len(ladder.layout.bends))
    assert ladder.costs["cusps"] == 0 < evaluate(ladder.topology, straight, "stored").costs["cusps"]


def test_the_fast_router_handles_sixteen_operators():
    lenses = ", ".join(f"{k}-{k + 8}:ph" for k in range(1, 9))
    routed = route_topology(diagram(f"<0| T1^+^8 T1^8 ({lenses})"))
    assert (routed.loops, routed.crossings, routed.costs["entangled"]) == (8, 0, 0)


@pytest.mark.parametrize("rank", [3, 8])
def test_operators_never_overlap_even_in_a_tangle(rank):
    costs = route_topology(tangle(rank, Random(8))).costs
    assert costs["overlaps"] == costs["coinciding"] == 0


@pytest.mark.parametrize(
    ("options", "known"), [({"router": "slow"}, "fast, genetic"), ({"weights": "x"}, "paper")]
)
def test_an_unknown_name_lists_the_known_ones(options, known):
    with pytest.raises(AutoDiagError, match=known):
        route_topology(diagram("<0| F T1"), **options)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"heights": [0, 3]}, "time order"),
        ({"heights": [3, 3]}, "time order"),
        ({"heights": [500, 0]}, "steps tall"),
        ({"heights": [3.5, 0]}, "well-formed"),
        ({"vertices": [[0], [0]]}, "coordinates"),
        ({"ends": [None, None, None]}, "free ends"),
        ({"ends": [[0, 0], [1, 0], None]}, "wrong side"),
        ({"lines": [[0, 0, 2, 0], [1, 0, 0, 0], [2, 1, 1, 0]]}, "one to one"),
        ({"lines": []}, "not those of the topology"),
        ({"fine_bends": [0, 0]}, "coordinates"),
        ({"fine_bends": [0, 0, 0.5]}, "well-formed"),
        ({"bends": None}, "well-formed"),
    ],
)
def test_a_layout_that_does_not_fit_gets_the_reason(change, reason):
    topology = diagram("<1| F T1 (1-2:p)")
    layout = {
        "lines": [[0, 0, 2, 0], [1, 0, 0, 0], [2, 0, 1, 0]],
        "heights": [3, 0],
        "vertices": [[2, 4], [1]],
        "ends": [[0, 3], [3, 6], None],
        "bends": [0, 0, 0],
    }
    Layout.from_json(layout, topology)
    with pytest.raises(AutoDiagError, match=reason):
        Layout.from_json(layout | change, topology)
