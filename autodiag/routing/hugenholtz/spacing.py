"""The room that a Hugenholtz diagram needs between its dots and lines to keep an order from left to right.

The unknowns are each dot's x, then each line's bow, then how far each external line, or leg, reaches. A
line's x at any height is linear in them, so each distance is a row that multiplies them.
"""

from __future__ import annotations

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from autodiag.routing.hugenholtz.order import Graph, Order, Place

Array = NDArray[np.float64]

_RISE, _ONLY_RISE, _RISE_FOR_LEGS = 4.0, 5.0, 6.5
"""From one level to the next, in grid steps: usually, if there are only two, and if legs enter from both."""
_LEG = 2.75
"""The height of a leg."""
_LINE_ROOM, _DOT_ROOM = 1.1, 3.0
"""Between two lines, which a label must fit, and between two dots."""
_LEG_ROOM, _LEG_GAP = 1.6, 0.75
"""From the end of a leg to the other lines of its dot, and from a leg to any other line."""
_SAMPLES = np.array([0.08, 0.3, 0.5, 0.7, 0.92])
_LEG_SAMPLES = np.linspace(0, 1, len(_SAMPLES))
"""Where the room is measured between two levels, and along a leg, whose tip must stay clear too."""
_DY = 0.01


class Arc(NamedTuple):
    """A line or a leg: the heights of its ends, and the rows that give their x and its bow."""

    top: float
    bottom: float
    upper: Array
    lower: Array
    bow: Array


class Spacing(NamedTuple):
    """What keeps an order: `apart @ x >= room`, with one row for each place where two things are compared."""

    apart: Array
    room: Array
    slope: Array
    """Of the lines there, against the vertical."""


def level_heights(graph: Graph) -> list[float]:
    """Of each level, from the top."""
    up, down = ({at for at, legs in zip(graph.levels, graph.legs, strict=True) if legs[k]} for k in (0, 1))
    usual = _ONLY_RISE if graph.levels[-1] == 1 else _RISE
    rises = [_RISE_FOR_LEGS if k in down and k + 1 in up else usual for k in range(graph.levels[-1])]
    return list(accumulate((_stretch(graph) * rise for rise in reversed(rises)), initial=0.0))[::-1]


def arcs_of(graph: Graph, heights: list[float]) -> list[Arc]:
    dots = len(graph.levels)
    unit = np.eye(dots + len(graph.lines) + sum(map(sum, graph.legs)))
    y, leg = [heights[level] for level in graph.levels], _LEG * _stretch(graph)
    arcs = [Arc(y[a], y[b], unit[a], unit[b], unit[dots + k]) for k, (a, b) in enumerate(graph.lines)]
    for dot, (up, down) in enumerate(graph.legs):
        for k in range(up + down):
            end = unit[dot] + unit[dots + len(arcs)]
            arcs.append(
                Arc(y[dot] + leg, y[dot], end, unit[dot], 0 * end)
                if k < up
                else Arc(y[dot], y[dot] - leg, unit[dot], end, 0 * end)
            )
    return arcs


