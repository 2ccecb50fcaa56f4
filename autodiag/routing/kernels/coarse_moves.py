"""The fast router's coarse moves: reorder, reshape or rewire segments, then pack them side by side."""

from __future__ import annotations

from math import ceil

from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.randomness import below, either_way, uniform
from autodiag.routing.kernels.records import NONE, Gene, Problem, Workspace, insert_sorted
from autodiag.routing.kernels.structure import exchange, is_loop, mirror_segment, tuck_ends
from autodiag.routing.kernels.terms import PART_GAP, STUB_LENGTH, VERTEX_GAP

_FAR = 1e4
_SEGMENT_GAP = 2.0
_BULGE = 0.45


@kernel
def coarse_move(problem: Problem, gene: Gene, work: Workspace) -> bool:
    """Make one at random. False if the gene must be thrown away."""
    choice = uniform(work)
    if choice < 0.15 and not _rewire(problem, gene, work):
        return False
    _read_order(problem, gene, work)
    place = below(work, gene.segments)
    s = work.order[place]
    if choice < 0.15:
        pass
    elif choice < 0.45:
        _reinsert(work, place, below(work, gene.segments))
        if uniform(work) < 0.5:
            mirror_segment(problem, gene, s)
    elif choice < 0.65:
        _reverse_run(problem, gene, work, place, below(work, gene.segments))
    elif choice < 0.8:
        mirror_segment(problem, gene, s)
    else:
        _shape_segment(problem, gene, work, s)
    _pack(problem, gene, work)
    return True


@kernel
def _rewire(problem: Problem, gene: Gene, work: Workspace) -> bool:
    """Exchange two lines of an operator. False if there are none to exchange, or if that loses a loop."""
    o, outgoing = problem.operator_of[below(work, problem.first_end)], uniform(work) < 0.5
    count, loops = problem.outgoing[o] if outgoing else problem.incoming[o], gene.loops
    if count < 2 or problem.keeps_wiring:
        return False
    first = below(work, count)
    p, q = problem.first[o] + first, problem.first[o] + (first + 1 + below(work, count - 1)) % count
    exchange(problem, gene, p, q, outgoing)
    _shape_segment(problem, gene, work, gene.segment_of[p])
    _shape_segment(problem, gene, work, gene.segment_of[q])
    return bool(gene.loops >= loops)


@kernel
def _reinsert(work: Workspace, place: int, target: int) -> None:
    way = 1 if target > place else -1
    for at in range(place, target, way):
        work.order[at], work.order[at + way] = work.order[at + way], work.order[at]


@kernel
def _reverse_run(problem: Problem, gene: Gene, work: Workspace, one: int, other: int) -> None:
    first, last = min(one, other), max(one, other)
    for place in range(first, last + 1):
        mirror_segment(problem, gene, work.order[place])
    while first < last:
        work.order[first], work.order[last] = work.order[last], work.order[first]
        first, last = first + 1, last - 1


@kernel
def _shape_segment(problem: Problem, gene: Gene, work: Workspace, s: int) -> None:
    """Shape segment `s` afresh, starting from where its first point is."""
    for place in range(gene.start[s], gene.start[s + 1]):
        gene.sway[gene.walk[place]] = 0
    if is_loop(gene, s):
        _shape_loop(problem, gene, work, s)
    else:
        _shape_path(problem, gene, work, s)
    for o in range(problem.operators):
        if problem.has_cross[o] and gene.segment_of[problem.first[o]] == s:
            gene.x[problem.first[o] + 1] = gene.x[problem.first[o]] + either_way(work) * STUB_LENGTH


@kernel
def _shape_path(problem: Problem, gene: Gene, work: Workspace, s: int) -> None:
    """A zigzag that keeps going one way, one step sideways for each level."""
    way = either_way(work)
    for place in range(gene.start[s], gene.start[s + 1]):
        k = gene.walk[place]
        levels = max(abs(problem.level_of[gene.tail[k]] - problem.level_of[gene.head[k]]), 1)
        gene.x[gene.head[k]] = gene.x[gene.tail[k]] + way * levels


