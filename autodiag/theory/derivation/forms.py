"""Equations in other orbitals: each antisymmetrised diagram gives way to its forms there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from autodiag.diagram.block import Block
from autodiag.diagram.indices import Pair
from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals, direct_first
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology, not_spin_free
from autodiag.theory.derivation.budget import Budget
from autodiag.theory.derivation.zero import NO_SUCH_BLOCK
from autodiag.theory.expression.syntax import Expression
from autodiag.theory.model import Equation


def has_forms(expression: Expression, orbitals: Orbitals) -> bool:
    return orbitals.allow_ionisation or not any(_charged(expression))


def check_has_forms(expression: Expression, orbitals: Orbitals) -> None:
    """Refuse an expression with an ionised or attached state, if the orbitals do not allow one."""
    if not has_forms(expression, orbitals):
        raise not_spin_free(next(_charged(expression)))


def _charged(expression: Expression) -> Iterator[str]:
    """The operators and states that change the number of particles."""
    for operator in sorted(expression.operators):
        if operator.outgoing != operator.incoming:
            yield operator.name
    if block := expression.block:
        if len(block.upper) != len(block.lower):
            yield f"the block {block}"
        return
    for side, state in (("bra", expression.bra), ("ket", expression.ket)):
        if state.charge:
            yield f"the {side} {state.name}"


def in_orbitals(equations: Sequence[Equation], orbitals: Orbitals, budget: Budget) -> tuple[Equation, ...]:
    """Each spin-orbital equation once for each spin case of its external indices."""
    if orbitals is SPIN_ORBITALS:
        return tuple(equations)
    total = sum(orbitals.fewest_forms(term.topology) for equation in equations for term in equation.terms)
    budget.check(total)
    cases: list[Equation] = []
    for equation in equations:
        forms: dict[Topology, list[Topology]] = {}
        for topology in dict.fromkeys(term.topology for term in equation.terms):
            total -= orbitals.fewest_forms(topology)
            forms[topology] = []
            for form in orbitals.each_form(topology):
                forms[topology].append(form)
                total += 1
                budget.check(total)
                budget.step(topology.symmetry // form.symmetry)
        cases += with_forms(equation, orbitals, forms)
    return tuple(cases)


def with_forms(
    equation: Equation, orbitals: Orbitals, forms: Mapping[Topology, Iterable[Topology]]
) -> Iterable[Equation]:
    """As `in_orbitals`, for one equation and with these forms of each diagram alone."""
    if orbitals is SPIN_ORBITALS:
        return [equation]
    terms = _merged(
        part
        for term in equation.terms
        for form in sorted(forms.get(term.topology, ()), key=direct_first)
        for part in term.in_form(form)
    )
    if equation.block:
        return _blocks(equation, equation.block, terms, orbitals)
    # Only where a vertex has one spin do the external indices come in pairs.
    return [replace(equation, terms=tuple(terms))] if orbitals.antisymmetric else _pairings(equation, terms)


def _merged(terms: Iterable[Term]) -> list[Term]:
    """The terms with equal ones added up, which a denominator over one of two like operators gives."""
    found: dict[object, Term] = {}
    for term in terms:
        known = found.get((term.topology, term.cuts))
        factor = known.factor + term.factor if known else term.factor
        found[term.topology, term.cuts] = replace(term, factor=factor) if known else term
    return [term for term in found.values() if term.factor]


def _blocks(equation: Equation, own: Block, terms: list[Term], orbitals: Orbitals) -> Iterator[Equation]:
    """An element as one equation for each block that its `own` becomes in these orbitals."""
    for block in orbitals.blocks(own):
        held = tuple(term for term in terms if term.block == block)
        yield replace(
            equation,
            name=_reordered(equation.name, own, block),
            terms=held,
            block=block,
            pairs=() if orbitals.antisymmetric else tuple(zip(*block.index_names, strict=True)),
            note="" if held else equation.note or NO_SUCH_BLOCK,
        )


def _reordered(name: str, old: Block, new: Block) -> str:
    """The name of the block `new`. If `name` ends in a letter for each index, these move with them."""
    if new == old:
        return name
    stem, _, letters = name.rpartition("_")
    if len(letters) != len(old.spaces):
        return f"{name}_{new.spaces}"
    lower = list(zip(old.lower, letters[len(old.upper) :], strict=True))
    left = {space: iter([letter for its, letter in lower if its == space]) for space in old.lower}
    return f"{stem}_{letters[: len(old.upper)]}{''.join(next(left[space]) for space in new.lower)}"


def _pairings(equation: Equation, terms: list[Term]) -> Iterator[Equation]:
    """Between an excited bra and an excited ket, a spin line can turn back or run through."""
    if not any(any(term.topology.bra_lines) and any(term.topology.ket_lines) for term in terms[:1]):
        pairs = tuple(zip(equation.particles, equation.holes, strict=True))
        yield replace(equation, terms=tuple(terms), pairs=pairs)
        return
    groups: dict[tuple[Pair, ...], list[Term]] = {}
    for term in terms:
        groups.setdefault(term.pairs, []).append(term)
    for pairs in sorted(groups, reverse=True):
        words = ["".join(pair) for pair in pairs]
        yield replace(
            equation,
            name="_".join([equation.name, *words]),
            heading=f"{equation.title}, spin pairs {' '.join(words)}",
            terms=tuple(groups[pairs]),
            pairs=pairs,
        )
