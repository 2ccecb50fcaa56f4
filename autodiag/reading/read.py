"""Reads a file: each dialect takes its lines, and then the whole shows what its names and axes mean."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals
from autodiag.errors import LimitError
from autodiag.memory import paused_collection
from autodiag.notation.letters import Letters
from autodiag.notation.notation import PAPER
from autodiag.query.terms.factors import CHEMISTS, Factor, Names, tensor_names
from autodiag.reading.dialects import (
    julia,
    latex,
    notebook,
    own,
    pdaggerq,
    plain,
    python,
    sequant,
    sympy,
    tce,
    wick,
    wickd,
)
from autodiag.reading.file import OpenFile
from autodiag.reading.formulas.definitions import bind
from autodiag.reading.formulas.passages import drafts
from autodiag.reading.meaning.arrays import sums_under, survey
from autodiag.reading.meaning.expand import Expander
from autodiag.reading.meaning.habits import FileHabits, ReadContraction
from autodiag.reading.model import FileArray, FileSum, FileTerm, Statement, Unknown

DIALECTS = (notebook, own, tce, julia, python, pdaggerq, sympy, wick, wickd, sequant, latex, plain)
"""Each has `SIGN`, a pattern that a file in it shows, and `read`, which takes or rewrites a file's lines."""

_SPIN_BLOCK = re.compile(r"[._](?:[ab]{2}){2,}\b|_(?:aa|bb)\b")


def read(
    text: str,
    *,
    tensors: str | Names | None = None,
    integrals: str | None = None,
    letters: str | None = None,
    orbitals: Orbitals = SPIN_ORBITALS,
    amplitudes: bool = True,
) -> ReadFile:
    """The statements of a file. It is parsed, never run.

    `tensors` says what the file's own names are, as in "MO=v". `integrals` is the order of their axes, and
    `letters` the four lists of index letters, as the flags of those names give them. Without `amplitudes`,
    a t that the file defines is substituted, as perturbation theory needs.
    """
    notation = PAPER.changed(None, letters, integrals)
    lines = re.split(r"\r\n|\r|\n", text.replace("\ufeff", ""))
    numbers = list(range(1, len(lines) + 1))
    file = OpenFile(
        [*lines], numbers, tensor_names(tensors), orbitals, integrals and notation.integrals, amplitudes
    )
    with paused_collection():
        for dialect in DIALECTS:
            if re.search(dialect.SIGN, "\n".join(file.lines), re.MULTILINE):
                dialect.read(file)
        bind(file, drafts(file))
        return ReadFile(file, lines, notation.letters)


class ReadFile:
    """A file's statements, with all that the file as a whole shows about them."""

    def __init__(self, file: OpenFile, lines: list[str], letters: Letters | None) -> None:
        self.lines, self.queries, self.unfollowed = lines, file.queries, file.unfollowed
        self.unread = sorted(file.unread, key=lambda fault: fault[0])
        self.expander = Expander(file.budget, file.orbitals)
        self._candidates, self.is_own_code = file.results, file.is_own_code
        survey([statement.value for statement in file.statements])
        self.statements = list(map(_whole_terms, file.statements)) if self.is_own_code else file.statements
        self.habits = FileHabits(file, letters, self.terms())

    def terms(self) -> Iterator[tuple[FileArray, FileTerm]]:
        """Each contraction, with the array that it goes into."""
        return ((statement.value.array, term) for statement in self.statements for term in statement.terms)

    def expand(self, value: FileSum) -> list[ReadContraction]:
        """The terms of a sum, with all that the file defines substituted. Raises `LimitError`."""
        return [self.habits.read_term(flat, value.array) for flat in self.expander.of_sum(value)]

    def left_side(self, value: FileSum) -> list[ReadContraction]:
        """Likewise for the left side of an equation, if that is more than a name."""
        flats = (flat for product in value.left for flat in self.expander.of_product(product))
        return [self.habits.read_term(flat, value.array) for flat in flats]

    @cached_property
    def results(self) -> tuple[FileSum, ...]:
        """The last value of each array that holds a contraction, and that is no part of another result."""
        written = {array for array, _ in self.terms()}
        last = {value.array: value for value in self._candidates if not value.array.contracted}
        results = []
        parts: set[FileSum] = set()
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
        orders = self.habits.orders
        return "integrals in chemists' order" if orders.has_chemists or orders.given == CHEMISTS else None

    def _hints(self, array: FileArray, product: FileTerm) -> Iterator[str]:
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
                    warnings = meaning.warnings if isinstance(meaning, Factor) else []
                    if _SPIN_BLOCK.search(name) or any(warning.topic == "spin" for warning in warnings):
                        return f"{name} on line {term.line}"
        return None


def _is_readable(value: FileSum) -> bool:
    return not any(isinstance(tensor.meaning, Unknown) for product in value.own for tensor in product.tensors)


def _whole_terms(statement: Statement) -> Statement:
    """In AutoDiag's own code, `x1 = ...` gives no terms, and `result += x1` gives one for all of x1."""

    def is_whole(product: FileTerm) -> bool:
        sums = (operand.meaning for operand in product.operands if isinstance(operand.meaning, FileSum))
        return product in statement.terms or any(value.array.contracted for value in sums)

    own = () if statement.value.array.contracted else statement.value.own
    return statement._replace(terms=tuple(filter(is_whole, own)))


def _sum_over_spins(flat: FileTerm) -> str | None:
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
