"""The words that explain a method's symbols, in the notation that it is written in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from autodiag.language.spellings import RESOLVENT, TAU, H
from autodiag.notation.formula import (
    DENOMINATOR,
    Expansion,
    Fenced,
    IndexLabels,
    Part,
    Scripted,
    element_part,
    expansion,
    permutation_part,
    tensor_part,
)
from autodiag.notation.notation import PAPER, TEXTBOOK, IndexLabel, Notation
from autodiag.operators.kinds import listed_place
from autodiag.operators.operator import Operator
from autodiag.tensors.indices import HOLE, PARTICLE, alphabetical
from autodiag.tensors.permutations import Permutation
from autodiag.theory.expression.tokens import tokenise
from autodiag.theory.model import Method

MORE = "…"
"""Stands in a legend's tensor for any further indices."""


class Spelled(NamedTuple):
    """A symbol that is no part of a formula."""

    text: str
    latex: str


class LegendEntry(NamedTuple):
    """A line of a legend: one symbol, or several that are equal, and its meaning."""

    forms: tuple[Part | Spelled, ...]
    meaning: str


def _spelled(text: str, latex: str, meaning: str) -> LegendEntry:
    return LegendEntry((Spelled(text, latex),), meaning)


_OPERATORS = {
    H: _spelled("H = F + V", "H = F + V", "the normal-ordered Hamiltonian"),
    RESOLVENT: _spelled(
        "G", "G", "the resolvent: it removes the reference and divides each determinant by its D"
    ),
    TAU: _spelled("tau", r"\tau", "the excitation that carries the external indices"),
}
_CONNECTED = _spelled("<...>_c", r"\langle\dots\rangle_\mathrm{c}", "connected diagrams only")
_SCALING = _spelled(
    "o^n v^m", "o^n v^m", "a term's cost in its best contraction order, for o occupied and v virtual orbitals"
)
_DENOMINATOR_MEANING = "a denominator: the orbital energies of its holes less those of its particles"
_EXAMPLES = {
    Permutation.antisymmetriser(["I", "JK"]): (
        "the signed sum over the ways to deal those indices into groups of those sizes"
    ),
    Permutation.symmetriser(["AI", "BJ"]): "the plain sum over all orders of those pairs of indices",
}


def legend(method: Method, notation: Notation = PAPER) -> list[LegendEntry]:
    """The symbols that a method's equations use."""
    tokens = [token for equation in method.equations for token in tokenise(equation.definition)]
    used = {token.text for token in tokens if token.kind == "operator"}
    return [
        *(entry for name, entry in _OPERATORS.items() if name in used),
        *([_CONNECTED] if any(token.kind == "connected" for token in tokens) else []),
        *_indices(method, notation),
        *_tensors(method, notation),
        *_elements(method, notation),
        _SCALING,
        *_operators(method, notation),
    ]


def expansions(method: Method, notation: Notation = PAPER) -> list[Expansion]:
    """One permutation operator or symmetriser of each shape that the method uses, the smallest first."""
    shapes: dict[tuple[int, ...], Fenced] = {}
    for term in method.terms:
        for operator in term.permutation_operators:
            if (shape := tuple(sorted(map(len, operator.index_groups)))) not in shapes:
                shapes[shape] = permutation_part(operator, notation, notation.labels(term))
    return [expansion(shapes[shape]) for shape in sorted(shapes, key=lambda s: (sum(s), len(s), s))]


def conventions(method: Method, notation: Notation = PAPER) -> str:
    """What holds for every term, as a sentence or two."""
    rule = f"Upper indices create and lower ones annihilate; {method.orbitals.symmetry_rule}"
    if notation.is_textbook and notation.integrals == "physicists":
        rule += " Where all indices stand on one line, as in f, the first half are the upper ones."
    return rule + (" The reference is canonical Hartree-Fock." if method.canonical else "")


def _indices(method: Method, notation: Notation) -> list[LegendEntry]:
    """Which letters are particles and which are holes."""
    orbitals = method.orbitals.noun
    if notation.letters is None:
        rule = "an index that stands once in a product is external; the sums are without restriction"
        return [
            _spelled(
                "a to h", r"a, \dots, h", f"particles (virtual {orbitals}); a number may follow the letter"
            ),
            _spelled("i to o", r"i, \dots, o", f"holes (occupied {orbitals})"),
            _spelled("sum", r"\textstyle\sum", rule)
            if notation.is_textbook
            else _spelled(
                "A, I, ...", r"A, I, \dots", "external indices; the others are summed without restriction"
            ),
        ]
    shown = {(label.space, label.text) for term in method.terms for label in notation.labels(term).values()}
    entries = []
    for space, meaning in (
        (PARTICLE, f"particles (virtual {orbitals})"),
        (HOLE, f"holes (occupied {orbitals})"),
    ):
        if letters := sorted((text for its, text in shown if its is space), key=alphabetical):
            groups = tuple((label,) for label in _general(letters))
            entries.append(LegendEntry((Fenced("", "", groups, ",", ""),), meaning))
    return entries


