"""The home page's list of methods: by family, each family with a diagram that is typical of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from autodiag.algebra.scaling import Scaling
from autodiag.diagram.term import Term
from autodiag.routing.layout import Routed
from autodiag.theory.model import Method
from autodiag.website.content.entries import FormKey
from autodiag.website.content.figures import Shown
from autodiag.website.content.outline import Outline
from autodiag.website.pages.methods import method_scaling, other_form

_WIDEST, _TALLEST, _LINES = 300, 200, 7
"""A family's picture should be no larger than this, in px, and have about this many lines."""


@dataclass(frozen=True)
class Row:
    method: Method
    closed_shell: Method | None
    size: int
    scaling: Scaling | None


@dataclass
class Family:
    name: str
    rows: list[Row] = field(default_factory=list)
    picture: Shown | None = None


def families(
    outlines: Sequence[Outline], shown: Mapping[FormKey, Shown], layouts: Mapping[str, Routed]
) -> list[Family]:
    """A closed-shell method shares the row of its spin-orbital form, if the site has that."""
    methods = {outline.method.name: outline.method for outline in outlines}
    found: dict[str, Family] = {}
    terms: dict[str, list[Term]] = {}
    for outline in outlines:
        method, other = outline.method, other_form(outline.method, methods)
        if not (method.closed_shell and other):
            cost = outline.usual_cost or method_scaling(outline, shown)
            found.setdefault(method.family, Family(method.family))
            found[method.family].rows.append(Row(method, other, outline.size, cost))
            terms.setdefault(method.family, []).extend(card.term for card in outline.cards())

    seen: set[str] = set()
    taken: set[str] = set()

    def oddness(term: Term) -> tuple[object, ...]:
        """Best is a plain, connected picture with the operators that no family above it has."""
        topology, routed = term.topology, layouts[term.topology.hash]
        figure = shown[FormKey.of(term)].figure
        return (
            topology.hash in taken,
            topology.hash in seen,
            figure.width > _WIDEST or figure.height > _TALLEST or len(topology.parts) > 1,
            routed.crossings,
            not shown[FormKey.of(term)].name,
            any(operator.kind == "F" for operator in topology.operators),
            abs(len(routed.layout.wiring) - _LINES) // 2,
            -len({operator.kind for operator in topology.operators}),
            -routed.loops,
            len(topology.operators),
        )

    for family in found.values():
        if best := min(terms[family.name], key=oddness, default=None):
            family.picture = shown[FormKey.of(best)]
            taken.add(best.topology.hash)
        seen.update(term.topology.hash for term in terms[family.name])
    return list(found.values())
