"""Left-to-right orders on each level with few crossings, found by an exact sweep from the top down.

A line may be any curve that never turns back in time, so two lines must cross between two levels exactly
when their order differs on them. No line may pass between the vertices of one operator.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from random import Random

BARYCENTRE_SWEEPS = 6

LevelOrder = tuple[int, ...]
"""What stands on one level, from the left: a vertex as its number, and a line k that passes by as ~k."""
_Gap = tuple[tuple[int, int], ...]
"""The lines between two levels from the left, as (rank, line). Those in no order yet share a rank."""


class OutOfSteps(Exception):
    """A search has used up its budget."""


@dataclass
class StepBudget:
    """Counts steps and not seconds, so that a result is the same on every machine."""

    steps: int

    def spend(self, steps: int = 1) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfSteps


@dataclass
class Ordering:
    """The orders of one graph. Vertices are any distinct numbers from 0 up."""

    levels: Sequence[Sequence[Sequence[int]]]
    """From the top: each level's operators, each as its vertices."""
    lines: Mapping[int, tuple[int, int]]
    """The upper and the lower vertex of each line."""
    part_of: Mapping[int, int]
    """The connected part of each vertex. Parts stand side by side, in this order."""
    after: Mapping[int, int] = field(default_factory=dict)
    """For a vertex, one on its level that may be taken to stand left of it, because the two are alike."""

    def __post_init__(self) -> None:
        self._below: dict[int, list[int]] = {vertex: [] for vertex in self.part_of}
        for k, (upper, _) in self.lines.items():
            self._below[upper].append(k)
        self._failed: dict[tuple[int, _Gap], int] = {}

    def find(
        self, crossings: int, budget: StepBudget, random: Random | None = None
    ) -> list[LevelOrder] | None:
        """A row for each level with at most so many crossings, or None if there is none.

        With `random` it is any one of them, and otherwise the first.
        """
        rows = self._descend(0, (), crossings, budget, random)
        return rows and self._untied(rows)

    def _descend(
        self, level: int, gap: _Gap, crossings: int, budget: StepBudget, random: Random | None
    ) -> list[LevelOrder] | None:
        if level == len(self.levels):
            return []
        state = level, tuple([(rank, self.lines[k][1]) for rank, k in gap])
        if self._failed.get(state, -1) >= crossings:
            return None
        for row, spent in self._rows(level, gap, crossings, budget, random):
            rest = self._descend(level + 1, self._gap_below(row, gap), crossings - spent, budget, random)
            if rest is not None:
                return [row, *rest]
        self._failed[state] = crossings
        return None

    def _rows(
        self, level: int, gap: _Gap, crossings: int, budget: StepBudget, random: Random | None
    ) -> Iterator[tuple[LevelOrder, int]]:
        """Each order of a level that the lines above it can reach, with the crossings that this takes.

        Sets of lines are bit masks of their places in `gap`. Lines that pass between the same two operators
        keep their order, since they can as well cross further down.
        """
        block_of = {vertex: block for block in self.levels[level] for vertex in block}
        arriving: dict[int, list[int]] = {vertex: [] for vertex in block_of}
        own = dict.fromkeys(block_of, 0)
        part, place_of = dict(self.part_of), {}
        for place, (rank, k) in enumerate(gap):
            item = self.lines[k][1]
            if item not in block_of:
                item, part[~k], place_of[~k] = ~k, part[item], place
            arriving.setdefault(item, []).append((1 << rank) - 1)
            own[item] = own.get(item, 0) | 1 << place
        items = list(own)
        if random:
            random.shuffle(items)

        stack: list[tuple[LevelOrder, list[int], int, int]] = [((), items, (1 << len(gap)) - 1, 0)]
        while stack:
            row, items, waiting, spent = stack.pop()
            if not items:
                yield row, spent
                continue
            budget.spend(len(items) // 4 + 1)
            last = row[-1] if row else None
            choices = [item for item in items if item in block_of[last]] if last in block_of else []
            if not choices:
                first = min([part[item] for item in items])
                choices = [item for item in items if part[item] == first]
                if max(choices) < 0:
                    choices = [min(choices, key=place_of.__getitem__)]
                elif last in place_of:
                    choices = [item for item in choices if item >= 0 or place_of[item] > place_of[last]]
            for item in choices:
                rest, total = waiting & ~own[item], spent
                for further_left in arriving[item]:
                    total += (further_left & rest).bit_count()
                if total <= crossings and self.after.get(item) not in items:
                    stack.append(((*row, item), [other for other in items if other != item], rest, total))

    def _gap_below(self, row: LevelOrder, gap: _Gap) -> _Gap:
        """A line's rank is the place of the first line that it is tied with."""
        old_rank = {~k: rank for rank, k in gap}
        below: list[tuple[int, int]] = []
        rank, before = 0, None
        for item in row:
            if item >= 0 or old_rank[item] != before:
                rank = len(below)
            before = old_rank.get(item)
            below += [(rank, k) for k in (self._below[item] if item >= 0 else (~item,))]
        return tuple(below)

    def _untied(self, rows: list[LevelOrder]) -> list[LevelOrder]:
        """Put lines that leave one vertex side by side in the order that they have further down."""
        for level in reversed(range(len(rows) - 1)):
            place = {item: at for at, item in enumerate(rows[level + 1])}
            key = {i: place.get(i, place.get(self.lines[~i][1], 0)) for i in rows[level] if i < 0}
            runs = groupby(rows[level], key=lambda item: item if item >= 0 else ~self.lines[~item][0])
            rows[level] = tuple(item for _, run in runs for item in sorted(run, key=lambda i: key.get(i, 0)))
        return rows


def barycentre_rows(graph: Ordering, random: Random) -> list[LevelOrder]:
    """An order with few crossings, but no proof, for a graph that is too large for `Ordering.find`.

    From a random order, each level in turn is sorted by the mean places of its neighbours.
    """
    level_of = {v: level for level, blocks in enumerate(graph.levels) for block in blocks for v in block}
    blocks = [[list(block) for block in level] for level in graph.levels]
    part = dict(graph.part_of)
    neighbours: list[dict[tuple[int, int], list[int]]] = [{} for _ in blocks]
    for k, (upper, lower) in graph.lines.items():
        part[~k] = part[upper]
        passed = range(level_of[upper] + 1, level_of[lower])
        for level in passed:
            blocks[level].append([~k])
        stops = [upper, *(~k for _ in passed), lower]
        for level, (above, below) in enumerate(pairwise(stops), level_of[upper]):
            neighbours[level].setdefault((above, +1), []).append(below)
            neighbours[level + 1].setdefault((below, -1), []).append(above)

    places = [{item: random.random() for block in level for item in block} for level in blocks]
    for way in (-1, +1) * BARYCENTRE_SWEEPS:
        for level in range(len(blocks))[::-way]:
            wish = dict(places[level])
            for item in wish:
                if others := neighbours[level].get((item, way)):
                    wish[item] = sum(places[level + way][other] for other in others) / len(others)
            for block in blocks[level]:
                block.sort(key=wish.__getitem__)
            blocks[level].sort(
                key=lambda block: (part[block[0]], sum(map(wish.__getitem__, block)) / len(block))
            )
            row = [item for block in blocks[level] for item in block]
            places[level] = {item: (place + 0.5) / len(row) for place, item in enumerate(row)}
    return [tuple(level) for level in places]
