"""Coordinates for a plan: springs pull lines and operators to their natural shapes, and the order holds.

Here `work.at` is each point's x as a real number, and `work.sag` how far each line's middle lies to the
right of its chord, with the line taken for a parabola.
"""

from __future__ import annotations

from autodiag.routing.geometry import BEND_STEP, UNIT
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.curves import choose_bows, locate
from autodiag.routing.kernels.randomness import either_way
from autodiag.routing.kernels.records import NONE, Array, Gene, Problem, Workspace
from autodiag.routing.kernels.structure import anchor, find_segments, is_loop, partner, tuck_ends
from autodiag.routing.kernels.terms import PART_GAP, STUB_LENGTH, VERTEX_GAP

ROUNDS = 10
"""Of the springs, first with straight lines and then again with the arcs that this shape calls for."""
FARTHEST = 300
_SAG_PER_BOW = BEND_STEP / 2


@kernel
def place(problems: Array, genes: Array, workspaces: Array, number: int) -> None:
    """Lay out a gene, which has its wiring and heights, in the order of `work.plan`."""
    problem, gene, work = problems[0], genes[number], workspaces[0]
    find_segments(problem, gene)
    for k in range(problem.lines):
        work.sag[k] = work.natural_bow[k] = 0.0
        gene.sway[k] = 0
    for level in range(problem.levels):
        first, last = work.plan_start[level], work.plan_start[level + 1]
        for at in range(first, last):
            if work.plan[at] >= 0:
                work.at[work.plan[at]] = UNIT * (at - (first + last) / 2)
    for _ in range(2):
        for round_ in range(ROUNDS + 3):
            if round_ < ROUNDS:
                _pull_lines(problem, gene, work, 1 - round_ / ROUNDS)
            for _ in range(2):
                _join_strands(problem, gene, work)
                for level in range(problem.levels):
                    _keep_order(problem, gene, work, level, 0.3 * max(1 - round_ / ROUNDS, 0.0))
        _snap(problem, gene, work)
        locate(problem, gene, work)
        choose_bows(problem, gene, work)
    for k in range(problem.lines):
        if (
            problem.end_of[k] == NONE
            and problem.level_of[gene.lower[k]] - problem.level_of[gene.upper[k]] > 1
        ):
            gene.sway[k] = round(work.sag[k] / _SAG_PER_BOW * work.dy[k] / work.length[k] - work.bow[k])


@kernel
def _pull_lines(problem: Problem, gene: Gene, work: Workspace, strength: float) -> None:
    """Loops want to stand upright, and open paths to go on sideways by one step a level."""
    for k in range(problem.lines):
        if problem.end_of[k] == NONE:
            lower, upper = gene.lower[k], gene.upper[k]
            excess = work.at[upper] - work.at[lower]
            if not is_loop(gene, gene.segment_of[lower]):
                excess -= (problem.level_of[lower] - problem.level_of[upper]) * (1 if excess > 0 else -1)
            elif gene.turns[gene.segment_of[lower]] > 2:
                excess /= 2
            work.at[lower] += 0.45 * strength * excess
            work.at[upper] -= 0.45 * strength * excess
            work.sag[k] += strength * (work.natural_bow[k] * _SAG_PER_BOW - work.sag[k])


@kernel
def _join_strands(problem: Problem, gene: Gene, work: Workspace) -> None:
    """Give the two lines at a vertex that a strand passes one slope."""
    for k in range(problem.lines):
        above = gene.above[k]
        if above == NONE or problem.end_of[k] != NONE or problem.end_of[above] != NONE:
            continue
        lower, p, upper = gene.lower[k], gene.upper[k], gene.upper[above]
        a = 1 / (problem.level_of[lower] - problem.level_of[p])
        b = 1 / (problem.level_of[p] - problem.level_of[upper])
        kink = a * (work.at[p] - work.at[lower] - 4 * work.sag[k])
        kink -= b * (work.at[upper] - work.at[p] + 4 * work.sag[above])
        push = kink / (2 * (a * a + b * b) + (a + b) * (a + b))
        work.at[lower] += a * push
        work.at[upper] += b * push
        work.at[p] -= (a + b) * push
        work.sag[k] += a * push / 4
        work.sag[above] += b * push / 4


