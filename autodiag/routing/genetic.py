"""The genetic router of Herrmann and Hanrath, with their settings."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass, field, replace
from math import factorial, prod
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from autodiag.diagram.topology import Topology
from autodiag.diagram.wiring import plain_wiring
from autodiag.routing.encoding import Encoding
from autodiag.routing.exact import minimum_of
from autodiag.routing.kernels.compiler import COMPILED, PLAIN, Engine, can_compile
from autodiag.routing.kernels.evolution import breed, populate
from autodiag.routing.layout import Routed

GENES_PER_VERTEX = 40
DECAY_PER_GENE = 10
"""The mutation rate decays over g = 10p generations, and phase II begins at g/2."""
FIRST_RATE, LAST_RATE = 1.0, 0.1
EXCHANGE_SHARE = 0.1
"""Of the mutation rate, for a child's line structure. Parents that differ in it can only be cloned."""
CONVERGED = 1e-6
CAP = 3
"""A population that has not converged stops after this many times g generations."""

ENTRY = breed
COMPILE_SECONDS = 20


@dataclass
class History:
    """The course of one run. Generation 0 is the random population."""

    costs: list[NDArray[np.float32]] = field(default_factory=list)
    """Every gene's cost in each generation, cheapest first."""
    improved: list[NDArray[np.int64]] = field(default_factory=list)
    """From generation 1, the children counted as [improved by crossover, improved by mutation]."""
    leaders: dict[int, Routed] = field(default_factory=dict)
    """The best gene of each generation that found a new best."""


@dataclass(frozen=True)
class Evolution:
    """The result of a run. `best.generations` is its length, and `best.seconds` its time."""

    best: Routed
    vertices: int
    population: int
    second_phase: int
    """The first generation of phase II."""
    converged: bool
    search_space: int
    history: History
    """Empty unless the run was recorded."""


def route(topology: Topology, seed: int, weights: str, engine: Engine) -> Routed:
    return evolve(topology, seed, weights, engine=engine).best


def plain_seconds(topology: Topology) -> float:
    """Roughly what a diagram takes uncompiled: children by generations by the time of a cost."""
    lines = sum(map(sum, topology.matrix))
    return 0.3 * lines**3


def mutation_rate(generation: int, decay: int) -> float:
    return float(FIRST_RATE * (LAST_RATE / FIRST_RATE) ** min(generation / decay, 1.0))


def evolve(
    topology: Topology,
    seed: int = 0,
    weights: str = "paper",
    record: bool = False,
    engine: Engine | None = None,
) -> Evolution:
    """Run the algorithm, by default compiled. Recording takes longer but does not change the result."""
    engine = engine or (COMPILED if can_compile() else PLAIN)
    start = perf_counter()
    # The exact search sets the scale of the cost and judges the result. It gives the run no hint.
    encoding = Encoding(topology, plain_wiring(topology), minimum_of(topology), weights, seed, engine)
    size = GENES_PER_VERTEX * encoding.points
    decay = DECAY_PER_GENE * size
    genes = encoding.genes(size + size // 2)
    ranking, all_costs = np.arange(len(genes)), np.zeros((len(genes), encoding.points + 1))
    state = encoding.problems, genes, encoding.workspaces, all_costs, ranking, size
    costs, history = all_costs[:, -1], History()

    def leader() -> Routed:
        # Turning it to face right must not touch the population.
        return encoding.routed(deepcopy(genes[ranking[0] : ranking[0] + 1]), 0, "genetic")

    engine.ready(populate)(*state)
    generation, lowest = 0, np.inf
    while True:
        if record:
            history.costs.append(costs[ranking[:size]].astype(np.float32))
            if costs[ranking[0]] < lowest - CONVERGED:
                lowest = costs[ranking[0]]
                history.leaders[generation] = leader()
        converged = bool(costs[ranking[size - 1]] - costs[ranking[0]] <= CONVERGED)
        if converged or generation >= CAP * decay:
            break
        generation += 1
        improved = np.zeros((2 if record else 0, 2), np.int64)
        rate = mutation_rate(generation, decay)
        exchange_rate = rate * EXCHANGE_SHARE / len(topology.operators)
        engine.ready(breed)(*state, rate, exchange_rate, generation >= decay // 2, improved)
        if record:
            history.improved.append(improved)

    best = replace(leader(), generations=generation, seconds=perf_counter() - start)
    return Evolution(best, encoding.points, size, decay // 2, converged, _search_space(encoding), history)


def _search_space(encoding: Encoding) -> int:
    """The paper's estimate: columns^vertices, times rows^levels, times the line structures."""
    structures = prod(
        max(factorial(op.outgoing) * factorial(op.incoming) - factorial(min(op.outgoing, op.incoming)), 1)
        for op in encoding.topology.operators
    )
    if encoding.topology.is_wired:
        structures = 1
    rows = max(encoding.top_row, 1)
    return int(encoding.columns**encoding.points * rows**encoding.levels * structures)
