"""A diagram as `lookup` and `route` return it: its layout, its formula and the methods that hold it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from autodiag.diagram.term import Term
from autodiag.notation.notation import PAPER, Notation
from autodiag.query.names import names_of, title
from autodiag.routing.layout import Routed


@dataclass(frozen=True)
class Diagram:
    """A drawing with its formula. A notebook shows it as a picture."""

    routed: Routed
    """The layout, with its cost by term."""
    term: Term
    """The formula as drawn, with the coefficient that the first of `methods` gives it."""
    methods: tuple[str, ...]
    """The methods that hold it; the one that was asked for comes first."""
    method_title: str | None = None
    """The title of the method that was asked for."""
    equation: str | None = None
    """Its equation in that method."""
    notation: Notation = field(default=PAPER, compare=False)
    """How its formula is written and its lines are labelled, unless an export asks for another way."""
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What was guessed or left out in reading the term that found it."""
    place: tuple[str | None, str | None] = field(default=(None, None), compare=False)
    """The titles of the first method that holds it and of its equation there, for `title`."""
    equation_sizes: tuple[tuple[str, int], ...] = field(default=(), compare=False)
    """The name and the number of terms of every equation of that method."""
    lacking: int = field(default=0, compare=False)
    """How many more diagrams match the same look-up but have no layout; -1 if too many to count."""

    @property
    def hash(self) -> str:
        return self.routed.topology.hash

    @property
    def pattern(self) -> str:
        """The contraction pattern that matches this diagram alone."""
        return self.routed.topology.pattern

    @property
    def names(self) -> tuple[str, ...]:
        """What the field calls it, such as ("ring",). Most diagrams have no name."""
        return names_of(self.routed.topology)

    @property
    def title(self) -> str:
        """Its name, or else such as "V T1 T2 in the CCSD doubles"."""
        return title(self.routed.topology, *self.place)

    @property
    def formula(self) -> str:
        """The term in plain text."""
        from autodiag.notation.text import term_text

        return term_text(self.term, self.notation)

    def to_json(self) -> dict[str, Any]:
        """What `--format json` prints for it."""
        from autodiag.notation.text import term_text

        routed = self.routed
        record = {
            "hash": self.hash,
            "pattern": self.pattern,
            "parent": routed.topology.parent and routed.topology.parent.hash,
            "title": self.title,
            "names": list(self.names),
            "methods": list(self.methods),
            "equation": self.equation,
            "formula": term_text(self.term),
            "warnings": list(self.warnings),
            "cost": routed.cost,
            "costs": {key: cost for key, cost in routed.costs.items() if cost},
            "loops": routed.loops,
            "crossings": routed.crossings,
            "proven": routed.proven,
            "router": routed.router,
            "seconds": routed.seconds,
            "generations": routed.generations,
            "lacking": self.lacking or None,
            "layout": routed.layout.to_json(),
        }
        return {key: value for key, value in record.items() if value is not None}

    def __repr__(self) -> str:
        return f"Diagram({self.hash}, {self.pattern})"

    def _repr_svg_(self) -> str:
        from autodiag.render.scene import draw
        from autodiag.render.svg import svg

        return svg(draw(self.term, self.routed.layout, notation=self.notation))
