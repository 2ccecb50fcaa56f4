"""What `lookup` and `route` share: the catalogue, the method that narrows them, and who holds a diagram."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from autodiag.atlas.diagram import Diagram
from autodiag.atlas.methods import configured_notation, method_names, narrowed
from autodiag.atlas.options import LookupOptions, NotationOptions, pick
from autodiag.catalog.store import Catalog
from autodiag.diagram.orbitals import chosen_orbitals, direct_first
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.notation.notation import PAPER
from autodiag.query.parse import Query, read_query
from autodiag.routing.layout import Routed
from autodiag.theory.config import read_config
from autodiag.theory.methods import Holding, derive, holdings
from autodiag.theory.model import Equation

_CANDIDATES_SHOWN = 5


class Scope:
    """The diagrams of one method, or all diagrams, beside a catalogue."""

    def __init__(self, options: LookupOptions) -> None:
        method, equation, orbitals = options["method"], options["equation"], chosen_orbitals(options)
        if method is None and equation is not None:
            raise AutoDiagError("--equation names an equation of a method, so give that with --method")
        self.options = options
        self.config = read_config(options["config"])
        self.notation = configured_notation(self.config, PAPER).changed(**pick(NotationOptions, options))
        whole = None
        if method is not None:
            whole = derive(method, self.config, options["max_terms"], orbitals=orbitals)
        self.method = whole and narrowed(whole, equation)
        self.keeps_pasted_letters = options["letters"] is None
        self.orbitals = whole.orbitals if whole else orbitals
        self._sizes = tuple((e.name, len(e.terms)) for e in whole.equations) if whole else ()
        self.store = Catalog(options["catalog"])
        self._terms: dict[str, list[tuple[Equation, Term]]] = {}
        for kept in self.method.equations if self.method else ():
            for term in kept.terms:
                self._terms.setdefault(term.topology.hash, []).append((kept, term))

    def parse(self, query: str | None) -> Query | None:
        """No query stands for the whole of the method."""
        if query is None:
            if self.method is None:
                raise AutoDiagError("give a query (a name, pattern, hash or term), or a method with --method")
            return None
        tensors, integrals = self.options["tensors"], self.options["integrals"]
        read = read_query(query, self.orbitals, tensors=tensors, integrals=integrals, config=self.config)
        return self.fitted(read)

    def fitted(self, query: Query) -> Query:
        """Of the ways to read a term, the likeliest that the method holds."""
        return query.within(self._own()) if self.method else query

    def _own(self) -> Iterator[Topology]:
        return (terms[0][1].topology for terms in self._terms.values())

    def topologies(self, query: Query | None) -> list[Topology]:
        """Every diagram in scope that the query describes, routed or not."""
        if self.method or query is None:
            found = [topology for topology in self._own() if query is None or query.matches(topology)]
        elif query.hash_prefix:
            # A hash cannot be turned back into a diagram, so only the catalogue can say.
            found = [routed.topology for routed in self.store.by_prefix(query.hash_prefix)]
            found += filter(query.matches, self.store.misfit_topologies.values())
        else:
            found = query.topologies()
        if query and query.hash_prefix and len(found) > 1:
            candidates = ", ".join(topology.hash for topology in found[:_CANDIDATES_SHOWN])
            raise AutoDiagError(
                f"{query.hash_prefix} starts more than one hash ({candidates}); give more digits"
            )
        return found

    def diagrams(self, layouts: Iterable[Routed]) -> dict[str, list[Diagram]]:
        """By hash, each layout with its term. One method can hold a topology in more than one term."""
        by_hash = {routed.topology.hash: routed for routed in layouts}
        topologies = [routed.topology for routed in by_hash.values()]
        held = holdings(topologies, method_names(self.config), self.config)
        return {hash_: self._with_terms(routed, held.get(hash_, {})) for hash_, routed in by_hash.items()}

    def in_order(self, diagrams: Iterable[Diagram]) -> tuple[Diagram, ...]:
        """As the method's equations stand; without one, the simplest that some method holds come first."""
        if self.method:
            rank = {equation.name: place for place, equation in enumerate(self.method.equations)}
            return tuple(sorted(diagrams, key=lambda diagram: rank[diagram.equation or ""]))

        def key(diagram: Diagram) -> tuple[object, ...]:
            topology = diagram.routed.topology
            parent = topology.parent or topology
            is_rare = any(operator.spec.is_rare for operator in parent.operators)
            return not diagram.methods, is_rare, len(parent.operators), parent.pattern, direct_first(topology)

        return tuple(sorted(diagrams, key=key))

    def _with_terms(self, routed: Routed, holders: Mapping[str, Holding]) -> list[Diagram]:
        wiring = routed.layout.wiring
        if self.method is None:
            first = next(iter(holders.values()), None)
            term = (first.term if first else Term(routed.topology)).as_drawn(wiring)
            place = (first.method_title, first.equation_title) if first else (None, None)
            return [Diagram(routed, term, tuple(holders), notation=self.notation, place=place)]
        names = tuple(dict.fromkeys([self.method.name, *holders]))
        return [
            Diagram(
                routed,
                term.as_drawn(wiring),
                names,
                self.method.title,
                equation.name,
                self.notation,
                place=(self.method.title, equation.title if len(self._sizes) > 1 else None),
                equation_sizes=self._sizes,
            )
            for equation, term in self._terms[routed.topology.hash]
        ]
