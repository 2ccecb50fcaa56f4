"""All that a site holds, as one value for the pages that gather its diagrams."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from autodiag.diagram.term import Term
from autodiag.routing.layout import Routed
from autodiag.tensors.order import Scaling
from autodiag.theory.model import Method
from autodiag.website.content.entries import Entry, FormKey
from autodiag.website.content.figures import Shown, TermFigure
from autodiag.website.content.outline import Outline


@dataclass(frozen=True)
class Contents:
    outlines: Mapping[str, Outline]
    """By the method's name."""
    entries: Mapping[str, Entry]
    """By hash, as `layouts` is."""
    layouts: Mapping[str, Routed]
    figures: Mapping[FormKey, TermFigure]

    def figure(self, term: Term) -> TermFigure:
        return self.figures[FormKey.of(term)]

    def shown(self, term: Term) -> Shown:
        key = FormKey.of(term)
        entry = self.entries.get(key.hash)
        return Shown(self.figures[key], term.topology, entry.address_of(key) if entry else None)

    def scaling(self, outline: Outline) -> Scaling | None:
        """The scaling of a method's costliest term, if it has any terms."""
        return max((self.figure(card.term).scaling for card in outline.cards()), default=None)

    def in_all_orbitals(self, method: Method) -> list[Method]:
        """The method in all the orbitals that the site has it in, spin orbitals first."""
        name = method.spin_orbital or method.name
        if name not in self.outlines:
            return [method]
        methods = [outline.method for outline in self.outlines.values()]
        return [self.outlines[name].method, *(other for other in methods if other.spin_orbital == name)]
