"""A contraction in a notation, as the parts that text, LaTeX and MathML each only have to spell."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, product
from typing import NamedTuple

from autodiag.diagram.term import Term
from autodiag.notation.notation import PAPER, IndexLabel, Labels, Notation, remembered
from autodiag.operators.kinds import STRING, OperatorKind
from autodiag.tensors.contraction import Contraction, Tensor
from autodiag.tensors.indices import PARTICLE, alphabetical
from autodiag.tensors.permutations import Permutation
from autodiag.theory.model import Equation

DENOMINATOR = "D"
MAX_WRITTEN_OUT = 12
"""A permutation operator with more terms than this is shown by its first few."""
_FIRST_FEW = 4


IndexLabels = tuple[IndexLabel, ...]


class Scripted(NamedTuple):
    """A letter with indices above and below, such as t_{ij}^{ab}."""

    name: str
    upper: IndexLabels
    lower: IndexLabels
    lower_first: bool = False
    """Whether its source spells the lower indices first."""
    dagger: bool = False


class Fenced(NamedTuple):
    """Groups of indices between signs, such as ⟨kb‖cj⟩, (kc|bj) or P(i/jk)."""

    name: str
    opening: str
    groups: tuple[IndexLabels, ...]
    between: str
    closing: str
    permutation: Permutation | None = None
    """The permutation operator that it shows, if it is one."""


Part = Scripted | Fenced


class Quotient(NamedTuple):
    """A tensor, over the denominators that divide it and the tensors before it in time."""

    tensor: Part
    denominators: tuple[Scripted, ...]


class Formula(NamedTuple):
    coefficient: Fraction
    operators: tuple[Fenced, ...]
    """The permutation operators, or the symmetriser."""
    summed: IndexLabels
    factors: tuple[Quotient, ...]


class Expansion(NamedTuple):
    """A permutation operator or symmetriser as a sum of products of exchanges."""

    operator: Fenced
    products: list[tuple[bool, tuple[Scripted, ...]]]
    """Its terms after the identity, or the first few, each after whether it is subtracted. The rightmost
    exchange acts first."""
    total: int
    """How many terms it has in all, the identity included."""

    @property
    def is_whole(self) -> bool:
        return len(self.products) + 1 == self.total

    def written(self, spell: Callable[[Part], str], more: str) -> str:
        """As text or LaTeX. Unless it is whole it ends in `more`, with its number of terms for `{}`."""
        parts = [spell(self.operator), "= 1"]
        for negative, exchanges in self.products:
            parts += ["-" if negative else "+", *map(spell, exchanges)]
        return " ".join(parts if self.is_whole else [*parts, more.format(f"{self.total:,}")])


def formula(term: Term, notation: Notation = PAPER) -> Formula:
    return _remembered_formula(notation, term)


@remembered
def _remembered_formula(notation: Notation, term: Term) -> Formula:
    return formula_of(*notation.arranged(term), notation)


def formula_of(contraction: Contraction, labels: Labels, notation: Notation) -> Formula:
    """A contraction with its tensors in the order that they have."""
    operators = [permutation_part(operator, notation, labels) for operator in contraction.permutations]
    if notation.is_textbook and any(operator.signed for operator in contraction.permutations):
        operators.sort(key=lambda operator: operator.groups[0][0].space is PARTICLE)
    summed = _sorted([name for name, index in contraction.indices.items() if not index.is_external], labels)
    below: list[tuple[Scripted, ...]] = [() for _ in contraction.tensors]
    for energies in contraction.energies:
        latest = next(k for k in range(len(below)) if energies.divides >> k & 1)
        shown = (_sorted if notation.is_textbook else _shown)(energies.indices, labels)
        below[latest] += (_denominator(shown, notation),)
    parts = (labelled_part(tensor, labels, notation) for tensor in contraction.tensors)
    holes_first = tuple(sorted(summed, key=lambda label: label.space is PARTICLE))
    return Formula(contraction.coefficient, tuple(operators), holes_first, tuple(map(Quotient, parts, below)))


def labelled_part(tensor: Tensor, labels: Labels, notation: Notation) -> Part:
    upper, lower = _shown(tensor.upper, labels), _shown(tensor.lower, labels)
    return tensor_part(tensor.operator.spec, upper, lower, notation, tensor.antisymmetric)


def tensor_part(
    kind: OperatorKind, upper: IndexLabels, lower: IndexLabels, notation: Notation, antisymmetric: bool = True
) -> Part:
    """The tensor of a kind of operator, as a notation writes it."""
    if kind.is_integral:
        bar = "‖" if antisymmetric else "|"
        if notation.integrals == "chemists":
            return Fenced("", "(", tuple(zip(upper, lower, strict=True)), bar, ")")
        if notation.is_textbook or not antisymmetric:
            return Fenced("", "⟨", (upper, lower), bar, "⟩")
    name = kind.tensor.removesuffix("+")
    if notation.is_textbook:
        name = kind.symbol if kind.symbol and len(upper) == len(lower) else name
        if kind.is_interaction and len(upper) == 1:
            return Scripted(name, (), upper + lower)
    return Scripted(name, upper, lower, notation.is_textbook and kind.is_excitation, kind.is_adjoint)


def _denominator(indices: IndexLabels, notation: Notation) -> Scripted:
    """D, with its particles above its holes."""
    particles = tuple([label for label in indices if label.space is PARTICLE])
    holes = tuple([label for label in indices if label.space is not PARTICLE])
    return Scripted(DENOMINATOR, particles, holes, notation.is_textbook)


def element_part(equation: Equation, notation: Notation) -> Scripted | None:
    """The element that an equation gives, if it gives one: h^{ia}_{bj}, or d for a density.

    The textbook notation takes the letter from a name such as W_mbej, and writes W_{iabj}.
    """
    if equation.block is None:
        return None
    labels = notation.external_labels(*equation.excitation)
    upper, lower = _shown(equation.upper, labels), _shown(equation.lower, labels)
    if notation.is_textbook and re.fullmatch(f"[A-Z]_[a-z]{{{len(labels)}}}", equation.name):
        return Scripted(equation.name[0], (), upper + lower)
    return Scripted(STRING.tensor if equation.is_density else "h", upper, lower)


def permutation_part(permutation: Permutation, notation: Notation, labels: Labels) -> Fenced:
    """P(ai,bj) or P(I/JK). Books put the smaller groups first, and write P(ij) if each index stands alone."""
    groups = [_shown(group, labels) for group in permutation.index_groups]
    between = "/" if permutation.signed else ","
    if not permutation.signed:
        groups.sort(key=lambda pair: alphabetical(pair[0].text))
    elif notation.is_textbook:
        groups = [_sorted(group, labels) for group in permutation.index_groups]
        groups.sort(key=lambda group: (len(group), alphabetical(group[0].text)))
        between = "/" if len(groups[-1]) > 1 else ""
    return Fenced("P", "(", tuple(groups), between, ")", permutation)


def expansion(operator: Fenced) -> Expansion:
    """A `permutation_part` written out: P(I/JK) = 1 − P_IJ − P_IK, and P(ai,bj) = 1 + P_ab P_ij."""
    assert operator.permutation
    signed, total = operator.permutation.signed, operator.permutation.size
    slots = [[(label,) for label in group] if signed else [group] for group in operator.groups]
    products = [
        (
            signed and len(swaps) % 2 == 1,
            tuple(Scripted("P", (), two) for swap in swaps for two in zip(*swap, strict=True)),
        )
        for swaps in islice(_swaps(slots), None if total <= MAX_WRITTEN_OUT else _FIRST_FEW)
    ]
    return Expansion(operator, products, total)


def _swaps(groups: Sequence[Sequence[IndexLabels]]) -> Iterator[tuple[tuple[IndexLabels, IndexLabels], ...]]:
    """A shortest product of swaps for each other way to shuffle the slots into groups."""
    start = tuple(map(frozenset, groups))
    swaps = [swap for a, b in combinations(groups, 2) for swap in product(a, b)]
    seen = {start}
    queue: list[tuple[tuple[frozenset[IndexLabels], ...], tuple[tuple[IndexLabels, IndexLabels], ...]]] = [
        (start, ())
    ]
    for shuffle, done in queue:
        for swap in swaps:
            pair = frozenset(swap)
            swapped = tuple(group ^ pair if len(group & pair) == 1 else group for group in shuffle)
            if swapped not in seen:
                seen.add(swapped)
                queue.append((swapped, (swap, *done)))
                yield swap, *done


def _shown(indices: Iterable[str], labels: Labels) -> IndexLabels:
    return tuple([labels[index] for index in indices])


def _sorted(indices: Iterable[str], labels: Labels) -> IndexLabels:
    return tuple(sorted(_shown(indices, labels), key=lambda label: alphabetical(label.text)))
