"""The geometry of a gene: how each line bows, and where its curve meets the rows of the grid.

A line leaves and meets its chord at one angle. So the tangent at one end of a strand fixes all the others if
the strand is to be smooth, and that one is chosen to keep the lines near their natural arcs.
"""

from __future__ import annotations

from math import atan, sqrt, tan

from autodiag.routing.geometry import BEND_STEP, UNIT
from autodiag.routing.kernels.compiler import kernel
from autodiag.routing.kernels.records import NONE, ROWS, Gene, Problem, Workspace
from autodiag.routing.kernels.structure import is_loop, partner
from autodiag.routing.layout import FINE, MAX_BEND

WIDEST_BOW = 6.0
FLATTEST_TANGENT = 1.4
"""In radians from upright. Every curve runs one way in time, so its x at each row describes it."""
WIDEST_ANGLE = 1.1
"""In radians, between a curve and its chord."""


@kernel
def locate(problem: Problem, gene: Gene, work: Workspace) -> None:
    """Find each point's y, each operator's extent, and each line's chord."""
    x, y = gene.x, work.y
    leftmost = rightmost = x[0]
    for p in range(problem.points):
        y[p] = gene.height[problem.level_of[p]] + problem.direction[p] * gene.rise[p]
        if x[p] < leftmost:
            leftmost = x[p]
        elif x[p] > rightmost:
            rightmost = x[p]
    work.leftmost, work.rightmost = leftmost, rightmost
    for o in range(problem.operators):
        first = problem.first[o]
        left = right = x[first]
        for p in range(first + 1, first + problem.count[o]):
            if x[p] < left:
                left = x[p]
            elif x[p] > right:
                right = x[p]
        work.bar_left[o], work.bar_right[o] = left, right
    for k in range(problem.lines):
        lower, upper = gene.lower[k], gene.upper[k]
        dx, dy = x[upper] - x[lower], y[upper] - y[lower]
        work.dx[k], work.dy[k], work.length[k] = dx, dy, sqrt(dx * dx + dy * dy)
        work.low[k], work.high[k] = y[lower], y[upper]


@kernel
def choose_bows(problem: Problem, gene: Gene, work: Workspace) -> None:
    """Give each line its natural bow, and the bow nearest to that with which its strand is smooth."""
    for k in range(problem.lines):
        if gene.passes[gene.lower[k]]:
            continue
        _natural_arc(problem, gene, work, k)
        if problem.keeps_bows:
            continue
        if gene.above[k] != NONE:
            _smooth_strand(gene, work, k)
        elif gene.sway[k] or work.natural_bow[k]:
            work.bow[k] = _within_time(work, k, work.natural_bow[k] + gene.sway[k])
        else:
            work.bow[k] = 0.0


@kernel
def _natural_arc(problem: Problem, gene: Gene, work: Workspace, foot: int) -> None:
    """The strand up from line `foot` is one arc if it is an outer side of a loop, and otherwise straight."""
    last = foot
    while gene.above[last] != NONE:
        last = gene.above[last]
    base, top = gene.lower[foot], gene.upper[last]
    pitch, height = 0.0, work.y[top] - work.y[base]
    if is_loop(gene, gene.segment_of[base]):
        depth = min(2.9 * sqrt(height / UNIT) - 0.9, WIDEST_BOW)
        pitch = _outer_side(problem, gene, work, foot, top) * depth / height
    k = foot
    while k != NONE:
        # Each line takes a share of the strand's turning, by its height.
        bow = pitch * work.dy[k] * work.dy[k] / height
        work.natural_bow[k] = _within_time(work, k, bow) if pitch else 0.0
        k = gene.above[k]


@kernel
def _outer_side(problem: Problem, gene: Gene, work: Workspace, foot: int, top: int) -> int:
    """The side of a strand that is away from the rest of its loop: -1 left, +1 right, 0 if neither is."""
    base = gene.lower[foot]
    s = gene.segment_of[base]
    dx, dy = gene.x[top] - gene.x[base], work.y[top] - work.y[base]
    if gene.turns[s] == 2:
        own, other = _swell(gene, work, foot, dx, dy), _swell(gene, work, partner(gene, foot, base), dx, dy)
        # Where both strands have their vertices on one side, the loop is twisted and both bow that way.
        lead = own if own * other > 0 else own - other
        return 1 if lead > 0 or (lead == 0 and not problem.is_particle[foot]) else -1
    on_left = on_right = 0
    for place in range(gene.start[s], gene.start[s + 1]):
        p = gene.tail[gene.walk[place]]
        if not gene.passes[p]:
            side = (gene.x[p] - gene.x[base]) * dy - (work.y[p] - work.y[base]) * dx
            on_left |= side < 0
            on_right |= side > 0
    return on_left - on_right


