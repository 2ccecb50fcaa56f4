"""Reads a contraction pattern, such as `<3| V T1 T2 T2 (1-2:1, 1-3:2, 1-4:1)`."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from autodiag.diagram.orbitals import CLOSED_SHELL, Orbitals
from autodiag.diagram.paths import Path
from autodiag.diagram.topology import BRA
from autodiag.errors import AutoDiagError
from autodiag.language import grammar
from autodiag.language.grammar import Rank, SpelledOperator, rank_of, read_operator, read_state
from autodiag.language.normalise import Regex
from autodiag.language.source import Source
from autodiag.language.spellings import LETTERED, NOT_IN_PATTERNS, RANKED
from autodiag.limits import MAX_OPERATORS
from autodiag.operators.kinds import KINDS, OperatorKind
from autodiag.operators.operator import Excitation, Operator
from autodiag.prose import listed
from autodiag.query.faults import fault
from autodiag.query.shape import REFERENCE, LineCount, Shape

_NODE = "(?:bra|ket|[0-9]+)"
PATHS = Regex(rf"\{{ ?(?P<paths>{_NODE} ?-[-, 0-9a-z]*)\}}")
QUOTES = Regex("[$'\"]+")
FILLER = Regex(rf"(?:[ *}}]|\{{(?! ?(?:{_NODE} ?-|(?:{grammar.OPERATOR_WORD}) ?\}})))*")
COEFFICIENT = Regex(r"[-+ ]*(?:\\frac *(?:\{[0-9!]+\} *\{[0-9!]+\}|[0-9]{2})|[0-9][0-9.]*(?:/[0-9]+!?)?)?")
# A pattern holds no sums, so there T2+ is an adjoint too.
ADJOINT = Regex(rf"\}}*(?:{grammar.DAGGER}|\+(?![A-Za-z]))")
EXPONENT = Regex(rf"\}}*{grammar.POWER}")
BRACKET = Regex(r"\( *(?:[0-9)]|bra|$)")
KET = Regex(r"\||(?=[ΨΦ>])")
_EXAMPLES = (Operator.of(kind, 1 if kind.is_string else 2).name for kind in KINDS.values())
AN_OPERATOR = f"an operator ({listed(_EXAMPLES, 'or')})"
NO_ADJOINT = f"only {listed(kind.name for kind in LETTERED if kind.daggered)} has an adjoint"


class _Written(NamedTuple):
    """An operator as it is written, with the number of slashes before it."""

    kind: OperatorKind
    rank: Rank
    level: int

    def operator(self, charge: int) -> Operator:
        """`charge` is how many particles a plain R adds, and a plain L removes."""
        if self.kind.is_amplitude:
            return Operator.of(self.kind, Excitation.of(self.rank, charge * self.kind.is_state))
        return Operator.of(self.kind, max(Excitation.of(self.rank))).at(self.level)


@dataclass
class _Pattern:
    """A well-formed pattern, which may yet be impossible."""

    orbitals: Orbitals
    operators: list[_Written] = field(default_factory=list)
    slashes: int = 0
    links: dict[tuple[int, int], LineCount] | None = None
    bra: Rank | None = None
    ket: Rank | None = None
    connected: bool = False
    paths: tuple[Path, ...] | None = None

    def shapes(self) -> list[Shape]:
        """One shape for each reading of its plain ranks. Raises `AutoDiagError` if none is possible."""
        exact = self._shape(0)
        for earlier, later in pairwise(exact.operators):
            if earlier.tier > later.tier:
                rule = "operators stand in time order, latest first"
                raise AutoDiagError(f"{rule}, so {later.name} must come before {earlier.name}")
        # A pattern as AutoDiag prints it names one diagram, so there R2 is never an IP or EA operator.
        spelled = self.links is not None and all(link.particles is not None for link in self.links.values())
        if self.bra is not None and (spelled or len(self.operators) == 1) and not fault(exact):
            return [exact]
        ranks = [self.bra, self.ket, *(written.rank for written in self.operators)]
        stated = [rank.charge for rank in ranks if isinstance(rank, Excitation)]
        ionises = any(written.kind.is_right_state for written in self.operators)
        charges = [*stated[:1], 0] if stated else [0, -1, 1] if ionises else [0]
        readings = [self._shape(charge) for charge in dict.fromkeys(charges)]
        possible = [shape for shape in readings if shape.is_part or not fault(shape)]
        if not possible:
            raise AutoDiagError(f"no such diagram: {fault(readings[0])}")
        return possible

    def _shape(self, charge: int) -> Shape:
        operators = tuple(written.operator(charge) for written in self.operators)
        bra = None if self.bra is None else Excitation.of(self.bra, charge)
        ket = None if self.ket is None else Excitation.of(self.ket, charge)
        if bra is None and ket is not None:
            bra = REFERENCE
        # The lines of a Lambda diagram go down, so there `<0|` does not make it an energy.
        goes_down = bra == REFERENCE and any(operator.spec.is_left_state for operator in operators)
        if bra is not None and ket is None and not goes_down:
            ket = REFERENCE
        levels: Literal["given", "ordered"] = "given" if self.slashes else "ordered"
        orbitals = CLOSED_SHELL if self.paths else self.orbitals
        return Shape(operators, levels, self.links, bra, ket, self.connected, orbitals, self.paths)


def read_pattern(source: Source, orbitals: Orbitals) -> list[Shape]:
    """The shapes of the pattern that fills the source. Raises `ParseError` at the first fault of syntax."""
    pattern = _Pattern(orbitals)
    quoted = source.take(QUOTES)
    source.take(COEFFICIENT)
    if source.take(" *<"):
        pattern.bra = _state(source)
        source.expect(r"\|", "| to close the bra")
        source.take(COEFFICIENT)
    pattern.operators = _product(source, pattern)
    while not source.done:
        if pattern.links is None and source.peek(BRACKET):
            pattern.links = _bracket(source, len(pattern.operators))
        elif pattern.ket is None and source.take(KET):
            pattern.ket = _state(source) if not source.peek(">") else 0
            source.expect(">", "> to close the ket")
        elif source.take(grammar.CONNECTED):
            pattern.connected = True
        elif pattern.paths is None and source.peek(PATHS):
            pattern.paths = _paths(source, len(pattern.operators))
        elif not (quoted and source.take(QUOTES + "$")):
            started = pattern.links is not None or pattern.ket is not None
            raise source.error("expected the end of the pattern" if started else f"expected {AN_OPERATOR}")
        source.take(FILLER)
    return pattern.shapes()


def _state(source: Source) -> Rank:
    rank = read_state(source)
    if rank is None:
        raise source.error(f"expected {grammar.STATES}")
    return rank


def _product(source: Source, pattern: _Pattern) -> list[_Written]:
    """Operators, slashes and groups in parentheses, with their powers written out."""
    operators: list[_Written] = []
    while True:
        source.take(FILLER)
        if operators and source.take("/"):
            pattern.slashes += 1
            continue
        if source.peek(r"\(") and not source.peek(BRACKET):
            source.take(r"\(")
            factor = _product(source, pattern)
            source.expect(r"\)", ") to close the group")
            pattern.connected |= bool(source.take(grammar.CONNECTED))
        elif source.peek(grammar.OPERATOR):
            factor = _operator(source, pattern.slashes)
        elif operators:
            return operators
        else:
            raise source.error(f"expected {AN_OPERATOR}")
        count = 1
        if power := source.take(EXPONENT):
            digits = re.sub("[^0-9]", "", power[0])
            at = source.text.index(digits, power.start())
            count = source.number(digits, at)
            if not count:
                raise source.error("expected a power of 1 or more", at)
        MAX_OPERATORS.check(len(operators) + len(factor) * count, "the query")
        operators += factor * count


def _operator(source: Source, level: int) -> list[_Written]:
    """The operator at the cursor, as often as a power before its rank says."""
    name, start, rank, adjoint, power = read_operator(source) or SpelledOperator("", source.at)
    if name in NOT_IN_PATTERNS:
        raise source.error(NOT_IN_PATTERNS[name], start)
    if name in RANKED and rank is None:
        raise source.error(f"expected the rank of {name}, as in {name}2")
    kind = KINDS[name].daggered if adjoint or source.take(ADJOINT) else KINDS[name]
    if not kind:
        raise source.error(NO_ADJOINT, start)
    return [_Written(kind, rank or 0, level)] * power


def _paths(source: Source, operators: int) -> tuple[Path, ...]:
    """`{1-2-1, bra-1-bra}`."""
    paths = []
    source.take(r"\{")
    while not source.take(r" ?\}"):
        start = source.at
        path = [_end(source, operators)]
        while source.take(" ?-+"):
            path.append(_end(source, operators))
        inside = [BRA < node <= operators for node in path]
        if len(path) < 3 or not all(inside[1:-1]) or ((inside[0] or inside[-1]) and path[0] != path[-1]):
            raise source.error("expected a loop, as in 1-2-1, or an open path, as in bra-1-bra", start)
        paths.append(tuple(path))
        source.take(" ?,? ?")
    return tuple(paths)


def _end(source: Source, operators: int) -> int:
    if source.take(" ?bra"):
        return BRA
    return operators + 1 if source.take(" ?ket") else _node(source, operators)


def _bracket(source: Source, operators: int) -> dict[tuple[int, int], LineCount]:
    """`(1-2:ph, 1-3:1)` as lines by (upper node, lower node)."""
    links: dict[tuple[int, int], LineCount] = {}
    source.take(r"\( *")
    while not source.take(r"\)"):
        if source.done:
            raise source.error("expected ) to close the bracket")
        start = source.at
        one = BRA if source.take("bra") else _node(source, operators)
        source.expect("-+", "- between two operators' numbers, as in 1-2:ph")
        other = _node(source, operators)
        pair = min(one, other), max(one, other)
        if one == other:
            raise source.error("a line cannot join an operator to itself", start)
        if pair in links:
            raise source.error("this pair of operators is named twice", start)
        source.expect(":", ": and the lines of this pair, as in 1-2:ph")
        links[pair] = _link(source)
        source.take(" *[,;]? *")
    return links


def _node(source: Source, operators: int) -> int:
    digits = source.expect("[0-9]+", "an operator's number")
    node = source.number(digits[0], digits.start())
    if not 1 <= node <= operators:
        raise source.error(f"there is no operator {node}: they count from 1 to {operators}", digits.start())
    return node


def _link(source: Source) -> LineCount:
    source.take(" *")
    if letters := source.take("[phPH]+"):
        return LineCount(len(letters[0]), letters[0].lower().count("p"))
    lines = source.expect(grammar.LINES, "a number of lines, or lines such as ph")
    rank = rank_of(source, lines[0], lines.start())
    if isinstance(rank, Excitation):
        return LineCount(sum(rank), rank.particles)
    return LineCount(rank, None if rank else 0)