@kernel
def _keep_order(problem: Problem, gene: Gene, work: Workspace, level: int, strength: float) -> None:
    """Push apart the neighbours on a level that are too close, and draw an operator's vertices together."""
    for at in range(work.plan_start[level] + 1, work.plan_start[level + 1]):
        left, right = work.plan[at - 1], work.plan[at]
        gap = _x_of(problem, gene, work, right, level) - _x_of(problem, gene, work, left, level)
        lack = _room(problem, gene, left, right) - gap
        if lack < 0 and left >= 0 and right >= 0 and problem.operator_of[left] == problem.operator_of[right]:
            lack *= 1.0 if problem.has_cross[problem.operator_of[left]] else strength
        elif lack <= 0:
            continue
        _push(problem, gene, work, left, level, -lack / 2)
        _push(problem, gene, work, right, level, lack / 2)


@kernel
def _room(problem: Problem, gene: Gene, left: int, right: int) -> float:
    """What two neighbours need between them."""
    one, other = left if left >= 0 else gene.lower[~left], right if right >= 0 else gene.lower[~right]
    if problem.part_of[one] != problem.part_of[other]:
        return PART_GAP + 2.0
    if left < 0 or right < 0:
        return 1.8 if gene.segment_of[one] == gene.segment_of[other] else 2.2
    if problem.operator_of[left] != problem.operator_of[right]:
        return float(UNIT)
    return float(STUB_LENGTH if problem.has_cross[problem.operator_of[left]] else VERTEX_GAP)


@kernel
def _share(problem: Problem, gene: Gene, k: int, level: int) -> float:
    """How far up a line is where it passes a level."""
    lowest = problem.level_of[gene.lower[k]]
    return float((lowest - level) / (lowest - problem.level_of[gene.upper[k]]))


@kernel
def _x_of(problem: Problem, gene: Gene, work: Workspace, item: int, level: int) -> float:
    if item >= 0:
        return float(work.at[item])
    k = ~item
    t = _share(problem, gene, k, level)
    return float(
        (1 - t) * work.at[gene.lower[k]] + t * work.at[gene.upper[k]] + 4 * t * (1 - t) * work.sag[k]
    )


@kernel
def _push(problem: Problem, gene: Gene, work: Workspace, item: int, level: int, distance: float) -> None:
    """A line gives way partly at its ends and partly by bending."""
    if item >= 0:
        work.at[item] += distance
        return
    k = ~item
    t = _share(problem, gene, k, level)
    belly = 4 * t * (1 - t)
    distance /= (1 - t) * (1 - t) + t * t + 0.3 * belly * belly
    work.at[gene.lower[k]] += (1 - t) * distance
    work.at[gene.upper[k]] += t * distance
    work.sag[k] += 0.3 * belly * distance


@kernel
def _snap(problem: Problem, gene: Gene, work: Workspace) -> None:
    """Put the points on the grid, in their order even if the springs have not come to rest."""
    for level in range(problem.levels):
        least = -FARTHEST
        for at in range(work.plan_start[level], work.plan_start[level + 1]):
            p = work.plan[at]
            if p >= 0:
                gene.x[p] = max(min(round(work.at[p] - work.at[0]), FARTHEST), least)
                least = gene.x[p] + STUB_LENGTH
    for end in range(problem.first_end, problem.points):
        gene.x[end] = gene.x[anchor(gene, end)]
    for end in range(problem.first_end, problem.points):
        _aim_end(problem, gene, work, end)
    tuck_ends(problem, gene)


@kernel
def _aim_end(problem: Problem, gene: Gene, work: Workspace, end: int) -> None:
    """An external line goes on sideways the way that its path came."""
    vertex = anchor(gene, end)
    other = partner(gene, max(gene.leaving[end], gene.entering[end]), vertex)
    came = 0 if other == NONE else gene.x[vertex] - gene.x[gene.lower[other] + gene.upper[other] - vertex]
    gene.x[end] = gene.x[vertex] + (either_way(work) if came == 0 else 1 if came > 0 else -1)
