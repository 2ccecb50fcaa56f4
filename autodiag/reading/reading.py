"""`Reading`: a file's statements, with all that the file as a whole shows about them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from autodiag.errors import LimitError
from autodiag.notation.letters import Letters
from autodiag.query.factors import CHEMISTS, Factor
from autodiag.reading.arrays import sums_under, survey
from autodiag.reading.contractions import Conventions, ReadTerm
from autodiag.reading.expand import Expander
from autodiag.reading.integrals import Orders
from autodiag.reading.model import Array, Operand, Product, Statement, Sum, Unknown
from autodiag.reading.page import Page
from autodiag.reading.spaces import AxisSpaces
from autodiag.tensors.indices import HOLE, PARTICLE

_MOST_LESSONS = 500
"""So many different terms under one heading or function show its habits as well as all of them."""
_SPIN_BLOCK = re.compile(r"[._](?:[ab]{2}){2,}\b|_(?:aa|bb)\b")


class Reading:
    def __init__(self, page: Page, lines: list[str], letters: Letters | None) -> None:
        self.lines = lines
        self.statements = tuple(page.statements)
        self.queries = tuple(page.queries)
        self.unread = tuple(sorted(page.unread, key=lambda unread: unread.line))
        self.unfollowed = tuple(page.unfollowed)
        self.expander = Expander(page.budget, page.orbitals)
        self._candidates = page.results
        survey([statement.value for statement in self.statements])
        self.is_own_code = page.is_own_code
        if self.is_own_code:
            self.statements = tuple(map(_whole_terms, self.statements))
        shown = {
            letter: HOLE if role % 2 else PARTICLE for role, run in enumerate(letters or ()) for letter in run
        }
        orders = Orders(page.integrals, page.upside_down)
        self.conventions = Conventions(AxisSpaces(page.letters, shown), orders, page.orbitals)
        lessons: dict[str, dict[tuple[Operand, ...], Product]] = defaultdict(dict)
        for array, term in self.terms():
            if len(lessons[array.scope]) < _MOST_LESSONS:
                lessons[array.scope].setdefault(term.operands, term)
        self.conventions.learn((scope, term) for scope, terms in lessons.items() for term in terms.values())

    def terms(self) -> Iterator[tuple[Array, Product]]:
        """Each contraction, with the array that it goes into."""
        return ((statement.value.array, term) for statement in self.statements for term in statement.terms)

    def expand(self, value: Sum) -> list[ReadTerm]:
        """The terms of a sum, with all that the file defines substituted. Raises `LimitError`."""
        return [self.conventions.read_term(flat, value.array) for flat in self.expander.of_sum(value)]

    def left_side(self, value: Sum) -> list[ReadTerm]:
        """Likewise for the left side of an equation, if that is more than a name."""
        flats = (flat for product in value.left for flat in self.expander.of_product(product))
        return [self.conventions.read_term(flat, value.array) for flat in flats]

    @cached_property
    def results(self) -> tuple[Sum, ...]:
        """The last value of each array that holds a contraction, and that is no part of another result."""
        written = {array for array, _ in self.terms()}
        last = {value.array: value for value in self._candidates if not value.array.contracted}
        results = []
        parts: set[Sum] = set()
        for array, value in last.items():
            under = sums_under([value]) if array.returned or not array.used else []
            scopes = {part.array.scope for part in under if part.array in written}
            # A driver that does something unknown with a function's result leaves that result as it is.
            if array.scope in scopes or (scopes and all(map(_is_readable, under))):
                results.append(value)
                # An energy is a result even if something else is computed from it.
                parts.update(v for v in under[1:] if not v.array.returned or any(p.free for p in v.own))
        return tuple(sorted((v for v in results if v not in parts), key=lambda value: value.array.line))

    @cached_property
    def closed_shell_hint(self) -> str | None:
        """Why the file looks like closed-shell equations, such as "the factor 2 on line 7"; None if not."""
        for value, terms, _ in self.statements:
            # `r += 2 * tmp` is no term of its own.
            doubled = (p for p in value.own if not terms and abs(p.coefficient) > 1)
            for product in (*terms, *doubled):
                if hint := next(self._hints(value.array, product), None):
                    return f"{hint} on line {product.line}"
        orders = self.conventions.orders
        return "integrals in chemists' order" if orders.has_chemists or orders.given == CHEMISTS else None

    def _hints(self, array: Array, product: Product) -> Iterator[str]:
        for name, _, factor, *_ in product.operands if product.operands[1:] else ():
            if not isinstance(factor, Factor) or not factor.kind.is_two_electron:
                continue
            if factor.antisymmetric is False or factor.is_spin_summed:
                yield name
        if not array.used:
            with suppress(LimitError):
                yield from filter(None, map(_sum_over_spins, self.expander.of_product(product)))

    @cached_property
    def spin_block_hint(self) -> str | None:
        """Why it looks like equations for each spin case, such as "t2_abab on line 7"; None if not."""
        seen = set()
        for array, term in self.terms():
            if len(term.operands) < 2 and len(self.statements) > 1:
                continue
            for name, meaning in ((array.name, None), *((o.name, o.meaning) for o in term.operands)):
                if name not in seen:
                    seen.add(name)
                    doubts = meaning.doubts if isinstance(meaning, Factor) else []
                    if _SPIN_BLOCK.search(name) or any(doubt.topic == "spin" for doubt in doubts):
                        return f"{name} on line {term.line}"
        return None


def _is_readable(value: Sum) -> bool:
    return not any(isinstance(tensor.meaning, Unknown) for product in value.own for tensor in product.tensors)


def _whole_terms(statement: Statement) -> Statement:
    """Without the parts of intermediates, and with an intermediate that is a whole term somewhere."""

    def is_whole(product: Product) -> bool:
        sums = (operand.meaning for operand in product.operands if isinstance(operand.meaning, Sum))
        return product in statement.terms or any(value.array.contracted for value in sums)

    own = () if statement.value.array.contracted else statement.value.own
    return statement._replace(terms=tuple(filter(is_whole, own)))


def _sum_over_spins(flat: Product) -> str | None:
    """Only a sum over spins gives a diagram with one interaction a weight above 1."""
    weight, operators = flat.coefficient, flat.permutations
    is_whole = weight.denominator == 1 and not -2 < weight.numerator < 2
    is_symmetrised = any(not operator.signed for operator in operators)
    if not is_whole and not is_symmetrised:
        return None
    factors = flat.factors
    interactions = [factor for factor in factors if factor.kind.is_interaction]
    if len(interactions) > 1 or any(factor.antisymmetric for factor in interactions):
        return None
    # A script for spin orbitals may start with the 2J - K of a closed-shell SCF.
    if len(factors) == len(interactions) and not any(factor.block or factor.integrals for factor in factors):
        return None
    return f"the factor {abs(weight)}" if is_whole else "a symmetriser"
