"""The cost terms that follow the curves: where a line meets another line, an operator or a vertex."""

from __future__ import annotations

from autodiag.routing.geometry import SHORT_BAR
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.records import CAPACITY, NONE, ROWS, Gene, Problem, Workspace
from autodiag.routing.kernels.structure import is_loop

# All in grid steps.
CLEARANCE = 1.25
"""The room that two lines need, which is enough for a label between them."""
LOOP_CLEARANCE = 0.75
"""The same for two lines of one loop, whose labels go outside it."""
OPENING = 0.42
"""How fast lines must part from a shared vertex or a crossing: the sine of 25 degrees."""
GRAZE = 0.6
"""A line nearer than this to a foreign vertex seems to touch it."""
KNOT = 0.75
"""Two crossings nearer than this read as one."""
_TOUCHING = 1e-9
_APART = 2 * CLEARANCE - _TOUCHING


@kernel
def may_meet(work: Workspace, k: int, other: int) -> bool:
    """False for two lines whose bounding boxes are well apart."""
    return bool(
        work.left[k] - work.right[other] < _APART
        and work.left[other] - work.right[k] < _APART
        and work.low[k] < work.high[other]
        and work.low[other] < work.high[k]
    )


@kernel
def meet_lines(gene: Gene, work: Workspace, k: int, other: int) -> tuple[int, float]:
    """How often two lines cross (B), and the share of their room that they lack, from 0 to 1 (D)."""
    low = work.low[k] if work.low[k] > work.low[other] else work.low[other]
    high = work.high[k] if work.high[k] < work.high[other] else work.high[other]
    xs, own, others = work.xs, k * ROWS - work.low[k], other * ROWS - work.low[other]
    joined_below, joined_above = gene.lower[k] == gene.lower[other], gene.upper[k] == gene.upper[other]
    segment = gene.segment_of[gene.lower[k]]
    in_one_loop = segment == gene.segment_of[gene.lower[other]] and is_loop(gene, segment)
    clearance = LOOP_CLEARANCE if in_one_loop else CLEARANCE
    cosine = (work.cosine[k] + work.cosine[other]) / 2

    crossings, room, steepness = 0, 1.0, 1.0
    side, side_row = 0.0, low
    for row in range(low, high + 1):
        apart = xs[own + row] - xs[others + row]
        # At a shared vertex the tangents tell which line is on the left.
        if joined_below and row == low:
            apart = 1e-3 * (work.lower_slope[k] - work.lower_slope[other])
        elif joined_above and row == high:
            apart = 1e-3 * (work.upper_slope[other] - work.upper_slope[k])
        else:
            needed = clearance
            if joined_below and OPENING * (row - low) < needed * cosine:
                needed = OPENING * (row - low) / cosine
            if joined_above and OPENING * (high - row) < needed * cosine:
                needed = OPENING * (high - row) / cosine
            if abs(apart) * cosine < room * needed:
                room = abs(apart) * cosine / needed
        if abs(apart) > _TOUCHING:
            if apart * side < 0:
                crossings += 1
                back = apart / (apart - side) * (row - side_row)
                x = xs[own + row]
                _note_junction(work, x - back * (x - xs[own + row - 1]), row - back)
                steepness = min(steepness, abs(apart - side) / (row - side_row) * cosine * cosine / OPENING)
            side, side_row = apart, row
    return crossings, 1.0 - (steepness if crossings else room)


@kernel
def _note_junction(work: Workspace, x: float, y: float) -> None:
    if work.junctions < CAPACITY:
        work.junction_x[work.junctions], work.junction_y[work.junctions] = x, y
        work.junctions += 1


@kernel
def knots(work: Workspace) -> int:
    """How many pairs of the crossings met so far almost coincide."""
    count = 0
    for one in range(work.junctions):
        for other in range(one):
            dx, dy = (
                work.junction_x[one] - work.junction_x[other],
                work.junction_y[one] - work.junction_y[other],
            )
            count += dx * dx + dy * dy < KNOT * KNOT - _TOUCHING
    return count


@kernel
def are_one_line(gene: Gene, work: Workspace, k: int, other: int) -> bool:
    """(E) for a loop so flat that its lens has closed."""
    same_ends = gene.lower[k] == gene.lower[other] and gene.upper[k] == gene.upper[other]
    return bool(same_ends and work.bow[k] == work.bow[other])


@kernel
def meet_operator(problem: Problem, gene: Gene, work: Workspace, k: int, o: int) -> tuple[bool, int, float]:
    """Whether line `k` pierces operator `o`, how many of its points it grazes, and the room that it lacks."""
    y, low, high = work.y[problem.first[o]], work.low[k], work.high[k]
    end = problem.end_of[k]
    if not (low < y < high or (end != NONE and y == work.y[end])):
        return False, 0, _aims_at(problem, gene, work, end, o) if end != NONE else 0.0
    x = work.xs[k * ROWS + y - low]
    outside = max(work.bar_left[o] - x, x - work.bar_right[o]) - (SHORT_BAR if problem.count[o] == 1 else 0)
    if outside * work.cosine[k] >= CLEARANCE:
        return False, 0, 0.0
    grazed = 0
    for p in range(problem.first[o], problem.first[o] + problem.count[o]):
        grazed += abs(gene.x[p] - x) * work.cosine[k] < GRAZE
    if outside < _TOUCHING:
        _note_junction(work, x, y)
        return True, grazed, 0.0
    segment = gene.segment_of[gene.lower[k]]
    nearest = problem.first[o]
    for p in range(nearest + 1, nearest + problem.count[o]):
        if abs(gene.x[p] - x) < abs(gene.x[nearest] - x):
            nearest = p
    in_one_loop = (
        gene.leaving[nearest] != NONE and segment == gene.segment_of[nearest] and is_loop(gene, segment)
    )
    return (
        False,
        grazed,
        max(0.0, 1 - outside * work.cosine[k] / (LOOP_CLEARANCE if in_one_loop else CLEARANCE)),
    )


@kernel
def _aims_at(problem: Problem, gene: Gene, work: Workspace, end: int, o: int) -> float:
    """A line that stops one row short of a vertex looks like a broken line to it."""
    if work.y[problem.first[o]] == work.y[end] + problem.direction[end]:
        for p in range(problem.first[o], problem.first[o] + problem.count[o] - problem.has_cross[o]):
            if gene.x[p] == gene.x[end]:
                return 0.3
    return 0.0
