"""The fast router's fine moves. Each shifts a few points, and leaves the wiring and the rest as they are."""

from __future__ import annotations

from autodiag.routing.geometry import UNIT
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.records import NONE, Gene, Problem, Workspace, insert_sorted
from autodiag.routing.kernels.structure import anchor, is_loop, mirror_segment, shift_segment
from autodiag.routing.kernels.terms import STUB_LENGTH

MOVES = 12
POINT, SEGMENT, GAP, OPERATOR, MIRROR, SWAY, HEIGHT, STRAND, LINE, TRADE, FOLD, SYMMETRISE = range(MOVES)
WIDEST_SPACING = 5
WIDEST_SWAY = 16


@kernel
def fine_move(problem: Problem, gene: Gene, work: Workspace, move: int, p: int, step: int) -> bool:
    """Make one of the `MOVES` at point `p`. False, with nothing changed, if that is not the place for it.

    A move of something larger is made at its first point only, and one without a direction for positive
    steps only. So a sweep over all moves, points and both directions tries each thing once.
    """
    if p >= problem.first_end:
        return _move_end(problem, gene, move, p, step)
    o, k = problem.operator_of[p], gene.leaving[p]
    if k == NONE and gene.entering[p] == NONE:
        return move == POINT and _move_cross(gene, p, step)
    if move == POINT:
        _shift_vertex(problem, gene, p, step)
    elif move == SEGMENT and _opens_segment(gene, p):
        shift_segment(problem, gene, gene.segment_of[p], step)
    elif move == MIRROR and step > 0 and _opens_segment(gene, p):
        mirror_segment(problem, gene, gene.segment_of[p])
    elif move == GAP:
        return _open_or_close_gap(problem, gene, p, step)
    elif move == OPERATOR and p == problem.first[o] and problem.count[o] - problem.has_cross[o] > 1:
        for q in range(p, p + problem.count[o]):
            _shift_vertex(problem, gene, q, step)
    elif move == SWAY and k != NONE and problem.end_of[k] == NONE:
        return _sway(problem, gene, k, step)
    elif move == HEIGHT and p == problem.first[o] and o > 0 and problem.level[o - 1] < problem.level[o]:
        return _respace(gene, problem.level[o], step)
    elif move == STRAND and gene.passes[p]:
        return _shift_strand(problem, gene, p, step)
    elif move == LINE and k != NONE and problem.end_of[k] == NONE:
        return _shift_line(problem, gene, k, step)
    elif move == TRADE and step > 0:
        return _trade_places(problem, gene, p, p + step)
    elif move == FOLD:
        return _fold(problem, gene, p, step)
    elif move == SYMMETRISE and p < 2:
        _symmetrise(problem, gene, work, step > 0, p)
    else:
        return False
    return True


@kernel
def _shift_vertex(problem: Problem, gene: Gene, p: int, step: int) -> None:
    """Move a vertex with its cross and free ends."""
    gene.x[p] += step
    if gene.leaving[p] != NONE and problem.direction[gene.head[gene.leaving[p]]]:
        gene.x[gene.head[gene.leaving[p]]] += step
    if gene.entering[p] != NONE and problem.direction[gene.tail[gene.entering[p]]]:
        gene.x[gene.tail[gene.entering[p]]] += step
    if problem.has_cross[problem.operator_of[p]]:
        gene.x[p + 1] += step


@kernel
def _opens_segment(gene: Gene, p: int) -> bool:
    for q in range(p):  # noqa: SIM110 (numba compiles no generators)
        if gene.segment_of[q] == gene.segment_of[p]:
            return False
    return True


@kernel
def _move_end(problem: Problem, gene: Gene, move: int, end: int, step: int) -> bool:
    vertex = anchor(gene, end)
    if move == POINT:
        gene.x[end] += step
    elif move == HEIGHT and 1 <= gene.rise[end] + step <= UNIT:
        gene.rise[end] += step
    elif move == MIRROR and step > 0 and gene.x[end] != gene.x[vertex]:
        gene.x[end] = 2 * gene.x[vertex] - gene.x[end]
    else:
        return False
    return True


@kernel
def _move_cross(gene: Gene, cross: int, step: int) -> bool:
    x = gene.x[cross - 1] + (STUB_LENGTH if step > 0 else -STUB_LENGTH)
    moved, gene.x[cross] = x != gene.x[cross], x
    return bool(moved)


@kernel
def _open_or_close_gap(problem: Problem, gene: Gene, p: int, step: int) -> bool:
    """Shift all vertices from the column of `p` on."""
    cut, any_left = gene.x[p], False
    for q in range(problem.first_end):
        if gene.leaving[q] != NONE or gene.entering[q] != NONE:
            any_left |= gene.x[q] < cut
            if q < p and gene.x[q] == cut:
                return False
    for q in range(problem.first_end if any_left else 0):
        if gene.x[q] >= cut and (gene.leaving[q] != NONE or gene.entering[q] != NONE):
            _shift_vertex(problem, gene, q, step)
    return any_left


