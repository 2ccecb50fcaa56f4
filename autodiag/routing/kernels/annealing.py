"""The fast router's search among coordinates: annealing, and descent to the nearest minimum."""

from __future__ import annotations

from math import inf, log

from autodiag.routing.kernels.coarse_moves import coarse_move
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.cost import cost
from autodiag.routing.kernels.fine_moves import MOVES, fine_move
from autodiag.routing.kernels.randomness import below, either_way, uniform
from autodiag.routing.kernels.records import Array, Gene, Problem, Workspace, copy_gene, copy_places
from autodiag.routing.kernels.structure import tuck_ends

SPARE_GENES = 2
"""The genes that the search works in, after those of the candidates."""
_GAIN = 1e-9


@kernel
def improve(
    problems: Array,
    genes: Array,
    workspaces: Array,
    number: int,
    steps: int,
    temperature: float,
    cooling: float,
    coarse: float,
    sweeps: float,
) -> None:
    """Anneal a gene, with a share `coarse` of coarse moves; then descend from its best state."""
    problem, best, work = problems[0], genes[number], workspaces[0]
    best.cost = cost(problem, best, work, inf)
    current, trial = genes[-1], genes[-2]
    copy_gene(problem, best, current)
    copy_gene(problem, best, trial)
    for _ in range(steps):
        temperature *= cooling
        is_coarse = uniform(work) < coarse
        usable = True
        if is_coarse:
            usable = coarse_move(problem, trial, work)
        else:
            _any_fine_move(problem, trial, work)
        # Drawing the threshold first lets the cost stop as soon as the move is sure to fail.
        threshold = current.cost - temperature * log(1 - uniform(work))
        trial.cost = cost(problem, trial, work, threshold) if usable else inf
        source, target = (trial, current) if trial.cost <= threshold else (current, trial)
        if is_coarse:
            copy_gene(problem, source, target)
        else:
            copy_places(problem, source, target)
        if current.cost < best.cost - _GAIN:
            copy_gene(problem, current, best)
    if sweeps:
        _descend(problem, best, current, work, sweeps)


@kernel
def _any_fine_move(problem: Problem, gene: Gene, work: Workspace) -> None:
    """Mostly by one grid step, now and then by up to four."""
    step = either_way(work) * (1 if uniform(work) < 0.7 else 2 + int(3 * uniform(work) * uniform(work)))
    while not fine_move(problem, gene, work, below(work, MOVES), below(work, problem.points), step):
        pass
    if uniform(work) < 0.25:
        tuck_ends(problem, gene)


@kernel
def _descend(problem: Problem, best: Gene, trial: Gene, work: Workspace, sweeps: float) -> None:
    """Try every fine move by one step in turn, and go on with any that gains, until a sweep gains nothing."""
    copy_gene(problem, best, trial)
    tries = 2 * MOVES * problem.points
    idle = 0
    for turn in range(int(sweeps * tries)):
        move, p, step = turn % tries // (2 * problem.points), turn // 2 % problem.points, 1 - 2 * (turn % 2)
        idle += 1
        while fine_move(problem, trial, work, move, p, step):
            trial.cost = cost(problem, trial, work, best.cost - _GAIN)
            if trial.cost >= best.cost - _GAIN:
                copy_places(problem, best, trial)
                break
            copy_places(problem, trial, best)
            idle = 0
        if idle >= tries:
            break
