from itertools import permutations, product
from random import Random

from autodiag.diagram.wiring import check_wiring, plain_wiring, segments
from autodiag.routing.loops import MostLoops
from autodiag.routing.ordering import StepBudget
from tests.support.topologies import random_topology


def loops(topology, wiring):
    return sum(segment.is_loop for segment in segments(topology, wiring))


def shape(topology, wiring):
    """Which nodes the lines of each segment join."""
    return tuple(sorted(tuple(sorted(wiring[k][::2] for k in s.lines)) for s in segments(topology, wiring)))


def every_wiring(topology):
    """Permuting the lines on an operator's fuller side gives all of its line structures."""
    plain = plain_wiring(topology)
    for choice in product(*(permutations(range(operator.rank)) for operator in topology.operators)):
        lines = list(plain)
        for node, (operator, order) in enumerate(zip(topology.operators, choice, strict=True), 1):
            side = "tail" if operator.outgoing >= operator.incoming else "head"
            for k, line in enumerate(lines):
                if getattr(line, side) == node:
                    lines[k] = line._replace(**{f"{side}_vertex": order[getattr(line, f"{side}_vertex")]})
        yield tuple(lines)


def test_no_wiring_has_more_loops():
    random = Random(5)
    gains = 0
    for _ in range(300):
        topology = random_topology(random, most_operators=7)
        wiring = MostLoops(topology).one()
        check_wiring(topology, wiring)
        assert loops(topology, wiring) == max(loops(topology, other) for other in every_wiring(topology))
        gains += loops(topology, wiring) > loops(topology, plain_wiring(topology))
    assert gains > 0


def test_each_wiring_with_the_most_loops_is_listed_once():
    random = Random(7)
    for _ in range(150):
        topology = random_topology(random, most_operators=5)
        most = MostLoops(topology)
        listed = list(most.every(StepBudget(10**6)))
        for wiring in listed:
            check_wiring(topology, wiring)
        wanted = {shape(topology, w) for w in every_wiring(topology) if loops(topology, w) == most.count}
        assert sorted(shape(topology, wiring) for wiring in listed) == sorted(wanted)
