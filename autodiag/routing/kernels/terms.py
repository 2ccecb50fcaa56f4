"""The cost terms that need no curve to be followed: one function for each, unweighted."""

from __future__ import annotations

from math import sqrt

from autodiag.routing.geometry import BEND_STEP, UNIT
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.records import NONE, Gene, Problem, Workspace
from autodiag.routing.kernels.structure import is_loop

# All in grid steps.
STRAIGHT_LENGTH = sqrt(UNIT**2 + 1)
VERTEX_GAP = 4
STUB_LENGTH = 2
PART_GAP = 2

FLATTEST = 1.4
"""The run per rise past which an internal line is too flat."""
FLATTEST_END = 2.0
"""The same for the tangent at the end of a curve."""
CORNER = 0.01
"""The tangent of the least angle between two lines that counts as a corner."""
STUMP = 4.0
"""The slant charged for an external line with no room for its arrowhead and label."""


@kernel
def line_length(problem: Problem, gene: Gene, work: Workspace, k: int) -> float:
    """(I) for a particle or hole line, in units."""
    lower, preferred = gene.lower[k], STRAIGHT_LENGTH
    if is_loop(gene, gene.segment_of[lower]):
        preferred = UNIT * (problem.level_of[lower] - problem.level_of[gene.upper[k]])
    return float(abs(work.length[k] - preferred) / UNIT)


@kernel
def operator_length(problem: Problem, gene: Gene, work: Workspace, o: int) -> float:
    """(I) for each stretch between neighbouring points of an operator, in units."""
    first, last = problem.first[o], problem.first[o] + problem.count[o]
    preferred = STUB_LENGTH if problem.has_cross[o] else VERTEX_GAP
    if problem.count[o] == 2:
        return float(abs(work.bar_right[o] - work.bar_left[o] - preferred) / UNIT)
    total = 0
    for p in range(first, last):
        gap = NONE
        for q in range(first, last):
            step = gene.x[q] - gene.x[p]
            if (step > 0 or (step == 0 and q > p)) and (gap == NONE or step < gap):
                gap = step
        if gap != NONE:
            total += abs(gap - preferred)
    return total / UNIT


@kernel
def squeeze(problem: Problem, work: Workspace, o: int) -> float:
    """Grows with the square of the share of its least readable length that an operator lacks."""
    least = STUB_LENGTH if problem.has_cross[o] else UNIT * (problem.count[o] - 1)
    length = work.bar_right[o] - work.bar_left[o]
    return float(6 * (1 - length / least) * (1 - length / least)) if length < least else 0.0


@kernel
def points_inward(problem: Problem, gene: Gene, work: Workspace, o: int) -> bool:
    """Whether the cross of an F is nearer than its vertex to the centre of the drawing."""
    vertex, cross = gene.x[problem.first[o]], gene.x[problem.first[o] + 1]
    return bool((cross - vertex) * (vertex + cross - work.leftmost - work.rightmost) < 0)


@kernel
def kink(gene: Gene, work: Workspace, k: int) -> float:
    """(II): how far in x the top of a line lies from its chord with the next of its strand, in units."""
    above = gene.above[k]
    share = work.dy[k] / (work.dy[k] + work.dy[above])
    return float(abs(share * (work.dx[k] + work.dx[above]) - work.dx[k]) / UNIT)


@kernel
def cusps(problem: Problem, gene: Gene, work: Workspace) -> int:
    """At how many vertices a strand changes its tangent."""
    count = 0
    for k in range(problem.lines):
        if gene.above[k] != NONE:
            one, other = work.upper_slope[k], work.lower_slope[gene.above[k]]
            count += abs(one - other) > CORNER * (1 + one * other)
    return count


@kernel
def bending(work: Workspace, k: int) -> float:
    """How far a line is from its natural arc, in the slope of its ends against its chord."""
    return float(abs(work.bow[k] - work.natural_bow[k]) * 2 * BEND_STEP / work.length[k])


@kernel
def coinciding_points(problem: Problem, gene: Gene, work: Workspace) -> int:
    """(E): how many pairs of points are in one place."""
    count, x, y = 0, gene.x, work.y
    for p in range(problem.points):
        for q in range(p):
            if x[p] == x[q] and y[p] == y[q]:
                count += 1
    return count


@kernel
def operator_gap(work: Workspace, o: int, other: int) -> int:
    """The space between two operators of one level; they overlap (C) unless it is positive."""
    return int(max(work.bar_left[o] - work.bar_right[other], work.bar_left[other] - work.bar_right[o]))


@kernel
def stray_vertices(problem: Problem, gene: Gene, work: Workspace, o: int, other: int) -> int:
    """How many points of operator `o` lie on `other`, which shares its level."""
    count = 0
    for p in range(problem.first[o], problem.first[o] + problem.count[o]):
        count += work.bar_left[other] <= gene.x[p] <= work.bar_right[other]
    return count


