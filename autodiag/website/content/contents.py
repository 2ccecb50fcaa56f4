"""All that a site holds, as one value for the pages that gather its diagrams."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from autodiag.algebra.scaling import Scaling
from autodiag.diagram.term import Term
from autodiag.routing.layout import Routed
from autodiag.theory.model import Method
from autodiag.website.content.entries import Entry, FormKey
from autodiag.website.content.figures import Shown
from autodiag.website.content.outline import Outline


@dataclass(frozen=True)
class Contents:
    outlines: Mapping[str, Outline]
    """By the method's name."""
    entries: Mapping[str, Entry]
    """By hash, as `layouts` is."""
    layouts: Mapping[str, Routed]
    figures: Mapping[FormKey, Shown]

    def shown(self, term: Term) -> Shown:
        return self.figures[FormKey.of(term)]

    def scaling(self, outline: Outline) -> Scaling | None:
        """The scaling of a method's costliest term, if it has any terms."""
        return max((self.shown(card.term).figure.scaling for card in outline.cards()), default=None)

    def other_form(self, method: Method) -> Method | None:
        """The spin-orbital form of a closed-shell method, or the other way round, if the site has it."""
        methods = (outline.method for outline in self.outlines.values())
        if method.closed_shell:
            return next((other for other in methods if other.name == method.spin_orbital), None)
        return next((other for other in methods if other.spin_orbital == method.name), None)
