"""A diagram without labels or coordinates, in canonical form, and the hash that names it."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, groupby
from typing import Literal

from autodiag.diagram.canonical import Matrix, smallest_order
from autodiag.diagram.paths import Exchange, Paths, checked, cut_at, exchanged, exchanges, in_order, orbit
from autodiag.errors import AutoDiagError, LimitError
from autodiag.limits import MAX_OPERATORS
from autodiag.operators.kinds import kind_named
from autodiag.operators.operator import Excitation, Operator
from autodiag.tensors.indices import HOLE, PARTICLE, Space

BRA = 0
"""The node above all operators, where external lines that go up end."""

DIAGONAL_BLOCKS, OFF_DIAGONAL_BLOCKS = frozenset({"oo", "vv"}), frozenset({"ov", "vo"})
"""Of the Fock matrix."""
_OPERATOR_TEXT = re.compile(r"([A-Z][A-Za-z]*\+?)(\d),(\d)@(\d\d?)", re.ASCII)
_LINES_TEXT = re.compile(r"(\d\d?)>(\d\d?)x(\d)", re.ASCII)
_PATH_TEXT = re.compile(r"\d\d?(?:>\d\d?)+", re.ASCII)


@dataclass(frozen=True)
class Topology:
    """Operators in time order, latest first, and how many lines run from each node to each other one.

    Node 0 is the bra, nodes 1 to n are the operators as a pattern numbers them, and node n + 1 is the
    ket. `matrix[tail][head]` counts lines, so a particle has `tail > head` and a hole `tail < head`.
    Make one with `Topology.of`, which finds the canonical form. It is an antisymmetrised diagram;
    `with_paths` makes a closed-shell one of it, which also fixes the lines that meet at each vertex.
    """

    operators: tuple[Operator, ...]
    matrix: tuple[tuple[int, ...], ...]
    symmetry: int = field(compare=False)
    """How many reorderings of like operators leave the diagram as it is."""
    paths: Paths | None = None
    """A closed-shell diagram's loops and open paths, the least under those of its parent's symmetries."""
    parent: Topology | None = field(default=None, compare=False, repr=False)
    """The antisymmetrised diagram that a closed-shell one comes from."""

    def __hash__(self) -> int:
        # The lines nearly always tell two apart, and hashing the operators takes several times as long.
        return hash((self.matrix, self.paths))

    @classmethod
    def of(cls, operators: Sequence[Operator], matrix: Matrix) -> Topology:
        """The canonical topology of operators in any order, with `matrix` numbered as they are."""
        return cls.renumbered(operators, matrix)[0]

    @classmethod
    def renumbered(cls, operators: Sequence[Operator], matrix: Matrix) -> tuple[Topology, list[int]]:
        """As `of`, together with the given number of each node of the result.

        Only the levels of interactions and strings are read, and only for their order: de-excitations
        commute past everything to the top level, and excitations to the bottom one.
        """
        if len(operators) > MAX_OPERATORS:
            raise LimitError(f"{len(operators)} operators are past the limit of {MAX_OPERATORS} in a diagram")
        placed = _on_levels(operators)
        keys = sorted((operator.order, node) for node, operator in enumerate(placed, 1))
        cells = [[node for _, node in like] for _, like in groupby(keys, key=lambda pair: pair[0])]
        order, symmetry = smallest_order(matrix, [[BRA], *cells, [len(placed) + 1]])
        topology = cls(
            tuple([placed[node - 1] for node in order[1:-1]]),
            tuple([tuple([matrix[tail][head] for head in order]) for tail in order]),
            symmetry,
        )
        return topology, order

    @classmethod
    def parse(cls, text: str) -> Topology:
        """The topology whose `serial` is `text`."""
        operator_text, line_text, path_text = f"{text}||".split("|")[:3]
        operators = [
            Operator.with_lines(kind_named(kind), int(outgoing), int(incoming), int(level))
            for kind, outgoing, incoming, level in _OPERATOR_TEXT.findall(operator_text)
        ][: MAX_OPERATORS + 1]
        counts = {(int(tail), int(head)): int(count) for tail, head, count in _LINES_TEXT.findall(line_text)}
        nodes = range(len(operators) + 2)
        topology = cls.of(operators, [[counts.get((tail, head), 0) for head in nodes] for tail in nodes])
        if operators and text.startswith(topology.serial):
            topology.check()
            if paths := _PATH_TEXT.findall(path_text):
                topology = topology.with_paths([[int(node) for node in path.split(">")] for path in paths])
        if not operators or topology.serial != text:
            raise AutoDiagError(f"{text[:80]!r} is not a topology in canonical form")
        return topology

    def with_paths(self, paths: Iterable[Sequence[int]]) -> Topology:
        """The closed-shell diagram with these loops and open paths, each given as its nodes.

        A spin line ends at a bare string, so a loop that passes one twice counts as two.
        """
        parent = self.parent or self
        parent.check_spin_free()
        given = checked(paths, self.matrix)
        pieces = [piece for path in given for piece in cut_at(path, self.string)]
        return parent.with_least(orbit(in_order(pieces, self.ket), parent.exchanges, exchanged))

    def with_least(self, like: Collection[Paths]) -> Topology:
        """The closed-shell diagram of `like`: all that one set of paths becomes under `exchanges`."""
        return Topology(self.operators, self.matrix, self.symmetry // len(like), min(like), self)

    @property
    def closed_shell(self) -> bool:
        return self.paths is not None

    @property
    def is_wired(self) -> bool:
        """Whether it fixes which lines meet at each vertex, so that a drawing has no choice of wiring."""
        return self.paths is not None

    @property
    def keeps_particles(self) -> bool:
        """Whether every operator does, so that the diagram has closed-shell forms."""
        return all(operator.outgoing == operator.incoming for operator in self.operators)

    def check_spin_free(self) -> None:
        """Raise `AutoDiagError` unless the diagram has closed-shell forms."""
        if not self.keeps_particles:
            raise not_spin_free(next(op.name for op in self.operators if op.outgoing != op.incoming))

    @cached_property
    def exchanges(self) -> list[Exchange]:
        """Reorderings of like operators whose products are all those that leave the lines as they are."""
        if self.parent:
            return self.parent.exchanges
        return exchanges(self.matrix, ["bra", *self.operators, "ket"]) if self.symmetry > 1 else []

    def check(self) -> None:
        """Raise `AutoDiagError` unless Wick's theorem allows these lines. `of` trusts its caller."""
        for node, operator in enumerate(self.operators, 1):
            lines = sum(self.matrix[node]), sum(row[node] for row in self.matrix)
            if lines != (operator.outgoing, operator.incoming):
                raise AutoDiagError(f"{operator.name} cannot have {lines[0]} lines out and {lines[1]} in")
        if any(self.matrix[node][node] for node in range(self.ket + 1)):
            raise AutoDiagError("a line cannot return to the operator that it leaves")
        strings = sum(operator.is_string for operator in self.operators)
        if strings and (strings > 1 or any(self.bra_lines + self.ket_lines)):
            raise AutoDiagError("a bare string has all of a diagram's external lines, and none is left open")
        for above, below, _, _ in self.pairs():
            if (above, below) == (BRA, self.ket):
                raise AutoDiagError("every line must touch an operator")
            if above != BRA and self.operator(above).is_excitation:
                raise AutoDiagError(f"{self.operator(above).name} cannot have a line below it")
            if below != self.ket and self.operator(below).is_deexcitation:
                raise AutoDiagError(f"{self.operator(below).name} cannot have a line above it")
            if (
                above != BRA
                and below != self.ket
                and self.operator(above).level == self.operator(below).level
            ):
                raise AutoDiagError("no line joins two operators on one level")

    @cached_property
    def ket(self) -> int:
        """The node below all operators, where external lines that go down end."""
        return len(self.operators) + 1

    def operator(self, node: int) -> Operator:
        return self.operators[node - 1]

    def is_outside(self, node: int) -> bool:
        return not BRA < node < self.ket

    @cached_property
    def string(self) -> int | None:
        """The node of the bare string, in a diagram of a density."""
        return next((node for node, operator in enumerate(self.operators, 1) if operator.is_string), None)

    def side(self, tail: int, head: int) -> Literal["upper", "lower", None]:
        """Which index of the result a line is: None if it is summed."""
        if tail == self.string or head in (BRA, self.ket):
            return "upper"
        return "lower" if head == self.string or tail in (BRA, self.ket) else None

    def lines(self) -> list[tuple[int, int, int]]:
        """(tail, head, count) for each two nodes with lines from the one to the other."""
        return [(t, h, count) for t, row in enumerate(self.matrix) for h, count in enumerate(row) if count]

    def pairs(self) -> Iterator[tuple[int, int, int, int]]:
        """(upper node, lower node, particles, holes) for each two nodes that lines join."""
        for above, below in combinations(range(self.ket + 1), 2):
            if self.matrix[below][above] or self.matrix[above][below]:
                yield above, below, self.matrix[below][above], self.matrix[above][below]

    def contractions(self) -> Iterator[tuple[int, int, int, int]]:
        """As `pairs`, between operators only."""
        return (pair for pair in self.pairs() if pair[0] != BRA and pair[1] != self.ket)

    @property
    def bra_lines(self) -> Excitation:
        """How many external particles and holes go up."""
        return Excitation(sum([row[BRA] for row in self.matrix]), sum(self.matrix[BRA]))

    @property
    def ket_lines(self) -> Excitation:
        """How many external particles and holes go down."""
        return Excitation(sum(self.matrix[-1]), sum([row[-1] for row in self.matrix]))

    @cached_property
    def parts(self) -> tuple[frozenset[int], ...]:
        """The operators of each connected part."""
        part_of = {node: frozenset([node]) for node in range(1, self.ket)}
        for above, below, _, _ in self.contractions():
            joined = part_of[above] | part_of[below]
            part_of.update(dict.fromkeys(joined, joined))
        return tuple(dict.fromkeys(part_of.values()))

    @cached_property
    def fock_blocks(self) -> frozenset[str]:
        """The blocks of f that it holds, such as `ov`."""
        return frozenset(
            line_space(node, self.matrix[node].index(1))
            + line_space([r[node] for r in self.matrix].index(1), node)
            for node, operator in enumerate(self.operators, 1)
            if operator.spec.is_fock
        )

    def mirrored(self) -> Topology:
        """The particle-hole mirror image: every arrow reversed."""
        operators = [Operator(op.spec, op.incoming, op.outgoing, op.level) for op in self.operators]
        return self._reversed(operators, range(self.ket + 1))

    def adjoint(self) -> Topology:
        """The Hermitian conjugate: upside down, with T and T†, L and R, and the bra and ket exchanged."""
        operators = [operator.adjoint() for operator in reversed(self.operators)]
        return self._reversed(operators, range(self.ket, -1, -1))

    def _reversed(self, operators: Sequence[Operator], nodes: Sequence[int]) -> Topology:
        """The diagram of `operators`, which stand for these `nodes`, with every arrow reversed."""
        matrix = [[self.matrix[head][tail] for head in nodes] for tail in nodes]
        topology, order = Topology.renumbered(operators, matrix)
        if self.paths is None:
            return topology
        new = {nodes[given]: node for node, given in enumerate(order)}
        return topology.with_paths([new[node] for node in reversed(path)] for path in self.paths)

    @cached_property
    def serial(self) -> str:
        """The text that is hashed, such as `F1,1@0 T1,1@1|1>2x1 2>1x1`."""
        if self.parent and self.paths:
            return f"{self.parent.serial}|{' '.join('>'.join(map(str, path)) for path in self.paths)}"
        operators = (f"{op.kind}{op.outgoing},{op.incoming}@{op.level}" for op in self.operators)
        lines = (f"{tail}>{head}x{count}" for tail, head, count in self.lines())
        return f"{' '.join(operators)}|{' '.join(lines)}"

    @cached_property
    def hash(self) -> str:
        return hashlib.sha256(self.serial.encode("ascii")).hexdigest()[:16]

    @cached_property
    def product(self) -> str:
        """The operators alone, such as `V T1 T2`."""
        return " ".join(operator.name for operator in self.operators)

    @cached_property
    def pattern(self) -> str:
        """The contraction pattern that matches this diagram alone, such as `<2| V T2 (1-2:ph)`."""
        if self.parent and self.paths:
            names = ["bra", *map(str, range(1, self.ket)), "ket"]
            paths = ", ".join("-".join(names[node] for node in path) for path in self.paths)
            return f"{self.parent.pattern} {{{paths}}}"
        product, named = self.product, list(self.contractions())
        # With one interaction the levels follow from the kinds, and need not be written.
        if sum(operator.is_timed for operator in self.operators) > 1:
            levels = groupby(self.operators, key=lambda operator: operator.level)
            product = " / ".join(" ".join(operator.name for operator in level) for _, level in levels)
            if self.operators[-1].level == 0:
                product += " /"
            # With lines both up and down, the contractions do not tell which operator has which.
            if any(self.bra_lines) and any(self.ket_lines):
                named = [pair for pair in self.pairs() if pair[1] != self.ket]
        lines = ", ".join(f"{i or 'bra'}-{j}:{'p' * p}{'h' * h}" for i, j, p, h in named)
        bracket = f" ({lines})" if len(self.operators) > 1 else ""
        ket = f" |{self.ket_lines.name}>" if any(self.ket_lines) else ""
        return f"<{self.bra_lines.name}| {product}{bracket}{ket}"


def line_space(tail: int, head: int) -> Space:
    """A line that runs upward is a particle."""
    return PARTICLE if tail > head else HOLE


def not_spin_free(cause: str) -> AutoDiagError:
    """The refusal of a closed-shell form, for an operator or a state that changes the number of particles."""
    return AutoDiagError(
        f"there is no closed-shell form, because {cause} changes the number of particles: "
        "the lines of an ionised or attached state do not pair up by spin; use spin orbitals"
    )


def _on_levels(operators: Sequence[Operator]) -> list[Operator]:
    """The operators with their levels counted 0, 1, 2, … from the top."""
    times = [(op.tier, op.level if op.is_timed else 0) for op in operators]
    levels = sorted(set(times))
    return [operator.at(levels.index(time)) for operator, time in zip(operators, times, strict=True)]
