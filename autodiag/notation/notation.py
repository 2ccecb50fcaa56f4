"""`Notation`: the one value that says how a formula is written and how a drawing's lines are labelled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import wraps
from itertools import chain
from math import prod
from typing import NamedTuple, TypeVar

from autodiag.diagram.term import Term
from autodiag.errors import check_choice
from autodiag.notation.book_order import book_order, in_order
from autodiag.notation.letters import LABEL, Letters, first_letters, parse_letters
from autodiag.tensors.contraction import Contraction
from autodiag.tensors.indices import HOLE, PARTICLE, Index, Space, alphabetical, lettered
from autodiag.tensors.permutations import parity
from autodiag.theory.config import NOTATIONS

INTEGRALS = ("physicists", "chemists")
_MOST_REMEMBERED = 2048
_Result = TypeVar("_Result")


class IndexLabel(NamedTuple):
    """An index as it is shown."""

    name: str
    """As in the JSON."""
    text: str
    space: Space | None = None
    """None for a general index, such as a legend's p."""


Labels = Mapping[str, IndexLabel]
"""By the name of each index."""


def remembered(function: Callable[[Notation, Term], _Result]) -> Callable[[Notation, Term], _Result]:
    """A cache, since a site asks for each formula several times. Hashing a term is slow, so it goes by id."""
    known: dict[tuple[Notation, int], tuple[Term, _Result]] = {}

    @wraps(function)
    def remembering(notation: Notation, term: Term) -> _Result:
        if (found := known.get((notation, id(term)))) is None:
            if len(known) >= _MOST_REMEMBERED:
                known.clear()
            # The term is kept, so that no other takes its id.
            found = known[notation, id(term)] = term, function(notation, term)
        return found[1]

    return remembering


@dataclass(frozen=True)
class Notation:
    """How formulas and labels are written. It never changes a term's value, its JSON or its code."""

    name: str = "paper"
    letters: Letters | None = None
    integrals: str = "physicists"
    written: Callable[[Term], Mapping[str, str] | None] | None = field(default=None, repr=False)
    """The letters that a term was pasted in, if it was."""

    def __post_init__(self) -> None:
        check_choice(self.name, NOTATIONS, "notation", "notations")
        check_choice(self.integrals, INTEGRALS, "order of integrals", "orders")

    def changed(
        self, notation: Notation | str | None = None, letters: str | None = None, integrals: str | None = None
    ) -> Notation:
        """This notation with what the flags of those names say; None leaves a part as it is."""
        base = notation if isinstance(notation, Notation) else self
        return Notation(
            notation.lower() if isinstance(notation, str) else base.name,
            base.letters if letters is None else parse_letters(letters),
            base.integrals if integrals is None else integrals.lower(),
            (base.written or self.written) if letters is None else None,
        )

    def written_in(self, letters: Callable[[Term], Mapping[str, str] | None] | None) -> Notation:
        """The same notation, which in the textbook's form shows a term in the `letters` it was pasted in."""
        return replace(self, written=letters)

    @property
    def is_textbook(self) -> bool:
        return self.name == "textbook"

    def labels(self, term: Term) -> Labels:
        """The label of each of a term's indices. It depends on the wiring, so pass the term as drawn."""
        return self.arranged(term)[1]

    @remembered
    def arranged(self, term: Term) -> tuple[Contraction, Labels]:
        """A term with its tensors and its sign as they are written, and its `labels`."""
        contraction = term.contraction
        if self.is_textbook:
            tensors, order = book_order(term)
            contraction = replace(contraction, tensors=tensors)
        else:
            order = in_order(term.indices)
        if not (pasted := self._pasted(term)):
            return contraction, self._labelled([contraction.indices[name] for name in order])
        labels = {
            name: IndexLabel(name, text, contraction.indices[name].space) for name, text in pasted.items()
        }
        return replace(contraction, coefficient=contraction.coefficient * self.sign(term)), labels

    def external_labels(self, particles: int, holes: int) -> Labels:
        """The labels of an equation's axes A, B, … and I, J, …"""
        return self._labelled(lettered(PARTICLE * particles + HOLE * holes, is_external=True))

    def sign(self, term: Term) -> int:
        """-1 if pasted letters put the external lines in an odd order, as a and j on one path, b and i on
        the other. A reader takes the result's indices in the alphabet's order, so the formula changes sign.
        """
        if not (pasted := self._pasted(term)):
            return 1
        alike = (in_order(operator.indices) for operator in term.like_externals if operator.signed)
        return prod(parity([alphabetical(pasted[index]) for index in indices]) for indices in alike)

    def _pasted(self, term: Term) -> dict[str, str] | None:
        """The letters that a term was pasted in, if each is a label and no two are alike."""
        found = self.written(term) if self.written and self.is_textbook else None
        if not found:
            return None
        labels = {index: found.get(index, "").replace("_", "") for index in term.indices}
        usable = len(set(labels.values())) == len(labels) and all(map(LABEL.fullmatch, labels.values()))
        return labels if usable else None

    def _labelled(self, indices: Iterable[Index]) -> Labels:
        """Each index takes the next letter of its role."""
        if self.letters is None and not self.is_textbook:
            return {name: IndexLabel(name, name, space) for name, space, _ in indices}
        roles: tuple[list[Index], ...] = ([], [], [], [])
        for index in indices:
            roles[2 * (not index.is_external) + (not index.is_particle)].append(index)
        letters = first_letters(self.letters, (len(roles[0]), len(roles[1]), len(roles[2]), len(roles[3])))
        pairs = zip(chain(*roles), chain(*letters), strict=True)
        return {index.name: IndexLabel(index.name, text, index.space) for index, text in pairs}


PAPER = Notation("paper")
TEXTBOOK = Notation("textbook")
