"""The outline of a method's pages: which terms stand where, in what order, and how they compare."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from autodiag.diagram.term import Term
from autodiag.diagram.topology import OFF_DIAGONAL_BLOCKS
from autodiag.query.names import all_names, named, names_of
from autodiag.tensors.order import Scaling
from autodiag.theory.model import Equation, Method
from autodiag.website import addresses
from autodiag.website.content.usual_cost import is_perturbation_energy, usual_cost

PAGE_SIZE = 900
"""The most cards on one page. Each is some eighty elements, and a browser has to parse them all."""


@dataclass(frozen=True)
class Card:
    """One term on a method's page."""

    term: Term
    anchor: str
    is_new: bool
    """Whether the parent method lacks it."""
    vanishes: bool
    """Whether it is zero for a canonical Hartree-Fock reference."""


@dataclass(frozen=True)
class Section:
    """The cards of one equation that stand on one page."""

    equation: Equation
    anchor: str
    cards: Sequence[Card]
    start: int
    """How many of the equation's cards stand on earlier pages."""
    total: int
    is_dropped: bool
    """Whether these are the parent's terms that the method leaves out."""

    def groups(self) -> list[tuple[str, list[Card]]]:
        """The cards by operator product, or by name where names sort many diagrams, as in MP4."""
        names = [next(iter(names_of(card.term.topology)), "") for card in self.cards]
        by_name = all(names) and 1 < len(set(names)) <= len(names) // 2
        headings = names if by_name else [card.term.topology.product for card in self.cards]
        runs = groupby(
            zip(headings, self.cards, strict=True), lambda it: (it[0], it[1].term.topology.product)
        )
        return [(heading, [card for _, card in run]) for (heading, _), run in runs]


@dataclass
class Page:
    number: int
    address: str
    sections: list[Section] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(len(section.cards) for section in self.sections)


@dataclass(frozen=True)
class Comparison:
    """How many of its parent's diagrams a method keeps and drops, and how many it adds."""

    parent: Method
    kept: int
    dropped: int
    added: int


@dataclass(frozen=True)
class Outline:
    method: Method
    comparison: Comparison | None
    pages: Sequence[Page]
    shows_hugenholtz: bool

    @cached_property
    def usual_cost(self) -> Scaling | None:
        return usual_cost(self.method)

    def sections(self, *, dropped: bool = False) -> Iterator[tuple[Page, Section]]:
        return ((page, s) for page in self.pages for s in page.sections if s.is_dropped == dropped)

    def cards(self, *, dropped: bool = False) -> Iterator[Card]:
        return (card for _, section in self.sections(dropped=dropped) for card in section.cards)


def outline_of(method: Method, parent: Method | None) -> Outline:
    """The method's equations, then what it drops of `parent`, spread over as many pages as they need."""
    own, inherited = _hashes(method), _hashes(parent) if parent else set()
    listed = [(equation, list(equation.terms), False) for equation in method.equations]
    comparison = None
    if parent and own & inherited:
        comparison = Comparison(parent, len(own & inherited), len(inherited - own), len(own - inherited))
        for equation in parent.equations:
            if dropped := [term for term in equation.terms if term.topology.hash not in own]:
                listed.append((equation, dropped, True))

    pages = [Page(1, addresses.method_page(method.name))]
    names = [f"{'dropped' if is_dropped else 'eq'} {equation.name}" for equation, _, is_dropped in listed]
    for (equation, terms, is_dropped), anchor in zip(listed, addresses.anchors(names), strict=True):
        terms.sort(key=_simplicity)
        cards = [
            Card(
                term,
                f"{anchor}.{suffix}",
                is_new=comparison is not None and term.topology.hash not in inherited,
                vanishes=vanishes_for_hartree_fock(term, off_diagonal_f=method.off_diagonal_f),
            )
            for term, suffix in zip(terms, addresses.anchors(t.topology.hash for t in terms), strict=True)
        ]
        for start in range(0, max(len(cards), 1), PAGE_SIZE):
            share = cards[start : start + PAGE_SIZE]
            if pages[-1].size + len(share) > PAGE_SIZE:
                pages.append(Page(len(pages) + 1, addresses.method_page(method.name, len(pages) + 1)))
            pages[-1].sections.append(Section(equation, anchor, share, start, len(cards), is_dropped))
    # Hugenholtz diagrams are the custom in perturbation theory, and have no closed-shell form.
    return Outline(
        method, comparison, pages, is_perturbation_energy(method) and method.orbitals.antisymmetric
    )


def vanishes_for_hartree_fock(term: Term, *, off_diagonal_f: bool) -> bool:
    """Whether a term holds an element of the Fock matrix that is zero once the matrix is diagonal."""
    blocks = term.topology.fock_blocks
    return bool(blocks if off_diagonal_f else blocks & OFF_DIAGONAL_BLOCKS)


def _hashes(method: Method) -> set[str]:
    return {term.topology.hash for term in method.terms}


def _simplicity(term: Term) -> tuple[int, int, str, int]:
    """Within one product, named diagrams stand in the order in which the names are listed."""
    topology = term.topology
    names = named(topology.parent or topology)
    place = all_names().index(names[0]) if names else len(all_names())
    return len(topology.operators), sum(op.rank for op in topology.operators), topology.product, place
