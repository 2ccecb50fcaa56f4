"""What the site knows of each diagram: the forms that it takes, and where they stand."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from autodiag.diagram.block import Block
from autodiag.diagram.term import Substitution, Term
from autodiag.diagram.topology import Topology
from autodiag.query.names import names_of, title
from autodiag.website import addresses
from autodiag.website.content.outline import Outline

MOST_SUBSTITUTIONS = 6
BUNDLE_SIZE = 20
"""Diagrams in one script of figures, and in one task of the build."""


class FormKey(NamedTuple):
    """Terms with one key have one picture and one formula."""

    hash: str
    factor: Fraction
    denominators: tuple[frozenset[int], ...]
    is_substituted: bool
    block: Block | None

    @classmethod
    def of(cls, term: Term) -> FormKey:
        topology = term.topology
        # An element whose lines all go up has the letters and the sign of an amplitude's equation.
        block = term.block if term.block and (topology.string or any(topology.ket_lines)) else None
        return cls(topology.hash, term.factor, term.cuts, bool(term.substitutions), block)


class Use(NamedTuple):
    """One place where a diagram stands."""

    method: str
    title: str
    equation: str
    address: str
    is_element: bool
    """Whether the equation is an element of an operator, such as W_mbej."""
    shows_hugenholtz: bool
    vanishes: bool
    off_diagonal_f: bool
    substitutions: tuple[Substitution, ...]
    """The first few substitutions that give it, out of `substitution_count`."""
    substitution_count: int


@dataclass
class Form:
    """A diagram with one factor and one set of denominators."""

    term: Term
    uses: list[Use] = field(default_factory=list)

    @property
    def shows_hugenholtz(self) -> bool:
        return any(use.shows_hugenholtz for use in self.uses)

    @property
    def vanishes_as_off_diagonal(self) -> bool:
        return any(use.off_diagonal_f and use.vanishes for use in self.uses)

    def uses_by_substitutions(self) -> dict[tuple[Substitution, ...], list[Use]]:
        """Its uses in fixpoint iterations, grouped, since two steps often substitute in the same way."""
        grouped: dict[tuple[Substitution, ...], list[Use]] = {}
        for use in self.uses:
            if use.substitutions:
                grouped.setdefault(use.substitutions, []).append(use)
        return grouped


@dataclass(frozen=True)
class Entry:
    """The content of one diagram's page."""

    topology: Topology
    forms: list[Form]
    """In the order of the methods, but for multiples and substitutions, which come last."""
    title: str
    names: tuple[str, ...]
    method: str
    """The first method that holds it."""
    bundle: str
    """The script that holds its figures. Each method fills its own, so a change to one moves no other's."""

    @property
    def loose_pattern(self) -> str:
        """`(1-2:2)` for `(1-2:ph)`: its pattern with the lines only counted, which its siblings match too."""
        return re.sub(r":([ph]+)", lambda match: f":{len(match[1])}", self.topology.pattern)

    @property
    def keys(self) -> list[FormKey]:
        return [FormKey.of(form.term) for form in self.forms]

    def address_of(self, key: FormKey) -> str:
        """The address of the form with this key, or else of the page."""
        keys = self.keys
        return addresses.diagram_page(key.hash, keys.index(key) + 1 if key in keys else 1)

    def substituted_terms(self) -> Iterator[Term]:
        """Each term that the pictures of its substitutions show."""
        for each in (each for form in self.forms for use in form.uses for each in use.substitutions):
            yield each.parent
            yield from each.parts


def collect(outlines: Iterable[Outline]) -> dict[str, Entry]:
    """By hash, an entry for each diagram of the methods, in the order in which they first stand."""
    forms: dict[str, dict[FormKey, Form]] = {}
    for term, use in _uses(outlines):
        key = FormKey.of(term)
        forms.setdefault(key.hash, {}).setdefault(key, Form(term)).uses.append(use)

    entries = {}
    first_in: Counter[str] = Counter()
    for hash_, by_key in forms.items():
        its = list(by_key.values())
        method = its[0].uses[0].method
        its.sort(key=_is_multiple_or_substituted)
        topology, use = its[0].term.topology, its[0].uses[0]
        bundle = addresses.bundle(method, first_in[method] // BUNDLE_SIZE)
        first_in[method] += 1
        heading = title(topology, use.title, use.equation)
        entries[hash_] = Entry(topology, its, heading, names_of(topology), method, bundle)
    return entries


def _uses(outlines: Iterable[Outline]) -> Iterator[tuple[Term, Use]]:
    for outline in outlines:
        method = outline.method
        for page, section in outline.sections():
            for card in section.cards:
                use = Use(
                    method.name,
                    method.title,
                    section.equation.title,
                    f"{page.address}#{card.anchor}",
                    bool(section.equation.block and not section.equation.is_density),
                    outline.shows_hugenholtz,
                    card.vanishes,
                    method.off_diagonal_f,
                    card.term.substitutions[:MOST_SUBSTITUTIONS],
                    len(card.term.substitutions),
                )
                yield card.term, use


def _is_multiple_or_substituted(form: Form) -> bool:
    return form.term.factor != 1 or bool(form.term.substitutions)
