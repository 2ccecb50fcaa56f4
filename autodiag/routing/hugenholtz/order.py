"""The left-to-right orders of a Hugenholtz diagram's dots and lines, those with the fewest crossings first.

The search sweeps downward and places one dot at a time, choosing which lines pass on its left. Lines cross
only when a dot forces them to, and lines that leave one dot have no order until a dot parts them. Any
drawing can be brought into that form without a new crossing, so the best of these orders is the best of all.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, groupby, product
from math import prod
from typing import NamedTuple

MAX_VISITS = 150
"""How often the search goes on from one number of placed dots. Past this it may miss the best order."""
MAX_CHOICES = 300
"""With more ways than this to pass a dot, only those that cross no passing lines are tried."""

_WEAVING, _HEMMED_IN = 6, 3
"""How much worse than an uneven fan it looks when a line changes sides, or external lines are enclosed."""

_Lines = int
"""A set of lines, one bit each."""


class Graph(NamedTuple):
    """All that a Hugenholtz layout depends on. Dots count from 0, and arrows do not matter."""

    levels: tuple[int, ...]
    lines: tuple[tuple[int, int], ...]
    """The upper and the lower dot of each summed line, sorted."""
    legs: tuple[tuple[int, int], ...]
    """For each dot, how many external lines go up and how many down."""


class Place(NamedTuple):
    """A dot, or a line that passes its level."""

    is_dot: bool
    number: int


class Order(NamedTuple):
    crossings: int
    flaws: int
    """How unevenly the lines pass the dots."""
    rows: list[list[Place]]
    """What stands on each level, from left to right."""


class _Sweep(NamedTuple):
    """The lines that cross the sweep, from left to right, in sets that have no order yet."""

    passed: tuple[_Lines, ...] = ()
    """Those up to the last dot that was placed on this level."""
    ahead: tuple[_Lines, ...] = ()
    placed: int = 0
    """The dots, one bit each."""
    sides: tuple[_Lines, _Lines] = (0, 0)
    """The lines that passed the last dot on its left and on its right."""


class _Step(NamedTuple):
    dot: int
    left: tuple[_Lines, ...]
    right: tuple[_Lines, ...]
    """Empty until the last dot of a level."""


def orders(graph: Graph) -> Iterator[Order]:
    """By their crossings, and then by their flaws. Of two mirror images, one is left out."""
    tickets = count()
    queue: list[tuple[int, int, int, int, _Sweep, tuple[_Step, ...]]] = [(0, 0, 0, 0, _Sweep(), ())]
    seen: set[_Sweep] = set()
    visits: Counter[int] = Counter()
    mirrored: list[list[list[int | tuple[int, int]]]] = []
    while queue:
        crossings, flaws, _, _, sweep, steps = heappop(queue)
        if len(steps) == len(graph.levels):
            rows = _rows(graph, steps)
            outline = [[number if is_dot else graph.lines[number] for is_dot, number in row] for row in rows]
            if outline not in mirrored:
                mirrored.append([row[::-1] for row in outline])
                yield Order(crossings, flaws, rows)
        elif sweep not in seen and visits[len(steps)] < MAX_VISITS:
            seen.add(sweep)
            visits[len(steps)] += 1
            for crossed, flawed, after, step in _moves(graph, sweep, graph.levels[len(steps)]):
                key = crossings + crossed, flaws + flawed, -len(steps), next(tickets)
                heappush(queue, (*key, after, (*steps, step)))


def _moves(graph: Graph, sweep: _Sweep, level: int) -> Iterator[tuple[int, int, _Sweep, _Step]]:
    """Each way to place one more dot, after the crossings and the flaws that it adds."""
    dots = [dot for dot, at in enumerate(graph.levels) if at == level and not sweep.placed >> dot & 1]
    is_first, is_last = len(dots) == graph.levels.count(level), len(dots) == 1
    passing = sum(1 << k for k, (_, lower) in enumerate(graph.lines) if graph.levels[lower] > level)
    choices = _choices(graph, [lines & passing for lines in sweep.ahead])
    for dot in dots:
        leaving = sum(1 << k for k, (upper, _) in enumerate(graph.lines) if upper == dot)
        ending = sum(1 << k for k, (_, lower) in enumerate(graph.lines) if lower == dot)
        for left in choices:
            crossed = ended = stayed = right = 0
            for lines in sweep.ahead:
                stays = lines & ~left & ~ending
                crossed += (lines & left).bit_count() * (ended + stayed)
                crossed += (lines & ending).bit_count() * stayed
                ended += (lines & ending).bit_count()
                stayed += stays.bit_count()
                right |= stays
            on_left = tuple([lines & left for lines in sweep.ahead if lines & left])
            ahead = tuple([lines & right for lines in sweep.ahead if lines & right])
            passed = (*sweep.passed, *on_left, leaving) if leaving else (*sweep.passed, *on_left)
            hemmed_in = any(graph.legs[dot]) and bool(left or not is_first) and bool(right or not is_last)
            flaws, sides = _HEMMED_IN * hemmed_in, (0, 0)
            if is_first and is_last:
                weaving = left & sweep.sides[1] | right & sweep.sides[0]
                flaws += _WEAVING * weaving.bit_count() + abs(left.bit_count() - stayed)
                sides = left, right
            placed = sweep.placed | 1 << dot
            after = _Sweep((), passed + ahead, placed, sides) if is_last else _Sweep(passed, ahead, placed)
            yield crossed, flaws, after, _Step(dot, on_left, ahead if is_last else ())


def _choices(graph: Graph, passing: Sequence[_Lines]) -> list[_Lines]:
    """The sets of lines that may pass on the left. Of parallel lines, the first ones do."""
    parallels = [
        list(parallel)
        for lines in passing
        for _, parallel in groupby(_members(lines), graph.lines.__getitem__)
    ]
    if prod(len(parallel) + 1 for parallel in parallels) > MAX_CHOICES:
        parallels = [[line for parallel in parallels for line in parallel]]
    firsts = [
        [sum(1 << line for line in parallel[:k]) for k in range(len(parallel) + 1)] for parallel in parallels
    ]
    return list(map(sum, product(*firsts)))


def _rows(graph: Graph, steps: Sequence[_Step]) -> list[list[Place]]:
    """Lines that have no order on one level take the one that they have on the next."""
    rows: list[list[Place]] = []
    below: dict[int, tuple[int, int]] = {}

    def passing(side: Sequence[_Lines]) -> list[Place]:
        return [Place(False, k) for lines in side for k in sorted(_members(lines), key=below.__getitem__)]

    for _, level in groupby(reversed(steps), lambda step: graph.levels[step.dot]):
        row: list[Place] = []
        for dot, left, right in reversed(list(level)):
            row += [*passing(left), Place(True, dot), *passing(right)]
        place = {item: k for k, item in enumerate(row)}
        below = {
            line: (place.get(Place(False, line), place.get(Place(True, lower), 0)), line)
            for line, (_, lower) in enumerate(graph.lines)
        }
        rows.insert(0, row)
    return rows


def _members(lines: _Lines) -> list[int]:
    return [line for line in range(lines.bit_length()) if lines >> line & 1]