def _tensors(method: Method, notation: Notation) -> Iterator[LegendEntry]:
    """One line for each kind of operator that has a tensor, and one for the denominators."""
    operators = sorted(method.operators, key=lambda operator: (listed_place(operator.spec), operator.rank))
    antisymmetric = method.orbitals.antisymmetric
    for kind in dict.fromkeys(operator.spec for operator in operators if not operator.is_string):
        own = [operator for operator in operators if operator.spec is kind]
        upper, lower = _example(own[0], notation)
        forms = [tensor_part(kind, upper, lower, notation, antisymmetric)]
        if kind.is_integral and (kind.rank == 2 or notation.integrals == "chemists"):
            forms.append(tensor_part(kind, upper, lower, TEXTBOOK, antisymmetric))
        if kind.symbol and isinstance(form := forms[0], Scripted):
            charged = sorted({bool(operator.excitation.charge) for operator in own})
            forms = [form._replace(name=kind.tensor) if is_charged else form for is_charged in charged]
        meaning = kind.meaning.format(antisymmetrised="antisymmetrised " * antisymmetric)
        if kind.is_fock and method.off_diagonal_f:
            meaning += " without its diagonal"
        yield LegendEntry(tuple(dict.fromkeys(forms)), meaning)
    if any(term.cuts for term in method.terms):
        particles, holes = _any_excitation(notation)
        yield LegendEntry((Scripted(DENOMINATOR, particles, holes),), _DENOMINATOR_MEANING)


def _example(operator: Operator, notation: Notation) -> tuple[IndexLabels, IndexLabels]:
    """Upper and lower indices for an operator's tensor: general ones, or those of any excitation."""
    if operator.is_timed:
        indices = _general_indices(2 * operator.rank)
        return indices[: operator.rank], indices[operator.rank :]
    particles, holes = _any_excitation(notation)
    return (particles, holes) if operator.is_excitation else (holes, particles)


def _any_excitation(notation: Notation) -> tuple[IndexLabels, IndexLabels]:
    """ab… and ij…, in the user's letters if there are any."""
    a, b, i, j = (notation if notation.letters else TEXTBOOK).external_labels(2, 2).values()
    return (a, b, IndexLabel(MORE, MORE, PARTICLE)), (i, j, IndexLabel(MORE, MORE, HOLE))


def _elements(method: Method, notation: Notation) -> Iterator[LegendEntry]:
    """One line for each letter and rank of element."""
    meanings: dict[Scripted, str] = {}
    for equation in method.equations:
        if part := element_part(equation, notation):
            indices, split = _general_indices(len(equation.axes)), len(part.upper)
            body = f"{len(indices) // 2}-body"
            meanings[part._replace(upper=indices[:split], lower=indices[split:])] = (
                f"the {body} density: the expectation value of the normal-ordered string"
                if equation.is_density
                else f"a {body} element of the operator, normalised as those of H are"
            )
    return (LegendEntry((part,), meaning) for part, meaning in meanings.items())


def _operators(method: Method, notation: Notation) -> Iterator[LegendEntry]:
    """The permutation operators and the exchanges that they are made of."""
    labels = notation.external_labels(2, 3)
    signs = {operator.signed for term in method.terms for operator in term.permutation_operators}
    for example, meaning in _EXAMPLES.items():
        if example.signed in signs:
            yield LegendEntry((permutation_part(example, notation, labels),), meaning)
    if signs:
        exchange = Scripted("P", (), (labels["I"], labels["J"]))
        yield LegendEntry((exchange,), "exchanges two indices in all that stands to its right")


def _general_indices(count: int) -> IndexLabels:
    """p, q, r, …; or p1, p2, … if there are more than six."""
    return _general("pqrstu"[:count] if count <= 6 else [f"p{k}" for k in range(1, count + 1)])


def _general(letters: Iterable[str]) -> IndexLabels:
    return tuple(IndexLabel(letter, letter) for letter in letters)