@kernel
def _swell(gene: Gene, work: Workspace, k: int, dx: int, dy: int) -> int:
    """How far to the right of the chord (dx, dy) the vertices of a strand lie, in sum."""
    total = off_chord = 0
    while gene.above[k] != NONE:
        off_chord += work.dx[k] * dy - work.dy[k] * dx
        total += off_chord
        k = gene.above[k]
    return total


@kernel
def _within_time(work: Workspace, k: int, bow: float) -> float:
    """The bow, or as much of it as keeps both ends of the line well off the horizontal."""
    most = float(MAX_BEND)
    if work.dx[k]:
        most = min(most, 0.75 * work.dy[k] * work.length[k] / (2 * BEND_STEP * abs(work.dx[k])))
    return round(max(-most, min(bow, most)) * FINE) / FINE


@kernel
def _smooth_strand(gene: Gene, work: Workspace, foot: int) -> None:
    """Give two lines one tangent at each vertex that a strand passes. If none can be had, it has corners."""
    # `key` is each line's angle to its chord if the foot's is 0. They change by turns with and against that.
    k, sign, angle, pull, stiffness = foot, 1.0, 0.0, 0.0, 0.0
    chord = atan(work.dx[k] / work.dy[k])
    while True:
        work.angle[k], work.key[k] = chord, angle
        wanted = (work.natural_bow[k] + gene.sway[k]) * 2 * BEND_STEP / work.length[k]
        pull += sign * (wanted - angle) / work.length[k]
        stiffness += 1 / work.length[k]
        k = gene.above[k]
        if k == NONE:
            break
        tangent, chord = chord - angle, atan(work.dx[k] / work.dy[k])
        sign, angle = -sign, tangent - chord
    k, change, possible = foot, pull / stiffness, True
    while k != NONE:
        angle = work.key[k] + change
        bow = tan(min(abs(angle), WIDEST_ANGLE)) * work.length[k] / (2 * BEND_STEP)
        work.bow[k] = round((bow if angle > 0 else -bow) * FINE) / FINE
        if abs(angle) > WIDEST_ANGLE or abs(angle) + abs(work.angle[k]) > FLATTEST_TANGENT or bow > MAX_BEND:
            possible = False
        k, change = gene.above[k], -change
    k = NONE if possible else foot
    while k != NONE:
        work.bow[k] = 0.0
        k = gene.above[k]


@kernel
def sample(gene: Gene, work: Workspace, k: int) -> None:
    """Follow line `k` up the rows of the grid. This is the curve of `geometry.curves`, solved for y."""
    xs, first = work.xs, k * ROWS
    x, dx, dy = float(gene.x[gene.lower[k]]), work.dx[k], work.dy[k]
    work.cosine[k] = dy / work.length[k]
    xs[first], xs[first + dy] = x, x + dx
    left, right = (x, x + dx) if dx > 0 else (x + dx, x)
    offset = work.bow[k] * BEND_STEP / work.length[k]
    control_x, control_y = dx / 2 + offset * dy, dy / 2 - offset * dx
    # No router makes a curve that turns back in time, but a stored layout can be anything.
    if offset == 0 or not 0 < control_y < dy:
        slope = work.lower_slope[k] = work.upper_slope[k] = dx / dy
        for row in range(1, dy):
            xs[first + row] = x + slope * row
    else:
        work.lower_slope[k] = control_x / control_y
        work.upper_slope[k] = (dx - control_x) / (dy - control_y)
        for row in range(1, dy):
            t = row / (control_y + sqrt(control_y * control_y + (dy - 2 * control_y) * row))
            at = xs[first + row] = x + 2 * t * (1 - t) * control_x + t * t * dx
            if at < left:
                left = at
            elif at > right:
                right = at
    work.left[k], work.right[k] = left, right
