"""From one expression to one equation: first a plan that counts its terms, then the terms."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from autodiag.diagram.block import Block
from autodiag.diagram.term import Cuts, Term
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.operators.kinds import STRING
from autodiag.operators.operator import Operator
from autodiag.tensors.indices import HOLE, PARTICLE, lettered, names
from autodiag.theory.derivation.budget import Budget
from autodiag.theory.derivation.enumerator import Content, Enumerator, content
from autodiag.theory.derivation.expand import expand
from autodiag.theory.derivation.products import OperatorProduct, reach
from autodiag.theory.derivation.zero import CANCELS, NO_SUCH_BLOCK, why_zero
from autodiag.theory.expression.syntax import ANY, RESOLVENT, TAU, Expression
from autodiag.theory.expression.tokens import with_string
from autodiag.theory.model import Equation


@dataclass(frozen=True)
class Plan:
    """An expression whose diagrams have been counted, but not made."""

    expression: Expression
    products: tuple[tuple[Enumerator, Fraction], ...]

    def terms(self) -> tuple[Term, ...]:
        factors: dict[tuple[Topology, Cuts], Fraction] = {}
        for enumerator, factor in self.products:
            for topology, cuts, multiple in enumerator.diagrams():
                factors[topology, cuts] = factors.get((topology, cuts), 0) + factor * multiple
        kept = [(topology, factor, cuts) for (topology, cuts), factor in factors.items() if factor]
        if self.expression.string is None:
            return simplest_first(Term(*parts, block=self.expression.block) for parts in kept)
        blocks = string_blocks(self.expression.string)
        terms = (Term(*parts, block=blocks.get(Block.of(parts[0]))) for parts in kept)
        return simplest_first(term for term in terms if term.block)

    def equations(self, name: str) -> list[Equation]:
        """One equation; for a bare string with general indices, one for each of its blocks."""
        text, terms = self.expression.text, self.terms()
        if self.expression.string is None:
            return [self._equation(name, text, terms, self.expression.block)]
        blocks = string_blocks(self.expression.string).values()
        equations = []
        for block in blocks:
            if len(blocks) > 1:
                text = with_string(self.expression.text, *block.index_names)
            suffix = f"_{block.spaces}" if len(blocks) > 1 else ""
            held = tuple(term for term in terms if term.block == block)
            equations.append(self._equation(name + suffix, text, held, block))
        return equations

    def _equation(self, name: str, text: str, terms: tuple[Term, ...], block: Block | None) -> Equation:
        particles, holes = (
            map(block.spaces.count, (PARTICLE, HOLE)) if block else self.expression.external_lines
        )
        return Equation(
            name,
            text,
            names(lettered(PARTICLE * particles, is_external=True)),
            names(lettered(HOLE * holes, is_external=True)),
            terms,
            block,
            note="" if terms else self._why_zero,
            is_density=self.expression.string is not None,
        )

    @cached_property
    def _why_zero(self) -> str:
        if self.products:
            return NO_SUCH_BLOCK if self.expression.string else CANCELS
        return why_zero(self.expression, lambda other: bool(plan(other, Budget()).products))


def plan(expression: Expression, budget: Budget, only: Collection[Content] | None = None) -> Plan:
    """Count the diagrams of `expression` against `budget`; with `only`, those of these operators alone."""
    ket = expression.lines_down
    if any(ket) and RESOLVENT in expression.operators:
        raise AutoDiagError("the resolvent G needs the reference |0> as its ket, and no tau")
    if expression.string and any(expression.bra + ket):
        raise AutoDiagError(
            "a bare string carries all of the free indices, so it stands between <0| and |0>, without tau; "
            "write the states with L and R, as in <0| L1 {p^+ q} R1 |0>"
        )
    products = []
    fewest: dict[Content, int] = {}
    for product, factor in expand(expression, budget).items():
        if any(expression.ket):
            product = product._replace(operators=(*product.operators, Operator(TAU, *ket)))
        kinds = [operator.spec for operator in product.operators]
        if kinds.count(TAU) != any(ket) or kinds.count(STRING) != bool(expression.string):
            carrier = "the bare string" if expression.string else "tau"
            raise AutoDiagError(
                f"{carrier} carries the equation's free indices, so every product must hold it once"
            )
        key = content(product.operators)
        if (only is not None and key not in only) or not _can_reach(product, sum(expression.bra)):
            continue
        straight = not (expression.block or (expression.connected and any(expression.ket)))
        enumerator = Enumerator(product, expression.bra, budget, straight=straight)
        if enumerator.candidates:
            _check_odd(product)
            more = max(0, enumerator.fewest_terms - fewest.get(key, 0))
            fewest[key] = fewest.get(key, 0) + more
            budget.promise(more, enumerator.candidates)
            products.append((enumerator, factor))
    return Plan(expression, tuple(products))


def string_blocks(string: Block) -> dict[Block, Block]:
    """The blocks that a bare string stands for, by their usual order. Of those equal by antisymmetry, one."""
    upper, lower = (
        [
            "".join(spaces)
            for spaces in itertools.product(*(HOLE + PARTICLE if space == ANY else space for space in side))
        ]
        for side in string
    )
    blocks: dict[Block, Block] = {}
    for block in map(Block._make, itertools.product(upper, lower)):
        if block.usual not in blocks or block == block.usual:
            blocks[block.usual] = block
    return blocks


def simplest_first(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Terms by their number of operators, then by product, then with particle lines before hole lines."""

    def key(term: Term) -> tuple[object, ...]:
        operators = [operator.order for operator in term.topology.operators]
        return len(operators), operators, term.topology.matrix[::-1], [sorted(cut) for cut in term.cuts]

    return tuple(sorted(terms, key=key))


def _check_odd(product: OperatorProduct) -> None:
    odd = [operator for operator in product.operators if operator.is_odd]
    if len(set(odd)) < len(odd):
        raise AutoDiagError(
            "a product cannot hold an operator with an odd number of lines, such as R1h, twice: "
            "it anticommutes with itself"
        )


def _can_reach(product: OperatorProduct, lines: int) -> bool:
    """Whether the operators can send as many lines to the bra."""
    return sum(above or -below for above, below in map(reach, product.operators)) >= lines