@kernel
def _shape_loop(problem: Problem, gene: Gene, work: Workspace, s: int) -> None:
    """A lens or an oval; a loop that turns more than twice has its turns put in random columns."""
    first, count = gene.start[s], gene.start[s + 1] - gene.start[s]
    turns, last_turn = gene.turns[s], 0
    origin = gene.x[gene.tail[gene.walk[first]]]
    spacing = 0 if turns == 2 else 2 + below(work, 3)
    for place in range(count):
        p = gene.tail[gene.walk[first + place]]
        if not gene.passes[p]:
            gene.x[p] = origin + spacing * below(work, turns // 2 + (uniform(work) < 0.3))
            last_turn = place
    before = gene.tail[gene.walk[first + last_turn]]
    swell = either_way(work) if turns == 2 else 0
    for step in range(1, count):
        p = gene.tail[gene.walk[first + (last_turn + step) % count]]
        if gene.passes[p]:
            after = p
            while gene.passes[after]:
                after = gene.head[gene.leaving[after]]
            share = (problem.level_of[p] - problem.level_of[before]) / (
                problem.level_of[after] - problem.level_of[before]
            )
            gene.x[p] = gene.x[before] + round(share * (gene.x[after] - gene.x[before])) + swell
        else:
            before, swell = p, -swell


@kernel
def _read_order(problem: Problem, gene: Gene, work: Workspace) -> None:
    """Put the segments in `work.order` as they stand from left to right."""
    for s in range(gene.segments):
        total = 0.0
        for place in range(gene.start[s], gene.start[s + 1]):
            total += gene.x[gene.tail[gene.walk[place]]] + gene.x[gene.head[gene.walk[place]]]
        work.key[s] = total / (gene.start[s + 1] - gene.start[s])
        insert_sorted(work.order, s, s, work.key)


@kernel
def _pack(problem: Problem, gene: Gene, work: Workspace) -> None:
    """Set the segments down in `work.order`, each as far left as the earlier ones allow."""
    for row in range(problem.levels + 2):
        work.contour[row] = -_FAR
    for o in range(problem.operators):
        work.last_vertex[o] = -_FAR
    part, edge, floor = NONE, 0.0, 0.0
    for place in range(gene.segments):
        s = work.order[place]
        bulge = _BULGE if is_loop(gene, s) else 0.0
        if problem.part_of[gene.tail[gene.walk[gene.start[s]]]] != part:
            part, floor = problem.part_of[gene.tail[gene.walk[gene.start[s]]]], edge + PART_GAP + 1
        shift = ceil(_least_shift(problem, gene, work, s, floor, bulge) - 1e-6)
        for p in range(problem.points):
            if gene.segment_of[p] == s:
                gene.x[p] += shift
                edge = max(edge, gene.x[p])
                work.contour[_row(problem, p)] = max(work.contour[_row(problem, p)], gene.x[p])
                if p < problem.first_end:
                    o = problem.operator_of[p]
                    work.last_vertex[o] = max(work.last_vertex[o], gene.x[p])
        for step in range(gene.start[s], gene.start[s + 1]):
            k = gene.walk[step]
            for row in range(_row(problem, gene.upper[k]), _row(problem, gene.lower[k]) + 1):
                work.contour[row] = max(work.contour[row], _x_at(problem, gene, k, row) + bulge)
    tuck_ends(problem, gene)


@kernel
def _least_shift(problem: Problem, gene: Gene, work: Workspace, s: int, floor: float, bulge: float) -> float:
    shift = -_FAR
    for p in range(problem.points):
        if gene.segment_of[p] == s:
            shift = max(shift, floor - gene.x[p])
            shift = max(shift, work.contour[_row(problem, p)] + _SEGMENT_GAP - gene.x[p])
            if p < problem.first_end:
                shift = max(shift, work.last_vertex[problem.operator_of[p]] + VERTEX_GAP - gene.x[p])
    for step in range(gene.start[s], gene.start[s + 1]):
        k = gene.walk[step]
        for row in range(_row(problem, gene.upper[k]), _row(problem, gene.lower[k]) + 1):
            shift = max(shift, work.contour[row] + _SEGMENT_GAP + bulge - _x_at(problem, gene, k, row))
    return shift


@kernel
def _row(problem: Problem, p: int) -> int:
    """The levels counted from 1, with one more row above and below for free ends."""
    return int(problem.level_of[p] + 1 - problem.direction[p])


@kernel
def _x_at(problem: Problem, gene: Gene, k: int, row: int) -> float:
    tail, head = gene.tail[k], gene.head[k]
    share = (row - _row(problem, tail)) / (_row(problem, head) - _row(problem, tail))
    return float(gene.x[tail] + share * (gene.x[head] - gene.x[tail]))
