"""The cost of a gene, and of one of its segments: the weighted sum of the terms."""

from __future__ import annotations

from math import inf

from autodiag.routing.kernels import terms
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.curves import choose_bows, locate, sample
from autodiag.routing.kernels.encounters import are_one_line, knots, may_meet, meet_lines, meet_operator
from autodiag.routing.kernels.records import NONE, Array, Gene, Problem, Workspace
from autodiag.routing.kernels.structure import find_segments
from autodiag.routing.weights import TERMS

_place = list(TERMS).index
LOOPS, CROSSINGS, OVERLAPS, CLOSE = map(_place, ("loops", "crossings", "overlaps", "close"))
COINCIDING, SYMMETRY, LENGTH, STRAIGHTNESS = map(_place, ("coinciding", "symmetry", "length", "straightness"))
LOST_LOOPS, PIERCING, STUBS, GRAZING = map(_place, ("lost_loops", "piercing", "stubs", "grazing"))
STRAY, CROWDING, SLANT, SPACING = map(_place, ("stray", "crowding", "slant", "spacing"))
ENTANGLED, WIDTH, HANDEDNESS = map(_place, ("entangled", "width", "handedness"))
CUT_ENDS, KNOTS, INWARD, THROUGH = map(_place, ("cut_ends", "knots", "inward", "through"))
NEEDLESS, CUSPS, BENDING, GLANCING = map(_place, ("needless", "cusps", "bending", "glancing"))
_TERM_COUNT = len(TERMS)
_ROUNDING = 1e-9


@kernel
def cost(problem: Problem, gene: Gene, work: Workspace, bound: float) -> float:
    """The cost, with each term's amount left in `work`; or infinity as soon as it must exceed `bound`."""
    for term in range(_TERM_COUNT):
        work.amount[term] = 0.0
    work.junctions = 0
    locate(problem, gene, work)
    balanced = terms.is_balanced(problem, gene, work)
    if balanced:
        bound -= problem.weight[SYMMETRY]
    total = _shape(problem, gene, work) + _operators(problem, gene, work)
    # Crossings that are sure to come count against the bound from the start.
    ahead = problem.weight[CROSSINGS] * problem.fewest_crossings if problem.weight[NEEDLESS] else 0.0
    if total + ahead > bound:
        return inf
    choose_bows(problem, gene, work)
    bending = 0.0
    for k in range(problem.lines):
        if work.bow[k] != work.natural_bow[k]:
            bending += terms.bending(work, k)
    total += _charge(problem, work, BENDING, bending)
    for k in range(problem.lines):
        if total > bound or total + ahead - problem.weight[CROSSINGS] * work.amount[CROSSINGS] > bound:
            return inf
        sample(gene, work, k)
        if work.bow[k] != 0:
            total += _charge(problem, work, SLANT, terms.flat_ends(work, k))
        total += _line_and_operators(problem, gene, work, k)
        for other in range(k):
            if may_meet(work, k, other):
                total += _two_lines(problem, gene, work, k, other)
    needless = max(work.amount[CROSSINGS] - problem.fewest_crossings, 0.0)
    total += _charge(problem, work, NEEDLESS, needless)
    if total > bound:
        return inf
    total += _charge(problem, work, CUSPS, terms.cusps(problem, gene, work))
    coinciding = terms.coinciding_points(problem, gene, work)
    total += _charge(problem, work, COINCIDING, coinciding) + _charge(problem, work, STRAY, coinciding)
    total += _charge(problem, work, KNOTS, knots(work))
    if balanced:
        total += _charge(problem, work, SYMMETRY, terms.is_symmetric(problem, gene, work))
    return total


@kernel
def fragment_cost(problem: Problem, gene: Gene, work: Workspace, s: int) -> float:
    """The cost of segment `s` on its own, for the gene whose whole cost was taken last."""
    total = 0.0
    for place in range(gene.start[s], gene.start[s + 1]):
        k = gene.walk[place]
        total += problem.weight[LENGTH] * terms.line_length(problem, gene, work, k)
        total += problem.weight[SLANT] * terms.slant(problem, gene, work, k)
        total += problem.weight[BENDING] * terms.bending(work, k)
        if gene.above[k] != NONE:
            total += problem.weight[STRAIGHTNESS] * terms.kink(gene, work, k)
        for earlier in range(gene.start[s], place):
            if may_meet(work, k, gene.walk[earlier]):
                total += _two_lines(problem, gene, work, k, gene.walk[earlier])
    for p in range(problem.points):
        if gene.segment_of[p] == s:
            for q in range(p):
                if gene.segment_of[q] == s and gene.x[p] == gene.x[q] and work.y[p] == work.y[q]:
                    total += problem.weight[COINCIDING]
    return total


