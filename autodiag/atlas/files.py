"""Find the diagrams of the terms in a file. Only shapes are matched: `check` compares values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Unpack

from autodiag.atlas.diagram import Diagram
from autodiag.atlas.lookup import Matches, SearchResult, answer, search
from autodiag.atlas.options import LookupOptions, with_options
from autodiag.atlas.scope import Scope
from autodiag.errors import AutoDiagError
from autodiag.memory import paused_collection
from autodiag.notation.notation import Notation
from autodiag.query.parse import Query
from autodiag.reading.queries import QueryMaker, TermQueries
from autodiag.reading.read import ReadFile, read

_PART = "it is part of an intermediate, whose diagrams are found where it is used"


@dataclass(frozen=True)
class LineMatches(Matches):
    """The answer to one term of a file, or to one query."""

    number: int
    """The line that it starts on, from 1. A line that holds a sum gives one answer for each term."""
    query: str


@dataclass(frozen=True)
class TextMatches:
    """The answers to a file of queries or equations, or to a program."""

    lines: tuple[LineMatches, ...]
    passed_over: int
    """How many lines hold no term that could be read."""
    faults: tuple[tuple[int, AutoDiagError], ...]
    """The line and the cause of each contraction or query that could not be read, or has no diagram."""


@with_options
def lookup_lines(text: str, **options: Unpack[LookupOptions]) -> TextMatches:
    """As `lookup`, for each term or query in the text of a file. The text is parsed, never run.

    Every contraction is among the `lines`, with `warnings` if anything was guessed, or among the `faults`.
    A term with intermediates that the file defines gives the diagrams of all its parts.
    """
    scope = Scope(options)
    terms = (term for kept in scope.method.equations for term in kept.terms) if scope.method else None
    amplitudes = terms is None or any(op.spec.is_cluster for term in terms for op in term.topology.operators)
    with paused_collection():
        reading = read(
            text,
            tensors=options["tensors"],
            integrals=options["integrals"],
            letters=options["letters"],
            orbitals=scope.orbitals,
            amplitudes=amplitudes,
        )
        return _Lookup(scope, reading).run()


class _Asked(NamedTuple):
    line: int
    last_line: int
    text: str
    made: TermQueries
    is_part: bool
    """Whether it is part of an intermediate."""


class _Lookup:
    def __init__(self, scope: Scope, reading: ReadFile) -> None:
        self.scope, self.reading = scope, reading
        self.keeps_letters = scope.notation.is_textbook and scope.keeps_pasted_letters
        self.keys: dict[int, object] = {}
        """For each query, by its id: what it shares with those that match the same diagrams."""
        self.searches: dict[object, SearchResult] = {}
        self.shown: dict[tuple[object, ...], Diagram] = {}
        self.general = _general_warnings(reading) if scope.orbitals.antisymmetric else ()

    def run(self) -> TextMatches:
        reading, maker = self.reading, QueryMaker(self.reading, self.keeps_letters)
        asked = [
            _Asked(term.line, term.last_line, term.text, maker.of(array, term), array.contracted)
            for array, term in reading.terms()
        ]
        singles = {id(query): TermQueries((query,), query.warnings) for _, _, query in reading.queries}
        asked += [
            _Asked(line, line, text, singles[id(query)], False) for line, text, query in reading.queries
        ]
        asked.sort(key=lambda one: one.line)
        distinct = {id(one.made): one for one in asked}
        errors = {key: one.made.fault or self._search(one.made.queries) for key, one in distinct.items()}
        answers = dict(zip(self.searches, answer(self.scope, list(self.searches.values())), strict=True))
        merged = {key: self._merged(one, answers) for key, one in distinct.items() if not errors[key]}
        faults = list(reading.unread)
        lines = []
        covered: set[int] = set()
        for at, one in enumerate(asked):
            if error := errors[id(one.made)]:
                faults.append((one.line, error))
            elif one.made.queries:
                text = self._text(one, [*asked[max(0, at - 1) : at], *asked[at + 1 : at + 2]])
                lines.append(LineMatches(**vars(merged[id(one.made)]), number=one.line, query=text))
                covered.update(range(one.line, one.last_line + 1))
        passed_over = sum(bool(line.strip()) and n not in covered for n, line in enumerate(reading.lines, 1))
        return TextMatches(tuple(lines), passed_over, tuple(sorted(faults, key=lambda fault: fault[0])))

    def _text(self, one: _Asked, neighbours: Sequence[_Asked]) -> str:
        """The whole line, if it holds nothing else."""
        is_alone = one.line == one.last_line and all(other.line != one.line for other in neighbours)
        line = self.reading.lines[one.line - 1].strip() if is_alone else ""
        return line if line and len(line) < len(one.text) + 80 and line[0] != '"' else one.text

    def _search(self, queries: Sequence[Query]) -> AutoDiagError | None:
        for query in queries:
            if id(query) not in self.keys:
                key = repr([one.shape for one in query.interpretations] or id(query))
                if key not in self.searches:
                    try:
                        self.searches[key] = search(self.scope, self.scope.fitted(query))
                    except AutoDiagError as error:
                        return error
                self.keys[id(query)] = key
        return None

    def _merged(self, one: _Asked, answers: Mapping[object, Matches]) -> Matches:
        """The answer to a term, from those to its parts."""
        queries, scope = one.made.queries, self.scope
        keys = list(dict.fromkeys(self.keys[id(query)] for query in queries))
        parts = [answers[key] for key in keys]
        warnings = [*one.made.warnings]
        for key in keys:
            if fitted := self.searches[key].query:
                kept = (w for w in fitted.read_warnings if w.topic == "density" or fitted.kind != "term")
                warnings += [warning.sentence for warning in kept]
        absent = [part for part in parts if not part.diagrams and not part.missing]
        if absent and len(absent) < len(parts) and scope.method and not one.is_part:
            why = f": {absent[0].reason}" if absent[0].reason else ""
            warnings.append(f"a part of it is no diagram of {scope.method.name}{why}")
        said = tuple(dict.fromkeys([*warnings, *self.general]))
        notation = scope.notation
        if self.keeps_letters and len(queries) == 1 and queries[0].kind == "term":
            notation = notation.written_in(scope.fitted(queries[0]).letters)
        diagrams: dict[tuple[object, ...], Diagram] = {
            (diagram.hash, diagram.equation, diagram.term.denominators): diagram
            for part in parts
            for diagram in part.diagrams
        }
        found = [self._shown(diagram, notation, said) for diagram in diagrams.values()]
        missing = tuple(dict.fromkeys(topology for part in parts for topology in part.missing))
        reason = (
            None if found else _PART if one.is_part else next((p.reason for p in parts if p.reason), None)
        )
        return Matches(scope.in_order(found), missing, warnings=said, reason=reason)

    def _shown(self, diagram: Diagram, notation: Notation, warnings: tuple[str, ...]) -> Diagram:
        """One object for all the terms that find a diagram in the same way."""
        key = id(diagram), id(notation), warnings
        if key not in self.shown:
            self.shown[key] = replace(diagram, notation=notation, warnings=warnings)
        return self.shown[key]


def _general_warnings(reading: ReadFile) -> tuple[str, ...]:
    """What every record from the file says."""
    warnings = []
    if reading.spin_block_hint:
        warnings.append(
            f"the file seems to hold spin-blocked equations ({reading.spin_block_hint}), "
            "but the diagram is one of spin orbitals"
        )
    elif reading.closed_shell_hint:
        warnings.append(
            f"the file seems to hold closed-shell equations ({reading.closed_shell_hint}), "
            "but the diagram is antisymmetrised; --closed-shell finds its own"
        )
    return tuple(warnings)
