"""The home page's list of methods: by family, each family with a diagram that is typical of it."""

from __future__ import annotations

from dataclasses import dataclass, field

from autodiag.diagram.term import Term
from autodiag.tensors.order import Scaling
from autodiag.theory.model import Method
from autodiag.website.content.contents import Contents
from autodiag.website.content.figures import Shown

_WIDEST, _TALLEST, _LINES = 300, 200, 7
"""A family's picture should be no larger than this, in px, and have about this many lines."""


@dataclass(frozen=True)
class Row:
    method: Method
    other_forms: list[Method]
    """The same method in other orbitals."""
    size: int
    scaling: Scaling | None


@dataclass
class Family:
    name: str
    rows: list[Row] = field(default_factory=list)
    picture: Shown | None = None


def families(contents: Contents) -> list[Family]:
    """A method in other orbitals shares the row of its spin-orbital form, if the site has that."""
    found: dict[str, Family] = {}
    terms: dict[str, list[Term]] = {}
    for outline in contents.outlines.values():
        method, *others = contents.forms(outline.method)
        if method is outline.method:
            cost = outline.usual_cost or contents.scaling(outline)
            found.setdefault(method.family, Family(method.family))
            found[method.family].rows.append(Row(method, others, outline.size, cost))
            terms.setdefault(method.family, []).extend(card.term for card in outline.cards())

    seen: set[str] = set()
    taken: set[str] = set()

    def unsuitability(term: Term) -> tuple[object, ...]:
        """Best is a plain, connected picture with the operators that no family above it has."""
        topology, routed = term.topology, contents.layouts[term.topology.hash]
        figure = contents.shown(term).figure
        return (
            topology.hash in taken,
            topology.hash in seen,
            figure.width > _WIDEST or figure.height > _TALLEST or len(topology.parts) > 1,
            routed.crossings,
            not contents.shown(term).name,
            any(operator.spec.is_fock for operator in topology.operators),
            abs(len(routed.layout.wiring) - _LINES) // 2,
            -len({operator.kind for operator in topology.operators}),
            -routed.loops,
            len(topology.operators),
        )

    for family in found.values():
        if best := min(terms[family.name], key=unsuitability, default=None):
            family.picture = contents.shown(best)
            taken.add(best.topology.hash)
        seen.update(term.topology.hash for term in terms[family.name])
    return list(found.values())
