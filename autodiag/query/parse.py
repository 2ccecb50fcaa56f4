"""Reads a query of any kind."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals, chosen_orbitals
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError, ParseError
from autodiag.language.normalise import Regex
from autodiag.language.source import Source
from autodiag.query.diagrams import diagrams_of
from autodiag.query.match import Matcher
from autodiag.query.names import SYMBOLIC, names_meant
from autodiag.query.pattern import read_pattern
from autodiag.query.shape import Shape, operators_key
from autodiag.query.terms.factors import CHEMISTS, PHYSICISTS, FactorError, Names, ReadWarning, tensor_names
from autodiag.query.terms.interpretations import interpretations
from autodiag.query.terms.network import Interpretation
from autodiag.query.terms.product import read_term
from autodiag.theory.config import Config

SHORTEST_HASH, HASH_LENGTH = 6, 16
HASH = Regex(r"(?P<address>(?:[^ ]*/)?diagrams/)?(?P<digits>[0-9A-Fa-f]+)(?:\.html|\.svg)?$")
NO_HASH = f"expected a pattern, a term, or {SHORTEST_HASH} to {HASH_LENGTH} digits of a hash"
NO_QUERY = "expected a pattern, a hash, a term, or a name such as ring or ladder"


@dataclass(frozen=True)
class Query:
    """A contraction pattern, a hash, an algebraic term or a name. Make one with `parse_query`."""

    text: str
    kind: Literal["pattern", "hash", "term", "name"]
    hash_prefix: str | None = None
    shapes: tuple[Shape, ...] = field(default=(), repr=False, compare=False)
    interpretations: tuple[Interpretation, ...] = field(default=(), repr=False, compare=False)
    """For a term: the one that `shapes` come from, then the less likely ones."""
    read_warnings: tuple[ReadWarning, ...] = field(default=(), repr=False, compare=False)
    among_others: bool = False
    """Whether it matches every diagram that holds its operators. `within` sets this."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing that was guessed or left out; empty when the reading is certain."""
        return tuple(warning.sentence for warning in self.read_warnings)

    @property
    def product_key(self) -> str | None:
        """The `product_key` of every diagram that it matches; None for a hash, or if they differ."""
        keys = {operators_key(shape.operators) for shape in self.shapes}
        return keys.pop() if len(keys) == 1 else None

    @property
    def is_part(self) -> bool:
        """Whether it is amplitudes alone, such as T2 T2, which `within` looks for in larger diagrams."""
        return any(shape.is_part for shape in self.shapes)

    @cached_property
    def _matchers(self) -> list[Matcher]:
        return [Matcher(shape) for shape in self.shapes]

    def matches(self, topology: Topology) -> bool:
        if self.hash_prefix is not None:
            return topology.hash.startswith(self.hash_prefix)
        if self.among_others:
            return any(matcher.is_part_of(topology) for matcher in self._matchers)
        return any(matcher.image(topology) for matcher in self._matchers)

    def topologies(self) -> list[Topology]:
        """Every valid diagram that it describes, in a method or not; none for a hash.

        Raises `LimitError` if there are too many.
        """
        return diagrams_of(self.shapes)

    def within(self, topologies: Iterable[Topology]) -> Query:
        """The likeliest interpretation that matches one of `topologies`, or else the query as it is."""
        if len(self.interpretations) < 2 and not self.is_part:
            return self
        held = list(topologies)
        if self.is_part and not any(map(self.matches, held)):
            part = replace(
                self, among_others=True, read_warnings=(ReadWarning.of("part", self.text.strip()),)
            )
            return part if any(map(part.matches, held)) else self
        for first in range(len(self.interpretations)):
            query = term_query(self.text, self.interpretations[first:])
            if any(map(query.matches, held)):
                return replace(
                    query, read_warnings=tuple(d for d in query.read_warnings if d.topic != "density")
                )
        return self

    def letters(self, term: Term) -> dict[str, str] | None:
        """The letter that a pasted term has for each index of a diagram; None unless it is that diagram."""
        image = self._matchers[0].image(term.topology) if self.interpretations else None
        return self.interpretations[0].letters(image, term) if image else None


def parse_query(
    text: str,
    closed_shell: bool = False,
    *,
    tensors: str | Names | None = None,
    integrals: str | None = None,
    config: Config | None = None,
) -> Query:
    """The query that `text` spells. It is parsed, never evaluated.

    `closed_shell` asks for Goldstone diagrams. `tensors` says what a term's own names are, as in "MO=v", and
    `integrals` gives the order of their axes: "physicists" or "chemists". `config` has the user's methods,
    for advice where the text names one.

    Raises `ParseError` with the position of a fault, `LimitError` past a limit, and `AutoDiagError` with
    the reason if no diagram can match.
    """
    orbitals = chosen_orbitals({"closed_shell": closed_shell})
    return read_query(text, orbitals, tensors=tensors, integrals=integrals, config=config)


def read_query(
    text: str,
    orbitals: Orbitals = SPIN_ORBITALS,
    *,
    tensors: str | Names | None = None,
    integrals: str | None = None,
    config: Config | None = None,
) -> Query:
    """`parse_query`, for the diagrams of any orbitals."""
    names = tensor_names(tensors)
    source = Source(text)
    if source.done:
        raise source.error("expected a pattern, a hash or a term")
    address = HASH.match(source.text)
    if address and SHORTEST_HASH <= len(address["digits"]) <= HASH_LENGTH:
        return Query(text, "hash", address["digits"].lower())
    try:
        return Query(text, "pattern", shapes=tuple(read_pattern(source, orbitals)))
    except AutoDiagError as error:
        as_pattern = error
    try:
        factors, whole = read_term(source, names)
        if integrals not in (None, PHYSICISTS, CHEMISTS):
            raise AutoDiagError(f"unknown order of integrals {integrals!r}; it is {PHYSICISTS} or {CHEMISTS}")
        return term_query(text, interpretations(factors, orbitals, integrals, whole))
    except FactorError as error:
        as_term, reached = source.error(error.reason, error.at), source.position(source.at)
    except ParseError as error:
        as_term, reached = error, error.position
    if not isinstance(as_pattern, ParseError):
        raise as_pattern
    # The parser that got further is the one that was meant.
    fault = as_term if reached > as_pattern.position else as_pattern
    if SYMBOLIC.match(source.text):
        raise fault
    meant, warnings = names_meant(text, config)
    if meant:
        shapes = tuple(shape for name in meant for shape in name.shapes(orbitals))
        return Query(text, "name", shapes=shapes, read_warnings=warnings)
    if "_" in text:
        raise fault
    if address:
        raise source.error(NO_HASH, address.start("digits"))
    raise source.error(NO_QUERY, 0)


def term_query(text: str, found: Sequence[Interpretation]) -> Query:
    return Query(text, "term", None, (found[0].shape,), tuple(found), found[0].warnings)