@kernel
def slant(problem: Problem, gene: Gene, work: Workspace, k: int) -> float:
    """Ovals should stand upright, open paths run one step in three, and no line lie flat."""
    run, s = abs(work.dx[k] / work.dy[k]), gene.segment_of[gene.lower[k]]
    if problem.end_of[k] != NONE:
        stump = STUMP if work.dy[k] == 1 else 0.0
        return float(1.5 * abs(run - 1 / UNIT) + stump + _lean(gene, work, k))
    flatness: float = run - FLATTEST if run > FLATTEST else 0.0
    if not is_loop(gene, s):
        return flatness + (1.5 * (1 / UNIT - run) if run < 1 / UNIT else 0.0) + _lean(gene, work, k)
    if gene.turns[s] > 2 or gene.passes[gene.lower[k]]:
        return flatness
    sideways = 0
    while k != NONE:
        sideways += work.dx[k]
        k = gene.above[k]
    return flatness + 0.5 * abs(sideways)


@kernel
def _lean(gene: Gene, work: Workspace, k: int) -> float:
    """Where an open path turns back in time at the tail of a line, its two lines should spread evenly."""
    other = gene.entering[gene.tail[k]]
    if other == NONE or gene.passes[gene.tail[k]]:
        return 0.0
    lean: float = abs(work.dx[k] / work.dy[k] + work.dx[other] / work.dy[other])
    return 0.5 * lean if lean < 1 else 0.5


@kernel
def flat_ends(work: Workspace, k: int) -> float:
    """A curve should not leave its vertices along the operators."""
    return float(
        max(abs(work.lower_slope[k]) - FLATTEST_END, 0.0) + max(abs(work.upper_slope[k]) - FLATTEST_END, 0.0)
    )


@kernel
def through_pairs(problem: Problem, gene: Gene) -> int:
    """Books pair the external lines on each side of an element, as in ⟨mb‖ej⟩, and let none run through."""
    particles = holes = 0
    for s in range(gene.segments - gene.loops):
        first, last = gene.walk[gene.start[s]], gene.walk[gene.start[s + 1] - 1]
        if problem.direction[gene.tail[first]] * problem.direction[gene.head[last]] < 0:
            particles, holes = particles + problem.is_particle[last], holes + 1 - problem.is_particle[last]
    if problem.string != NONE:
        for p in range(
            problem.first[problem.string], problem.first[problem.string] + problem.count[problem.string]
        ):
            if gene.passes[p]:
                k = gene.leaving[p]
                particles, holes = particles + problem.is_particle[k], holes + 1 - problem.is_particle[k]
    return min(particles, holes)


@kernel
def uneven_levels(problem: Problem, gene: Gene) -> int:
    steps = 0
    for level in range(1, problem.levels):
        steps += abs(gene.height[level - 1] - gene.height[level] - UNIT)
    return steps


@kernel
def entangled_parts(problem: Problem, gene: Gene) -> int:
    """How many pairs of disconnected parts have no clear strip between them."""
    count = 0
    for part in range(1, problem.parts):
        left, right = _extent(problem, gene, part)
        for other in range(part):
            other_left, other_right = _extent(problem, gene, other)
            count += max(left - other_right, other_left - right) < PART_GAP
    return count


@kernel
def _extent(problem: Problem, gene: Gene, part: int) -> tuple[int, int]:
    left, right = 1 << 15, -1 << 15
    for p in range(problem.points):
        if problem.part_of[p] == part:
            left, right = min(left, gene.x[p]), max(right, gene.x[p])
    return left, right


@kernel
def inner_holes(problem: Problem, gene: Gene, work: Workspace) -> int:
    """How many open paths have their particle end further from the centre than their hole end."""
    twice_centre = work.leftmost + work.rightmost
    count = 0
    for s in range(gene.segments - gene.loops):
        first, last = gene.walk[gene.start[s]], gene.walk[gene.start[s + 1] - 1]
        outward = abs(2 * gene.x[gene.head[last]] - twice_centre) - abs(
            2 * gene.x[gene.tail[first]] - twice_centre
        )
        count += outward > 0 if problem.is_particle[last] else outward < 0
    return count


@kernel
def is_balanced(problem: Problem, gene: Gene, work: Workspace) -> bool:
    """A quick test that every mirror-symmetric drawing passes."""
    moment = 0
    for p in range(problem.points):
        moment += (2 * gene.x[p] - work.leftmost - work.rightmost) * (1 + work.y[p] * work.y[p])
    return moment == 0


@kernel
def is_symmetric(problem: Problem, gene: Gene, work: Workspace) -> bool:
    """(F): whether every operator and every curve has its image in the central plane."""
    twice_centre = work.leftmost + work.rightmost
    for o in range(problem.operators):
        found = False
        for image in range(problem.operators):
            found |= (
                problem.kind[image] == problem.kind[o]
                and problem.level[image] == problem.level[o]
                and work.bar_left[image] + work.bar_right[o] == twice_centre
                and work.bar_right[image] + work.bar_left[o] == twice_centre
            )
        if not found:
            return False
    for k in range(problem.lines):
        found = False
        for image in range(problem.lines):
            found |= (
                work.bow[image] == -work.bow[k]
                and work.low[image] == work.low[k]
                and work.high[image] == work.high[k]
                and gene.x[gene.lower[image]] + gene.x[gene.lower[k]] == twice_centre
                and gene.x[gene.upper[image]] + gene.x[gene.upper[k]] == twice_centre
            )
        if not found:
            return False
    return True
