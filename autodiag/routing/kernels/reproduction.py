"""The paper's crossover and mutations."""

from __future__ import annotations

from autodiag.routing.geometry import UNIT
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.fine_moves import WIDEST_SPACING
from autodiag.routing.kernels.randomness import below, uniform, up_to
from autodiag.routing.kernels.records import Array, Gene, Problem, Workspace, copy_gene
from autodiag.routing.kernels.structure import exchange, is_loop, mirror_segment, shift_segment


@kernel
def cross_over(
    problem: Problem,
    better: Gene,
    worse: Gene,
    better_costs: Array,
    worse_costs: Array,
    child: Gene,
    work: Workspace,
) -> bool:
    """Give the child the cheaper of each pair of fragments. False if it is a clone of the better parent."""
    copy_gene(problem, better, child)
    if not same_structure(problem, better, worse, work):
        return False
    crossed = False
    for p in range(problem.points):
        twin = work.picked[p]
        if worse_costs[worse.segment_of[twin]] < better_costs[better.segment_of[p]] - 1e-9:
            child.x[p], child.rise[p] = worse.x[twin], worse.rise[twin]
            child.height[problem.level_of[p]] = worse.height[problem.level_of[p]]
            crossed = True
    for level in range(1, problem.levels):
        if child.height[level] >= child.height[level - 1]:
            for restored in range(problem.levels):
                child.height[restored] = better.height[restored]
    return crossed


@kernel
def same_structure(problem: Problem, one: Gene, other: Gene, work: Workspace) -> bool:
    """Whether two genes have the same segments, however their lines and vertices are numbered.

    If so, `work.picked` holds for each point of `one` its like in `other`.
    """
    if one.segments != other.segments or one.loops != other.loops:
        return False
    for p in range(problem.points):
        work.picked[p] = p  # which is right for the cross of an F
    taken = work.order
    for s in range(other.segments):
        taken[s] = 0
    for s in range(one.segments):
        found = False
        for turn in range(other.segments):
            rival = (s + turn) % other.segments
            if not taken[rival] and _same_segment(problem, one, s, other, rival, work):
                taken[rival], found = 1, True
                break
        if not found:
            return False
    return True


@kernel
def _same_segment(problem: Problem, one: Gene, s: int, other: Gene, rival: int, work: Workspace) -> bool:
    """Whether two segments visit the same operators in the same order. A loop may start anywhere."""
    count = one.start[s + 1] - one.start[s]
    if count != other.start[rival + 1] - other.start[rival] or is_loop(one, s) != is_loop(other, rival):
        return False
    for offset in range(count if is_loop(one, s) else 1):
        alike = 0
        while alike < count:
            k, like = (
                one.walk[one.start[s] + alike],
                other.walk[other.start[rival] + (alike + offset) % count],
            )
            tail, head = other.tail[like], other.head[like]
            if not (_alike(problem, one.tail[k], tail) and _alike(problem, one.head[k], head)):
                break
            work.picked[one.tail[k]], work.picked[one.head[k]] = tail, head
            alike += 1
        if alike == count:
            return True
    return False


@kernel
def _alike(problem: Problem, p: int, q: int) -> bool:
    return bool(
        problem.operator_of[p] == problem.operator_of[q] and problem.direction[p] == problem.direction[q]
    )


@kernel
def exchange_lines(problem: Problem, gene: Gene, work: Workspace, rate: float) -> None:
    """The antisymmetry mutation: a chosen operator's outgoing and incoming lines each take any order."""
    for o in range(0 if problem.keeps_wiring else problem.operators):
        if uniform(work) < rate:
            for side in range(2):
                for last in range(1, problem.outgoing[o] if side else problem.incoming[o]):
                    other = below(work, last + 1)
                    if other != last:
                        exchange(problem, gene, problem.first[o] + last, problem.first[o] + other, side == 1)


@kernel
def scatter(problem: Problem, gene: Gene, work: Workspace, rate: float) -> None:
    """Phase I: new absolute coordinates, anywhere on the grid."""
    for level in range(problem.levels):
        if uniform(work) < rate:
            _move_level(problem, gene, level, below(work, problem.top_row + 1))
    for p in range(problem.points):
        if uniform(work) < rate:
            gene.x[p] = below(work, problem.columns)
            if problem.direction[p]:
                gene.rise[p] = 1 + below(work, _longest_rise(problem, gene, p))


@kernel
def _move_level(problem: Problem, gene: Gene, level: int, height: int) -> None:
    """The levels keep their time order: one that is in the way is pushed along, as far as the grid allows."""
    gene.height[level] = max(min(height, problem.top_row - level), problem.levels - 1 - level)
    for higher in range(level - 1, -1, -1):
        gene.height[higher] = max(gene.height[higher], gene.height[higher + 1] + 1)
    for lower in range(level + 1, problem.levels):
        gene.height[lower] = min(gene.height[lower], gene.height[lower - 1] - 1)


@kernel
def _longest_rise(problem: Problem, gene: Gene, end: int) -> int:
    """A free end may lie up to one unit beyond the grid of the operators."""
    height = gene.height[problem.level_of[end]]
    return int(max(problem.top_row - height if problem.direction[end] > 0 else height, 0) + UNIT)


@kernel
def shift_segments(problem: Problem, gene: Gene, work: Workspace, rate: float) -> None:
    """Phase II, mutation A."""
    for s in range(gene.segments):
        if uniform(work) < rate:
            shift_segment(problem, gene, s, up_to(work, UNIT))


@kernel
def scissor_segments(problem: Problem, gene: Gene, work: Workspace, rate: float) -> None:
    """Phase II, mutation B: two segments move towards or away from each other."""
    for s in range(gene.segments):
        for other in range(s):
            if uniform(work) < rate:
                step = up_to(work, UNIT)
                shift_segment(problem, gene, s, step)
                shift_segment(problem, gene, other, -step)


@kernel
def shift_operators(problem: Problem, gene: Gene, work: Workspace, rate: float) -> None:
    """Phase II, mutation C. Operators that share a level rise and fall together."""
    for o in range(problem.operators):
        if uniform(work) < rate:
            step, level = up_to(work, 2 * UNIT), problem.level[o]
            for p in range(problem.first[o], problem.first[o] + problem.count[o]):
                gene.x[p] += step
            floor = gene.height[level + 1] + 1 if level + 1 < problem.levels else 0
            ceiling = gene.height[level - 1] - 1 if level > 0 else WIDEST_SPACING * (problem.levels - 1)
            height = gene.height[level] + up_to(work, UNIT)
            if floor <= height <= ceiling:
                gene.height[level] = height


@kernel
def shift_ends(problem: Problem, gene: Gene, work: Workspace, rate: float) -> None:
    """Phase II, for the free ends, which belong to no operator: one of them moves by a grid step."""
    if problem.points > problem.first_end and uniform(work) < rate:
        end = problem.first_end + below(work, problem.points - problem.first_end)
        gene.x[end] += up_to(work, 1)
        gene.rise[end] = max(min(gene.rise[end] + up_to(work, 1), _longest_rise(problem, gene, end)), 1)


@kernel
def flip_segments(problem: Problem, gene: Gene, work: Workspace, rate: float) -> None:
    """Phase II, mutation D."""
    for s in range(gene.segments):
        if uniform(work) < rate:
            mirror_segment(problem, gene, s)