def spacing_of(graph: Graph, order: Order, arcs: list[Arc], heights: list[float]) -> Spacing:
    top, bottom, upper, lower, bow = map(np.array, zip(*arcs, strict=True))

    def at(which: NDArray[np.intp] | list[int], y: Array) -> Array:
        t = ((top[which] - y) / (top[which] - bottom[which]))[..., None]
        rows: Array = (1 - t) * upper[which] + t * lower[which] + 4 * t * (1 - t) * bow[which]
        return rows

    unit = np.eye(upper.shape[1])
    apart, room = [], []
    for row, y in zip(order.rows, heights, strict=True):
        xs = np.array([unit[k] if is_dot else at([k], np.array(y))[0] for is_dot, k in row])
        apart.append(np.diff(xs, axis=0))
        room.append(np.array([_DOT_ROOM if a.is_dot and b.is_dot else _LINE_ROOM for a, b in pairwise(row)]))

    slope = [0 * rows for rows in apart]

    pairs = [pair for level in range(-1, len(heights)) for pair in _neighbours(graph, order, level)]
    if pairs:
        level, left, right = np.array(pairs).T
        ceiling = np.array([*heights, np.inf])[level]
        floor = np.array([*heights, -np.inf])[level + 1]
        high = np.minimum(np.minimum(top[left], top[right]), ceiling)
        low = np.maximum(np.maximum(bottom[left], bottom[right]), floor)
        has_leg = np.maximum(left, right) >= len(graph.lines)
        t = np.where(has_leg, _LEG_SAMPLES[:, None], _SAMPLES[:, None])
        y = high + t * (low - high)
        # Lines that meet at a dot may close in on each other towards it.
        meet_above = (top[left] == high) & (upper[left] == upper[right]).all(axis=1)
        meet_below = (bottom[left] == low) & (lower[left] == lower[right]).all(axis=1)
        meet = meet_above | meet_below
        away = np.where(meet_above, t, 1 - t)
        taper = np.where(has_leg, away, away * (1.3 - 0.3 * away))
        taper = np.where(meet_above & meet_below, 4 * t * (1 - t), np.where(meet, taper, 1))
        kept = np.broadcast_to(high > low, y.shape)
        on_left, on_right = at(left, y), at(right, y)
        apart.append((on_right - on_left)[kept])
        slope.append((at(left, y + _DY) + at(right, y + _DY) - on_left - on_right)[kept] / (2 * _DY))
        room.append((taper * np.where(has_leg, np.where(meet, _LEG_ROOM, _LEG_GAP), _LINE_ROOM))[kept])
    return Spacing(np.concatenate(apart), np.concatenate(room), np.concatenate(slope))


def _neighbours(graph: Graph, order: Order, level: int) -> list[tuple[int, int, int]]:
    """(level, left, right) for each two arcs that keep their order between this level and the next."""
    above, below = (
        {place: k for k, place in enumerate(order.rows[at])} if 0 <= at < len(order.rows) else {}
        for at in (level, level + 1)
    )
    ends = {
        k: (
            above.get(Place(False, k), above.get(Place(True, a), 0)),
            below.get(Place(False, k), below.get(Place(True, b), 0)),
        )
        for k, (a, b) in enumerate(graph.lines)
        if graph.levels[a] <= level < graph.levels[b]
    }
    lines = sorted(ends, key=ends.__getitem__)
    pairs = {(a, b) for k, a in enumerate(lines) for b in lines[k + 1 :] if ends[a][1] <= ends[b][1]}
    firsts = list(accumulate(map(sum, graph.legs), initial=len(graph.lines)))
    for side, row in enumerate((above, below)):
        # Legs stand beside their dot's lines: on the open side, or else half on each.
        keys: dict[int, tuple[int, int]] = {k: (ends[k][side], 0) for k in lines}
        for (is_dot, dot), place in row.items():
            if is_dot:
                up = graph.legs[dot][0]
                legs = (
                    range(firsts[dot], firsts[dot] + up) if side else range(firsts[dot] + up, firsts[dot + 1])
                )
                is_first, is_last = place == 0, place == len(row) - 1
                on_left = len(legs) // 2 if is_first == is_last else len(legs) * is_first
                keys |= {leg: (place, -1 if k < on_left else 1) for k, leg in enumerate(legs)}
        ranked = sorted(keys, key=keys.__getitem__)
        pairs |= {
            (a, b) for k, a in enumerate(ranked) for b in ranked[k + 1 :] if a not in ends or b not in ends
        }
    return [(level, a, b) for a, b in sorted(pairs)]


def _stretch(graph: Graph) -> float:
    """How much taller than usual to draw, so that a fan of many lines, or a row of many dots, is not flat."""
    fans = (
        legs[side] + [line[1 - side] for line in graph.lines].count(dot)
        for dot, legs in enumerate(graph.legs)
        for side in (0, 1)
    )
    return max(4, *fans, max(map(graph.levels.count, graph.levels)) + 2) / 4
