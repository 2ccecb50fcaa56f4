"""Between topologies and layouts, and the records that the kernels work on."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

from autodiag.diagram.topology import BRA, Topology
from autodiag.diagram.wiring import Line, Wiring
from autodiag.routing.exact import Arrangement, Minimum
from autodiag.routing.geometry import UNIT
from autodiag.routing.kernels.compiler import PLAIN, Engine
from autodiag.routing.kernels.cost import CROSSINGS, LOST_LOOPS, NEEDLESS, PIERCING, STUBS, update_cost
from autodiag.routing.kernels.randomness import STATES
from autodiag.routing.kernels.records import GENE, NONE, PROBLEM, WORKSPACE, Array, Gene
from autodiag.routing.layout import Layout, Routed, first_points, has_stub, point_count
from autodiag.routing.weights import TERMS, weights_named


class Encoding:
    """One topology as a problem record, with a workspace. Lines are numbered as in `wiring`."""

    def __init__(
        self,
        topology: Topology,
        wiring: Wiring,
        minimum: Minimum,
        weights: str,
        seed: int = 0,
        engine: Engine = PLAIN,
    ) -> None:
        self.topology, self.wiring, self.minimum, self.engine = topology, wiring, minimum, engine
        self._weights = weights_named(weights)
        self._first = first_points(topology)
        external = [k for k, line in enumerate(wiring) if {line.tail, line.head} & {BRA, topology.ket}]
        self._ends = {k: self._first[-1] + number for number, k in enumerate(external)}
        self.points = self._first[-1] + len(external)
        self.levels = topology.operators[-1].level + 1
        # The paper's grid for 14 vertices on three levels is 19 columns wide and two units tall.
        self.columns, self.top_row = round(self.points * 19 / 14), UNIT * (self.levels - 1)

        self.problems, self.workspaces = engine.records(PROBLEM, 1), engine.records(WORKSPACE, 1)
        self._describe()
        digest = hashlib.sha256(f"{topology.hash} {seed}".encode()).digest()
        self.seed = self.workspaces[0].random = 1 + int.from_bytes(digest) % STATES

    def _describe(self) -> None:
        topology, operators = self.topology, self.topology.operators
        nodes = [node for node, operator in enumerate(operators, 1) for _ in range(point_count(operator))]
        directions = [0] * len(nodes)
        for k in self._ends:
            line = self.wiring[k]
            nodes.append(line.head if topology.is_outside(line.tail) else line.tail)
            directions.append(1 if BRA in (line.tail, line.head) else -1)
        part_of = {node: number for number, part in enumerate(topology.parts) for node in part}
        _fill(
            self.problems[0],
            points=self.points,
            first_end=self._first[-1],
            lines=len(self.wiring),
            operators=len(operators),
            levels=self.levels,
            parts=len(topology.parts),
            most_loops=self.minimum.loops,
            fewest_crossings=self.minimum.crossings,
            string=topology.string - 1 if topology.string else NONE,
            columns=self.columns,
            top_row=self.top_row,
            keeps_wiring=int(topology.is_wired),
            weight=self._weights,
            operator_of=[node - 1 for node in nodes],
            level_of=[topology.operator(node).level for node in nodes],
            part_of=[part_of[node] for node in nodes],
            direction=directions,
            is_particle=[int(line.is_particle) for line in self.wiring],
            end_of=[self._ends.get(k, NONE) for k in range(len(self.wiring))],
            first=self._first[:-1],
            count=list(map(point_count, operators)),
            outgoing=[operator.outgoing for operator in operators],
            incoming=[operator.incoming for operator in operators],
            kind=[operator.spec.order for operator in operators],
            level=[operator.level for operator in operators],
            has_cross=[int(has_stub(operator)) for operator in operators],
        )

    def genes(self, count: int) -> Array:
        """Room for `count` genes. The first has the wiring, and its levels one unit apart."""
        genes = self.engine.records(GENE, count)
        self._wire(genes[0], self.wiring, UNIT)
        return genes

    def _wire(self, gene: Gene, wiring: Wiring, spacing: int) -> None:
        def point(k: int, node: int, vertex: int) -> int:
            return self._ends[k] if self.topology.is_outside(node) else self._first[node - 1] + vertex

        _fill(
            gene,
            tail=[point(k, line.tail, line.tail_vertex) for k, line in enumerate(wiring)],
            head=[point(k, line.head, line.head_vertex) for k, line in enumerate(wiring)],
            height=[spacing * level for level in reversed(range(self.levels))],
        )

    def follow(self, plan: Arrangement, gene: Gene, spacing: int) -> None:
        """Give the gene a plan's wiring, with levels `spacing` steps apart, and the workspace its order."""
        self._wire(gene, plan.wiring, spacing)
        _fill(self.workspaces[0], plan=[*chain(*plan.rows)], plan_start=[0, *accumulate(map(len, plan.rows))])

    def scale_needless(self, factor: float) -> None:
        """From now on the search charges a needless crossing so many times over. Reported costs do not."""
        self.problems[0].weight[NEEDLESS] = factor * self._weights[NEEDLESS]

    def _cost(self, genes: Array, number: int) -> float:
        self.engine.ready(update_cost)(self.problems, genes, self.workspaces, number)
        return float(genes[number].cost)

    def _face_right(self, genes: Array, number: int) -> None:
        """Of two mirror images that cost the same, take the one that leans right, so that all look alike."""
        cost, gene = self._cost(genes, number), genes[number]
        x, y = _whole(gene.x, self.points), _whole(self.workspaces[0].y, self.points)
        sway = _whole(gene.sway, len(self.wiring))
        offsets = [self.points * each - sum(x) for each in x]
        crosses = [p for p, op in zip(self._first[1:], self.topology.operators, strict=True) if has_stub(op)]
        lean = (
            sum(offsets[after - 1] for after in crosses),
            sum(offset * height for offset, height in zip(offsets, y, strict=True)),
            -sum(offsets[end] for k, end in self._ends.items() if not self.wiring[k].is_particle),
        )
        if lean < (0, 0, 0):
            _fill(gene, x=[-each for each in x], sway=[-each for each in sway])
            if self._cost(genes, number) > cost + 1e-9:
                _fill(gene, x=x, sway=sway)
                self._cost(genes, number)

    def _layout(self, gene: Gene) -> Layout:
        """The gene last costed, with its vertices and lines in order from the left."""
        work, lines = self.workspaces[0], len(self.wiring)
        x, y = (_from_zero(_whole(values, self.points)) for values in (gene.x, work.y))
        tails, heads = _whole(gene.tail, lines), _whole(gene.head, lines)
        bows = [*map(float, work.bow[:lines])]

        # An unpaired vertex and a cross keep their places at the end.
        ordered = []
        for first, last, operator in zip(self._first, self._first[1:], self.topology.operators, strict=False):
            paired = first + min(operator.outgoing, operator.incoming)
            ordered.append([*sorted(range(first, paired), key=x.__getitem__), *range(paired, last)])
        vertex = {p: number for points in ordered for number, p in enumerate(points)}

        def reading_order(k: int) -> tuple[float, int]:
            bulge = bows[k] / 4
            return x[tails[k]] + x[heads[k]] + bulge, y[tails[k]] + y[heads[k]]

        order = sorted(range(lines), key=reading_order)
        return Layout(
            wiring=tuple(
                Line(
                    self.wiring[k].tail, vertex.get(tails[k], 0), self.wiring[k].head, vertex.get(heads[k], 0)
                )
                for k in order
            ),
            heights=tuple(y[points[0]] for points in ordered),
            vertices=tuple(tuple(x[p] for p in points) for points in ordered),
            ends=tuple((x[self._ends[k]], y[self._ends[k]]) if k in self._ends else None for k in order),
            bends=tuple((-bows[k] if self.wiring[k].is_particle else bows[k]) + 0.0 for k in order),
        )

    def routed(self, genes: Array, number: int, router: str) -> Routed:
        """A gene, turned to face right, as a layout with its cost."""
        self._face_right(genes, number)
        return self._report(self._layout(genes[number]), genes[number], router)

    def _report(self, layout: Layout, gene: Gene, router: str) -> Routed:
        amounts = [*map(float, self.workspaces[0].amount)]
        weighted = zip(TERMS, amounts, self._weights, strict=True)
        costs = {key: round(amount * weight, 6) + 0.0 for key, amount, weight in weighted}
        crossings = int(amounts[CROSSINGS])
        is_fair = not any(amounts[term] for term in (LOST_LOOPS, PIERCING, STUBS))
        proven = is_fair and self.minimum.is_proven and crossings == self.minimum.crossings
        return Routed(self.topology, layout, costs, int(gene.loops), crossings, router, proven=proven)

    def costed(self, layout: Layout, router: str) -> Routed:
        """A layout of this wiring with its cost, measured on the curves that it has."""
        heights = {op.level: y for op, y in zip(self.topology.operators, layout.heights, strict=True)}
        ends = [end for end in layout.ends if end]
        levels = self.problems[0].level_of[self._first[-1] :]
        genes = self.genes(1)
        _fill(
            genes[0],
            x=[x for xs in layout.vertices for x in xs] + [x for x, _ in ends],
            rise=[0] * self._first[-1]
            + [abs(y - heights[at]) for (_, y), at in zip(ends, levels, strict=False)],
            height=list(heights.values()),
        )
        lines = zip(layout.wiring, layout.bends, strict=True)
        _fill(self.workspaces[0], bow=[-bend if line.is_particle else bend for line, bend in lines])
        _fill(self.problems[0], keeps_bows=1)
        self._cost(genes, 0)
        return self._report(layout, genes[0], router)


def _fill(record: Any, **fields: object) -> None:
    """Set fields of a record; a list fills the start of an array."""
    for name, value in fields.items():
        if isinstance(value, list):
            getattr(record, name)[: len(value)] = value
        else:
            setattr(record, name, value)


def _whole(values: Sequence[int], count: int) -> list[int]:
    return [*map(int, values[:count])]


def _from_zero(values: list[int]) -> list[int]:
    least = min(values)
    return [value - least for value in values]