@kernel
def _sway(problem: Problem, gene: Gene, k: int, step: int) -> bool:
    """Only a line that passes a level has anything to get round."""
    if problem.level_of[gene.lower[k]] - problem.level_of[gene.upper[k]] == 1:
        return False
    if abs(gene.sway[k] + step) > WIDEST_SWAY:
        return False
    gene.sway[k] += step
    return True


@kernel
def _respace(gene: Gene, level: int, step: int) -> bool:
    """Change the distance from a level to the one above."""
    if not 2 <= gene.height[level - 1] - gene.height[level] + step <= WIDEST_SPACING:
        return False
    for higher in range(level):
        gene.height[higher] += step
    return True


@kernel
def _shift_strand(problem: Problem, gene: Gene, p: int, step: int) -> bool:
    """Shift the vertices that a strand passes, from `p` up, if there are several."""
    k = gene.leaving[p] if problem.is_particle[gene.leaving[p]] else gene.entering[p]
    if gene.above[k] == NONE:
        return False
    _shift_vertex(problem, gene, p, step)
    while gene.above[k] != NONE:
        _shift_vertex(problem, gene, gene.upper[k], step)
        k = gene.above[k]
    return True


@kernel
def _shift_line(problem: Problem, gene: Gene, k: int, step: int) -> bool:
    """Shift both ends of a line, unless they are all the vertices of a short segment."""
    s = gene.segment_of[gene.tail[k]]
    if gene.start[s + 1] - gene.start[s] <= 3:
        return False
    _shift_vertex(problem, gene, gene.tail[k], step)
    _shift_vertex(problem, gene, gene.head[k], step)
    return True


@kernel
def _trade_places(problem: Problem, gene: Gene, p: int, q: int) -> bool:
    """Two vertices of one operator change places."""
    o = problem.operator_of[p]
    if q >= problem.first[o] + problem.count[o] - problem.has_cross[o]:
        return False
    step = gene.x[q] - gene.x[p]
    _shift_vertex(problem, gene, p, step)
    _shift_vertex(problem, gene, q, -step)
    return True


@kernel
def _fold(problem: Problem, gene: Gene, pivot: int, step: int) -> bool:
    """Fold an open path over to the other side of a vertex: the part after it, or the part before."""
    if is_loop(gene, gene.segment_of[pivot]):
        return False
    k = gene.leaving[pivot] if step > 0 else gene.entering[pivot]
    if k == NONE or problem.end_of[k] != NONE:
        return False
    while k != NONE:
        p = gene.head[k] if step > 0 else gene.tail[k]
        gene.x[p], gene.sway[k] = 2 * gene.x[pivot] - gene.x[p], -gene.sway[k]
        if p < problem.first_end and problem.has_cross[problem.operator_of[p]]:
            gene.x[p + 1] = 2 * gene.x[pivot] - gene.x[p + 1]
        k = gene.leaving[p] if step > 0 else gene.entering[p]
    return True


@kernel
def _symmetrise(problem: Problem, gene: Gene, work: Workspace, keep_left: bool, widen: int) -> None:
    """Make one half the mirror image of the other, pairing the points of each row from the outside in."""
    left = right = gene.x[0]
    for p in range(problem.points):
        left, right = min(left, gene.x[p]), max(right, gene.x[p])
    twice_centre = left + right + (widen if keep_left else -widen)
    for level in range(problem.levels):
        for direction in range(-1, 2):
            count = 0
            for p in range(problem.points):
                if problem.level_of[p] == level and problem.direction[p] == direction:
                    insert_sorted(work.picked, count, p, gene.x)
                    count += 1
            for place in range(count // 2):
                kept, image = work.picked[place], work.picked[count - 1 - place]
                if not keep_left:
                    kept, image = image, kept
                gene.x[image], gene.rise[image] = twice_centre - gene.x[kept], gene.rise[kept]
            if count % 2:
                gene.x[work.picked[count // 2]] = twice_centre // 2
    for k in range(problem.lines):
        middle = gene.x[gene.lower[k]] + gene.x[gene.upper[k]]
        if middle != twice_centre and (middle < twice_centre) == keep_left:
            for other in range(problem.lines):
                if _are_images(problem, gene, gene.lower[k], gene.lower[other], twice_centre) and _are_images(
                    problem, gene, gene.upper[k], gene.upper[other], twice_centre
                ):
                    gene.sway[other] = -gene.sway[k]


@kernel
def _are_images(problem: Problem, gene: Gene, p: int, q: int, twice_centre: int) -> bool:
    return bool(gene.x[p] + gene.x[q] == twice_centre and problem.level_of[p] == problem.level_of[q])
