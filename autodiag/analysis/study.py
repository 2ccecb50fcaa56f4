"""The runs of the genetic router that the studies need: their diagrams, and what is read off them."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, pairwise, zip_longest
from math import ceil
from random import Random
from time import process_time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.query.parse import parse_query
from autodiag.routing.executors import Executor
from autodiag.routing.genetic import Evolution, History, evolve
from autodiag.routing.layout import Routed
from autodiag.routing.routers import route_topology, warm_up
from autodiag.theory.methods import DEFAULT_METHODS, derive

PAPER_METHODS = (
    "ccsdtq",
    "vccsdtq-linear",
    "vccsd-quadratic",
    "ccsd-variance",
    "ccsdt-3body",
    "ccsd-fixpoint-2",
)
_EXAMPLES = 5
SEEDS_PER_SAMPLE = 2
"""Each diagram of the sample is routed twice, which shows how far seeds agree beyond one diagram."""
LEAPS_PER_PHASE = 3
OUTCOMES = ("crossover", "mutation", "both", "neither")
_REPORTS = 10

_log = logging.getLogger(__name__)


class Trial(NamedTuple):
    topology: Topology
    seed: int
    weights: str
    method: str = ""
    """The method that a diagram of the sample was drawn from."""
    recorded: int | None = 0
    """How many genes' costs to keep of each generation; None for all."""


@dataclass(frozen=True)
class Run:
    task: Trial
    evolution: Evolution
    cpu_seconds: float
    """Unlike the wall clock, this hardly depends on what else the machine is doing."""
    fast_cost: float
    """What the fast router reaches under the same weights, as a yardstick."""

    @property
    def generations(self) -> int:
        return self.evolution.best.generations or 0

    @property
    def ms_per_generation(self) -> float:
        return 1000 * self.cpu_seconds / max(self.generations, 1)


@dataclass(frozen=True)
class Study:
    repeats: tuple[Run, ...]
    """The subject with each seed. The first run is recorded in full."""
    sample: tuple[Run, ...]
    """The runs of each diagram of the sample, one after the other."""

    @property
    def subject(self) -> Evolution:
        return self.repeats[0].evolution


def conduct(
    subject: Topology, seeds: range, sample: Mapping[Topology, str], weights: str, executor: Executor
) -> Study:
    tasks = [Trial(subject, seed, weights, recorded=None if seed == seeds[0] else 1) for seed in seeds]
    for topology, method in sample.items():
        tasks += [Trial(topology, seeds[0] + k, weights, method) for k in range(SEEDS_PER_SAMPLE)]
    runs = []
    _log.info("running the genetic router %d times", len(tasks))
    _warm_up()
    for done, run in enumerate(executor.map(_run, tasks), 1):
        runs.append(run)
        if done % ceil(len(tasks) / _REPORTS) == 0:
            _log.info("%d of %d runs done", done, len(tasks))
    return Study(tuple(runs[: len(seeds)]), tuple(runs[len(seeds) :]))


def _warm_up() -> None:
    warm_up("genetic")
    warm_up("fast")


def _run(task: Trial) -> Run:
    # A worker that was not forked must not count its compilation.
    _warm_up()
    start = process_time()
    evolution = evolve(task.topology, task.seed, task.weights, record=task.recorded != 0)
    seconds = process_time() - start
    if task.recorded:
        kept = History([costs[: task.recorded].copy() for costs in evolution.history.costs])
        evolution = replace(evolution, history=kept)
    return Run(task, evolution, seconds, route_topology(task.topology, "fast", weights=task.weights).cost)


def phase(evolution: Evolution, generation: int) -> str:
    return "II" if generation >= evolution.second_phase else "I"


def gains(leaders: Mapping[int, Routed]) -> dict[int, float]:
    """How much cheaper each new best drawing is than the one before it, by generation."""
    return {after: leaders[before].cost - leaders[after].cost for before, after in pairwise(leaders)}


def milestones(evolution: Evolution) -> list[int]:
    """The generations of the first and the last best drawing, and of the largest gains in each phase."""
    leaders = evolution.history.leaders
    gain = gains(leaders)
    chosen = {min(leaders), max(leaders)}
    ranked = sorted(gain.keys() - chosen, key=lambda generation: (-gain[generation], generation))
    for name in "I", "II":
        chosen.update([g for g in ranked if phase(evolution, g) == name][:LEAPS_PER_PHASE])
    return sorted(chosen)


def shares(evolution: Evolution) -> NDArray[np.float64]:
    """A row for each generation from 1: the share of its children improved by each of `OUTCOMES`."""
    counts = np.array(evolution.history.improved, dtype=np.float64).reshape(-1, 2, 2)
    columns = np.stack([counts[:, 1, 0], counts[:, 0, 1], counts[:, 1, 1], counts[:, 0, 0]], axis=1)
    return np.asarray(columns / columns.sum(axis=1, keepdims=True))


def like_the_papers() -> Topology:
    """The first second-iteration energy diagram with three V and four F on three levels: 14 vertices."""
    return next(
        term.topology
        for term in derive("ccsd-fixpoint-2").equations[0].terms
        if Counter(operator.rank for operator in term.topology.operators) == {2: 3, 1: 4}
        and len({operator.level for operator in term.topology.operators}) == 3
    )


def named_by(text: str) -> Topology:
    """The one diagram that a query matches. A hash is looked for in the default methods."""
    query = parse_query(text)
    if query.kind == "hash":
        found = list({t: None for name in DEFAULT_METHODS for t in _topologies(name) if query.matches(t)})
    else:
        found = query.topologies()
    if not found:
        raise AutoDiagError(f"no diagram matches {text!r}; give the pattern of the diagram to study")
    if len(found) > 1:
        examples = "".join(f"\n  {topology.pattern}" for topology in found[:_EXAMPLES])
        raise AutoDiagError(f"{text!r} matches {len(found)} diagrams; choose one to study, such as{examples}")
    return found[0]


def seeded_sample(size: int, seed: int) -> dict[Topology, str]:
    """Distinct diagrams, each with its method, drawn from the paper's methods in turn while they last."""
    random = Random(seed)
    shuffled = []
    for name in PAPER_METHODS:
        members = [(topology, name) for topology in _topologies(name)]
        shuffled.append(random.sample(members, len(members)))
    drawn: dict[Topology, str] = {}
    for round_ in zip_longest(*shuffled):
        for topology, name in filter(None, round_):
            drawn.setdefault(topology, name)
    return dict(islice(drawn.items(), size))


def _topologies(method: str) -> Iterator[Topology]:
    return (term.topology for term in derive(method).terms)
