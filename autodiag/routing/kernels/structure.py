"""The line structure of a gene: its segments and free ends, and the exchanges that antisymmetry allows."""

from __future__ import annotations

from autodiag.routing.geometry import UNIT
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.records import NONE, Gene, Problem


@kernel
def find_segments(problem: Problem, gene: Gene) -> None:
    """Work out the strands, the open paths and then the loops from the tails and heads."""
    _find_strands(problem, gene)
    gene.segments = gene.loops = walked = 0
    for closed in range(2):
        for first in range(problem.points):
            if gene.leaving[first] == NONE or gene.segment_of[first] != NONE:
                continue
            if not closed and gene.entering[first] != NONE:
                continue
            gene.start[gene.segments], gene.turns[gene.segments] = walked, 0
            p = first
            while gene.segment_of[p] == NONE:
                gene.segment_of[p] = gene.segments
                if gene.leaving[p] != NONE:
                    gene.walk[walked] = gene.leaving[p]
                    walked += 1
                    if gene.entering[p] != NONE and not gene.passes[p]:
                        gene.turns[gene.segments] += 1
                    p = gene.head[gene.leaving[p]]
            gene.segments += 1
            gene.loops += closed
    gene.start[gene.segments] = walked
    for o in range(problem.operators):
        if problem.has_cross[o]:
            gene.segment_of[problem.first[o] + 1] = gene.segment_of[problem.first[o]]


@kernel
def _find_strands(problem: Problem, gene: Gene) -> None:
    for p in range(problem.points):
        gene.leaving[p] = gene.entering[p] = gene.segment_of[p] = NONE
        gene.passes[p] = 0
    for k in range(problem.lines):
        gene.leaving[gene.tail[k]] = gene.entering[gene.head[k]] = k
        gene.lower[k] = gene.tail[k] if problem.is_particle[k] else gene.head[k]
        gene.upper[k] = gene.head[k] if problem.is_particle[k] else gene.tail[k]
    for k in range(problem.lines):
        other = partner(gene, k, gene.upper[k])
        gene.above[k] = NONE
        if other != NONE and problem.is_particle[other] == problem.is_particle[k]:
            gene.above[k], gene.passes[gene.upper[k]] = other, 1


@kernel
def partner(gene: Gene, k: int, p: int) -> int:
    """The line that meets line `k` at its point `p`, or NONE."""
    return int(gene.entering[p] if gene.leaving[p] == k else gene.leaving[p])


@kernel
def is_loop(gene: Gene, segment: int) -> bool:
    return bool(segment >= gene.segments - gene.loops)


@kernel
def shift_segment(problem: Problem, gene: Gene, s: int, step: int) -> None:
    for p in range(problem.points):
        if gene.segment_of[p] == s:
            gene.x[p] += step


@kernel
def mirror_segment(problem: Problem, gene: Gene, s: int) -> None:
    """Reflect a segment in the plane through the middle of its lines."""
    left = right = gene.x[gene.tail[gene.walk[gene.start[s]]]]
    for place in range(gene.start[s], gene.start[s + 1]):
        k = gene.walk[place]
        left, right = min(left, gene.x[gene.head[k]]), max(right, gene.x[gene.head[k]])
        gene.sway[k] = -gene.sway[k]
    for p in range(problem.points):
        if gene.segment_of[p] == s:
            gene.x[p] = left + right - gene.x[p]


@kernel
def exchange(problem: Problem, gene: Gene, p: int, q: int, outgoing: bool) -> None:
    """Exchange the outgoing, or the incoming, lines of two vertices of one operator."""
    if outgoing:
        gene.tail[gene.leaving[p]], gene.tail[gene.leaving[q]] = q, p
    else:
        gene.head[gene.entering[p]], gene.head[gene.entering[q]] = q, p
    find_segments(problem, gene)


@kernel
def anchor(gene: Gene, end: int) -> int:
    """The vertex of an external line."""
    return int(gene.head[gene.leaving[end]] if gene.leaving[end] != NONE else gene.tail[gene.entering[end]])


@kernel
def tuck_ends(problem: Problem, gene: Gene) -> None:
    """External lines are one unit tall, or a step less where they would run into an operator."""
    for end in range(problem.first_end, problem.points):
        gene.rise[end] = UNIT
        for o in range(problem.operators):
            distance = gene.height[problem.level[o]] - gene.height[problem.level_of[end]]
            if 0 < distance * problem.direction[end] <= UNIT + 1:
                on_left = on_right = False
                for p in range(problem.first[o], problem.first[o] + problem.count[o]):
                    on_left |= gene.x[p] <= gene.x[end] + 1
                    on_right |= gene.x[p] >= gene.x[end] - 1
                if on_left and on_right:
                    gene.rise[end] = UNIT - 1
