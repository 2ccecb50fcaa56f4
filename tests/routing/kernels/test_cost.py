from collections import Counter
from random import Random

import pytest

from autodiag.routing.exact import minimum_of
from autodiag.routing.routers import evaluate, route_topology
from autodiag.routing.weights import TERMS
from tests.routing.plain_cost import amounts
from tests.routing.populations import random_population
from tests.support.methods import terms_of
from tests.support.topologies import random_topology


def some_layouts(topology):
    """Four from a random population, full of faults, and a routed one."""
    encoding, genes, _ = random_population(topology, 4, "full")
    return [encoding.routed(genes, k, "random") for k in range(4)] + [route_topology(topology)]


def test_the_kernels_equal_the_plain_statement_of_every_term():
    random = Random(3)
    met = Counter()
    topologies = [random_topology(random) for _ in range(60)]
    for method in ("mp4-closed-shell", "hbar-ccsd", "density-ccsd"):
        topologies += [term.topology for term in random.sample(terms_of(method), 15)]
    for topology in topologies:
        for routed in some_layouts(topology):
            plain = amounts(topology, routed.layout, minimum_of(topology))
            expected = {key: term.full * plain[key] for key, term in TERMS.items()}
            assert routed.costs == pytest.approx(expected, abs=1e-2), (topology.serial, routed.layout)
            assert evaluate(topology, routed.layout, "stored").costs == pytest.approx(routed.costs)
            met.update(key for key in TERMS if plain[key])
    assert set(met) == set(TERMS)


def test_the_papers_weights_alone_can_be_chosen():
    topology = random_topology(Random(4))
    layout = some_layouts(topology)[0].layout
    full, paper = (evaluate(topology, layout, "random", weights).costs for weights in ("full", "paper"))
    weights = {key: term.paper for key, term in TERMS.items() if term.paper}
    assert list(weights.values()) == [-10, 5, 10, 1.5, 100, -1, 1, 1]
    assert paper == {key: full[key] if key in weights else 0 for key in TERMS} != full
