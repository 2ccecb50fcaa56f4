"""The fast router: plans from the exact search get coordinates, and race each other to the lowest cost."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from operator import attrgetter
from random import Random
from typing import NamedTuple

from autodiag.diagram.topology import Topology
from autodiag.routing.encoding import Encoding
from autodiag.routing.exact import Arrangement, ExactSearch
from autodiag.routing.geometry import UNIT
from autodiag.routing.kernels.annealing import SPARE_GENES, improve
from autodiag.routing.kernels.compiler import Engine
from autodiag.routing.kernels.placing import place
from autodiag.routing.layout import Routed
from autodiag.routing.weights import TERMS


class Stage(NamedTuple):
    """One round of a race: its cheapest `candidates` anneal from `hot` to `cold`, and then descend."""

    candidates: int
    steps_per_point: int = 0
    hot: float = 1.0
    cold: float = 1.0
    coarse_share: float = 0.0
    sweeps: int = 0


FIRST_RACE = (Stage(16), Stage(6, sweeps=1), Stage(3, 30, 1.0, 0.2, 0.3, 1), Stage(1, 50, 0.7, 0.1, 0.1, 4))
RERUN = (Stage(10), Stage(4, 15, 2.0, 0.5, 0.05, 1), Stage(2, 60, 1.5, 0.1, 0.02, 3))
"""Runs hotter and moves single points, for segments that must interleave. Every other rerun starts taller."""
FAULT_PER_RERUN = 3.0
"""The effort follows the need: one rerun for each so much that the best layout's faults still cost."""
RERUN_POINTS = 70
"""All reruns together take on at most this many points, so a large diagram has few."""
FULL_EFFORT_POINTS = 24
"""Steps take longer as a diagram grows, so past this size it gets fewer of them, to stay quick."""
NEEDLESS_FACTOR = 4.0
"""Scales the cost of a needless crossing in races from plans with none, so that they do not add one."""
CLEAN = 6.0
"""A layout with a needless crossing is taken only if its `_other_costs` are below this."""
_COST = attrgetter("cost")
_ONE_MORE_CROSSING = TERMS["crossings"].full + TERMS["needless"].full

ENTRY = improve
COMPILE_SECONDS = 30


def route(topology: Topology, seed: int, weights: str, engine: Engine) -> Routed:
    search = ExactSearch(topology)
    encoding = Encoding(topology, search.wiring, search.minimum, weights, seed, engine)
    random = Random(encoding.seed)
    plans = search.plans(random)
    encoding.scale_needless(NEEDLESS_FACTOR if search.minimum.is_proven else 0.0)
    best = _race(encoding, plans, FIRST_RACE, UNIT)
    reruns = 0
    while reruns < min(_faults(best) // FAULT_PER_RERUN, RERUN_POINTS // encoding.points):
        reruns += 1
        best = min(best, _race(encoding, plans, RERUN, UNIT + 1 - reruns % 2), key=_COST)
    # The fewest crossings can take such contortions that a clean picture with one more is plainly better.
    if _faults(best) > _ONE_MORE_CROSSING and search.minimum.is_proven:
        encoding.scale_needless(1.0)
        rival = _race(encoding, search.plans(random, spare=1), FIRST_RACE, UNIT)
        if _other_costs(rival) < CLEAN:
            best = min(best, rival, key=_COST)
    return best


def plain_seconds(topology: Topology) -> float:
    """Roughly what a diagram takes uncompiled."""
    lines = sum(map(sum, topology.matrix))
    internal = lines - sum(topology.bra_lines + topology.ket_lines)
    return 0.0005 * lines**2 + 0.00016 * internal**3


def _other_costs(routed: Routed) -> float:
    """What a layout costs beyond its loops and crossings."""
    return routed.cost - sum(routed.costs[term] for term in ("loops", "crossings", "needless"))


def _faults(routed: Routed) -> float:
    """What another race could save: `_other_costs`, and the needless crossings as the races charge them."""
    return _other_costs(routed) + NEEDLESS_FACTOR * routed.costs["needless"]


def _race(
    encoding: Encoding, plans: Iterator[Arrangement], stages: tuple[Stage, ...], spacing: int
) -> Routed:
    effort = min(encoding.points, FULL_EFFORT_POINTS**2 // encoding.points)
    entrants = dict.fromkeys(islice(plans, stages[0].candidates))
    genes = encoding.genes(len(entrants) + SPARE_GENES)
    state = encoding.problems, genes, encoding.workspaces
    for number, plan in enumerate(entrants):
        encoding.follow(plan, genes[number], spacing)
        encoding.engine.ready(place)(*state, number)
    leaders = list(range(len(entrants)))
    for candidates, steps, hot, cold, coarse_share, sweeps in stages:
        cooling = (cold / hot) ** (1 / max(steps * effort, 1))
        share = sweeps * effort / encoding.points
        for number in leaders[:candidates]:
            encoding.engine.ready(improve)(*state, number, steps * effort, hot, cooling, coarse_share, share)
        leaders.sort(key=lambda number: genes[number].cost)
    return encoding.routed(genes, leaders[0], "fast")