@kernel
def update_cost(problems: Array, genes: Array, workspaces: Array, number: int) -> None:
    """Fill in the line structure, bows and cost of a gene."""
    find_segments(problems[0], genes[number])
    genes[number].cost = cost(problems[0], genes[number], workspaces[0], inf)


@kernel
def _charge(problem: Problem, work: Workspace, term: int, amount: float) -> float:
    work.amount[term] += amount
    return float(problem.weight[term] * amount)


@kernel
def _shape(problem: Problem, gene: Gene, work: Workspace) -> float:
    length = slant = kinks = 0.0
    for k in range(problem.lines):
        length += terms.line_length(problem, gene, work, k)
        slant += terms.slant(problem, gene, work, k)
        if gene.above[k] != NONE:
            kinks += terms.kink(gene, work, k)
    for o in range(problem.operators):
        length += terms.operator_length(problem, gene, work, o)
    return (
        _charge(problem, work, LOOPS, gene.loops)
        + _charge(problem, work, LOST_LOOPS, max(problem.most_loops - gene.loops, 0))
        + _charge(problem, work, LENGTH, length)
        + _charge(problem, work, STRAIGHTNESS, kinks)
        + _charge(problem, work, SLANT, slant)
        + _charge(problem, work, SPACING, terms.uneven_levels(problem, gene))
        + _charge(problem, work, ENTANGLED, terms.entangled_parts(problem, gene))
        + _charge(problem, work, THROUGH, 0 if problem.keeps_wiring else terms.through_pairs(problem, gene))
        + _charge(problem, work, WIDTH, work.rightmost - work.leftmost)
        + _charge(problem, work, HANDEDNESS, terms.inner_holes(problem, gene, work))
    )


@kernel
def _operators(problem: Problem, gene: Gene, work: Workspace) -> float:
    total = 0.0
    for o in range(problem.operators):
        squeeze = terms.squeeze(problem, work, o)
        if squeeze > 0:
            total += _charge(problem, work, CROWDING, squeeze)
        if problem.has_cross[o]:
            total += _charge(problem, work, INWARD, terms.points_inward(problem, gene, work, o))
        for other in range(o):
            if problem.level[o] != problem.level[other]:
                continue
            gap = terms.operator_gap(work, o, other)
            if gap <= 0:
                stray = terms.stray_vertices(problem, gene, work, o, other)
                stray += terms.stray_vertices(problem, gene, work, other, o)
                total += _charge(problem, work, OVERLAPS, 1.0) + _charge(problem, work, STRAY, stray)
            elif gap == 1:
                total += _too_close(problem, work, 1.0)
    return total


@kernel
def _two_lines(problem: Problem, gene: Gene, work: Workspace, k: int, other: int) -> float:
    crossings, lack = meet_lines(gene, work, k, other)
    total = _too_close(problem, work, lack)
    if crossings:
        total += _charge(problem, work, CROSSINGS, crossings) + _charge(problem, work, GLANCING, lack)
        if problem.end_of[k] != NONE or problem.end_of[other] != NONE:
            total += _charge(problem, work, CUT_ENDS, crossings)
    if are_one_line(gene, work, k, other):
        total += _charge(problem, work, COINCIDING, 1.0)
    return total


@kernel
def _line_and_operators(problem: Problem, gene: Gene, work: Workspace, k: int) -> float:
    total, low, high = 0.0, work.low[k], work.high[k]
    # An external line also meets what stands at its free end, or just beyond.
    if problem.end_of[k] == gene.upper[k]:
        high += 2
    elif problem.end_of[k] == gene.lower[k]:
        low -= 2
    for o in range(problem.operators):
        if low < gene.height[problem.level[o]] < high:
            pierces, grazed, lack = meet_operator(problem, gene, work, k, o)
            if lack > 0:
                total += _charge(problem, work, CROWDING, lack)
            if pierces:
                total += _charge(problem, work, STUBS if problem.has_cross[o] else PIERCING, 1.0)
            if grazed:
                total += _charge(problem, work, GRAZING, grazed)
    return total


@kernel
def _too_close(problem: Problem, work: Workspace, lack: float) -> float:
    if lack < _ROUNDING:
        return 0.0
    return _charge(problem, work, CLOSE, 1.0) + _charge(problem, work, CROWDING, lack)
