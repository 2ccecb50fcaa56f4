"""The runs of the genetic router that the studies need, and what is read off them."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil
from time import process_time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autodiag.diagram.topology import Topology
from autodiag.routing.executors import Executor
from autodiag.routing.genetic import Evolution, History, evolve
from autodiag.routing.layout import Routed
from autodiag.routing.routers import route_topology, warm_up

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
