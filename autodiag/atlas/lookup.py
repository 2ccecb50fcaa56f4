"""Find diagrams in a catalogue. Nothing here routes or writes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Unpack

from autodiag.atlas.diagram import Diagram
from autodiag.atlas.options import LookupOptions, with_options
from autodiag.atlas.scope import Scope
from autodiag.diagram.orbitals import orbitals_of
from autodiag.diagram.topology import Topology
from autodiag.errors import LimitError
from autodiag.query.absence import why_absent
from autodiag.query.parse import Query
from autodiag.routing.layout import Routed


@dataclass(frozen=True)
class Matches:
    """The answer to one query."""

    diagrams: tuple[Diagram, ...]
    missing: tuple[Topology, ...]
    """The valid diagrams that match but that the catalogue lacks. `route` adds them."""
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    """What was guessed or left out in reading the query; empty when the reading is certain."""
    reason: str | None = field(default=None, kw_only=True)
    """Why the method lacks what the query describes, where a rule explains it."""


@with_options
def lookup(query: str | None = None, **options: Unpack[LookupOptions]) -> Matches:
    """The catalogue's diagrams that match a pattern, a hash or an algebraic term.

    `method` keeps the diagrams of that method, and without a query gives them all; `equation` keeps one
    of its equations. `closed_shell` asks for closed-shell diagrams. `notation`, `letters` and `integrals`
    say how the diagrams' formulas and labels are written. `integrals` is also the axis order of a term that
    does not show it, and `tensors`, such as "MO=v", says what its own names stand for. Where `catalog` does
    not exist, the packaged one is read.
    """
    scope = Scope(options)
    return answer(scope, [search(scope, scope.parse(query))])[0]


@dataclass(frozen=True)
class SearchResult:
    """What a catalogue holds of one query's diagrams."""

    query: Query | None
    found: list[Routed]
    missing: list[Topology]
    is_listed: bool = True
    """False if too many diagrams match to say which are missing."""


def search(scope: Scope, query: Query | None) -> SearchResult:
    if query and query.is_part and query.product_key and not scope.method:
        held = [
            r for r in scope.store.holding(query.product_key) if orbitals_of(r.topology) is scope.orbitals
        ]
        if (part := query.within(routed.topology for routed in held)).among_others:
            return SearchResult(part, [routed for routed in held if part.matches(routed.topology)], [])
    try:
        valid = scope.topologies(query)
    except LimitError:
        # Too many to list, but the catalogue's share of them is an answer all the same.
        if query is None or query.product_key is None:
            raise
        found = [
            routed for routed in scope.store.by_product(query.product_key) if query.matches(routed.topology)
        ]
        if not found:
            raise
        return SearchResult(query, found, [], is_listed=False)
    stored = scope.store.get_many(valid)
    missing = [topology for topology in valid if topology.hash not in stored]
    return SearchResult(
        query, [stored[topology.hash] for topology in valid if topology.hash in stored], missing
    )


def answer(scope: Scope, searches: Sequence[SearchResult]) -> list[Matches]:
    # All at once, so that each method that may hold a diagram is derived once.
    diagrams = scope.diagrams(routed for one in searches for routed in one.found)
    return [_matches(scope, one, diagrams) for one in searches]


def _matches(scope: Scope, one: SearchResult, diagrams: Mapping[str, Sequence[Diagram]]) -> Matches:
    warnings = one.query.warnings if one.query else ()
    notation = scope.notation
    if one.query and one.query.kind == "term" and scope.keeps_pasted_letters:
        notation = notation.written_in(one.query.letters)
    lacking = len(one.missing) if one.is_listed else -1
    found = (
        replace(diagram, notation=notation, warnings=warnings, lacking=lacking)
        for routed in one.found
        for diagram in diagrams[routed.topology.hash]
    )
    is_absent = not (one.found or one.missing)
    reason = why_absent(one.query, scope.method) if is_absent and one.query and scope.method else None
    return Matches(scope.in_order(found), tuple(one.missing), warnings=warnings, reason=reason)
