"""The exact search, against a constraint solver's sums and against trying everything."""

from itertools import combinations, islice, pairwise, permutations
from random import Random

import pytest

from autodiag.diagram.wiring import plain_wiring
from autodiag.query.parse import parse_query
from autodiag.routing import exact
from autodiag.routing.exact import ExactSearch
from autodiag.routing.layout import first_points
from autodiag.routing.routers import route_topology
from tests.routing.test_loops import every_wiring, loops
from tests.support.drawings import MOST_LOOPS
from tests.support.methods import terms_of
from tests.support.minima import LEAST_CROSSINGS
from tests.support.topologies import random_topology


@pytest.mark.parametrize("method", LEAST_CROSSINGS)
def test_the_minima_are_those_of_an_independent_solver(method):
    minima = [ExactSearch(term.topology).minimum for term in terms_of(method)]
    assert all(minimum.is_proven for minimum in minima)
    assert sum(minimum.loops for minimum in minima) == MOST_LOOPS[method]
    assert sum(minimum.crossings for minimum in minima) == LEAST_CROSSINGS[method]


class Levels:
    """A wiring with a stop for each internal line on each level that it passes."""

    def __init__(self, topology, wiring):
        first, depth = first_points(topology), topology.operators[-1].level + 1
        self.items, self.links = [set() for _ in range(depth)], [[] for _ in range(depth)]
        self.operator_of = {p: node for node, span in enumerate(pairwise(first)) for p in range(*span)}
        for k, line in enumerate(wiring):
            ends = sorted((line[:2], line[2:]))
            if not any(topology.is_outside(node) for node, _ in ends):
                top, bottom = (topology.operator(node).level for node, _ in ends)
                upper, lower = (first[node - 1] + vertex for node, vertex in ends)
                stops = [upper, *[~k] * (bottom - top - 1), lower]
                for level, item in enumerate(stops, top):
                    self.items[level].add(item)
                for level, link in enumerate(pairwise(stops), top):
                    self.links[level].append(link)

    def is_unbroken(self, row):
        owners = [self.operator_of.get(item, item) for item in row]
        return len(set(owners)) == sum(a != b for a, b in pairwise([*owners, None]))

    def crossings(self, level, above, below):
        pairs = combinations(self.links[level], 2)
        return sum(
            (above.index(a) - above.index(c)) * (below.index(b) - below.index(d)) < 0
            for (a, b), (c, d) in pairs
        )

    def fewest(self):
        orders = [list(filter(self.is_unbroken, permutations(items))) for items in self.items]
        best = dict.fromkeys(orders[0], 0)
        for level, rows in enumerate(orders[1:]):
            best = {
                row: min(n + self.crossings(level, above, row) for above, n in best.items()) for row in rows
            }
        return min(best.values())


def _small_diagrams():
    random = Random(12)
    for _ in range(60):
        yield random_topology(random, most_operators=4)
    for method in ("mp4-closed-shell", "lambda-ccsd-closed-shell", "density-ccsd", "eom-dip-ccsd"):
        yield from (term.topology for term in random.sample(terms_of(method), 8))
    for product in ("<0| T1^+^3 T1^3", "<0| T2^+ T2^+ T2 T2"):
        yield from parse_query(product).topologies()


def test_no_wiring_and_order_has_fewer_crossings_and_every_plan_has_that_many():
    met = set()
    for topology in _small_diagrams():
        search = ExactSearch(topology)
        wirings = [plain_wiring(topology)] if topology.closed_shell else every_wiring(topology)
        graphs = [Levels(topology, w) for w in wirings if loops(topology, w) == search.minimum.loops]
        if len(graphs) <= 16 and max(map(len, graphs[0].items)) <= 5:
            assert min(graph.fewest() for graph in graphs) == search.minimum.crossings, topology.serial
            met.add(search.minimum.crossings)
        for wiring, rows in islice(search.plans(Random(0)), 4):
            graph = Levels(topology, wiring)
            assert all(map(graph.is_unbroken, rows)) and loops(topology, wiring) == search.minimum.loops
            between = enumerate(pairwise(rows))
            assert sum(graph.crossings(level, *pair) for level, pair in between) == search.minimum.crossings
    assert met >= {0, 1, 2}


def test_past_its_budget_the_search_claims_no_proof_and_the_router_still_draws(monkeypatch):
    hardest = max((term.topology for term in terms_of("mp4")), key=lambda t: ExactSearch(t).minimum.crossings)
    monkeypatch.setattr(exact, "MAX_STEPS", 20)
    assert ExactSearch(hardest).minimum == (2, 0, False)
    routed = route_topology(hardest)
    assert not routed.proven
    assert (routed.loops, routed.costs["piercing"], routed.costs["cusps"]) == (2, 0, 0)
