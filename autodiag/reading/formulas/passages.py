"""Reads the passages of a file into drafts: statements whose names are not yet bound to definitions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from autodiag.errors import AutoDiagError, LimitError
from autodiag.query.terms.factors import ReadWarning, space_of
from autodiag.reading.file import OpenFile, Passage
from autodiag.reading.formulas.left_sides import is_more_than_a_name, solved
from autodiag.reading.formulas.rows import formula_runs, is_word
from autodiag.reading.formulas.statements import Sides, equations
from autodiag.reading.formulas.terms import multiplied_out, summands
from autodiag.reading.formulas.tokens import Lexer, Token, shown
from autodiag.reading.model import (
    ONE,
    SUMMED_ALONE,
    Energies,
    FileOperand,
    FileTerm,
    Restriction,
    Unfollowed,
    Unknown,
)
from autodiag.tensors.indices import PARTICLE

_JOINED = ReadWarning("joined", "the next line was read as a part of this term, since it closes its lines")
_LADDERS = "it holds creation and annihilation operators that are not yet contracted"


@dataclass
class Draft:
    name: str
    target: FileOperand | None
    """The left side, if that is one tensor."""
    operator: str
    products: list[FileTerm]
    left: list[FileTerm]
    passage: Passage
    line: int
    is_mention: bool
    """Whether it is one unsigned term, as in the sentence "where $f_{ia}$ is the Fock matrix"."""


def drafts(file: OpenFile) -> Iterator[Draft]:
    lexer = Lexer(file)
    for passage in file.passages:
        reader = _Reader(file, passage)
        for tokens in formula_runs(file, passage, lexer):
            for equation in equations(tokens):
                yield from reader.drafts(equation)


class _Reader:
    def __init__(self, file: OpenFile, passage: Passage) -> None:
        self.file, self.passage, self.is_equation = file, passage, False

    def drafts(self, equation: Sides) -> Iterator[Draft]:
        left, parts = equation.left, equation.parts
        if _tensor_count(left) > max(1, sum(map(_tensor_count, parts))):
            # As in `... + ... = 0`.
            left, parts = [token for part in parts for token in part], [left]
        self.is_equation = False
        left, factor = solved(left, self.file.budget)
        name, target, axes, sides = self._left(left)
        self.is_equation = any(map(_tensor_count, parts)) or equation.operator == "+="
        terms: list[list[Token]] = []
        products = []
        for part in parts:
            own = list(summands(part))
            terms += own
            is_sum = len(own) > 1 or (equation.operator and len(parts) > 1)
            for term in own:
                found = self._products(term, axes)
                products += found or (_without_tensor(term) if is_sum and self.is_equation else [])
        if equation.operator == "-=":
            products = [product.times(-ONE) for product in products]
        if factor:
            products = [
                p.times(factor.coefficient)._replace(operands=p.operands + factor.operands) for p in products
            ]
        if not products:
            return
        is_mention = len(terms) == 1 and terms[0][0].kind == "tensor" and equation.operator in ("", "=")
        line = left[0].line if left else products[0].line
        if is_more_than_a_name(left):
            self.file.unfollowed.append(Unfollowed(line, f"the left side, {name}, is not understood", line))
        operator = equation.operator.replace("-", "+")
        yield Draft(name, target, operator, products, sides, self.passage, line, is_mention)

    def _left(self, tokens: list[Token]) -> tuple[str, FileOperand | None, tuple[str, ...], list[FileTerm]]:
        """The name, the tensor that is defined, its indices, and the products if it is more than that."""
        tokens = [token for token in tokens if token.kind not in ("break", "unmatched")]
        if not tokens:
            return "", None, (), []
        tensors = [token.value for token in tokens if token.kind == "tensor"]
        name = tokens[0].place.plain.text[tokens[0].start : tokens[-1].end][:60] or shown(tokens)[:60]
        if len(tensors) == 1 and tokens[-1].kind == "tensor" and all(map(is_word, tokens[:-1])):
            target: FileOperand = tensors[0]
            # wick's P_{vv} names a block, and E_{c} an energy.
            is_label = set(target.indices) <= {"o", "v"} or isinstance(target.meaning, Energies)
            return name, target, () if is_label and len(target.indices) < 2 else target.indices, []
        if states := [token.value for token in tokens if token.kind == "state"]:
            return name, None, self._in_order(states[0]), []
        products = [p for term in summands(tokens) for p in self._products(term, ())] if tensors else []
        return name, None, products[0].free if products else (), products

    def _products(self, tokens: list[Token], axes: tuple[str, ...]) -> list[FileTerm]:
        kinds = [token.kind for token in tokens]
        # Beside tensors, a lone symbol is a term too: E = E_0 + ...
        is_symbol = self.is_equation and kinds in (["word"], ["sign", "word"])
        if "tensor" not in kinds and "fault" not in kinds and not is_symbol:
            return []
        try:
            products = multiplied_out(tokens, self.file.budget)
            return [self._with_free(product, tokens, axes) for product in products]
        except AutoDiagError as error:
            is_meant = (
                _tensor_count(tokens) or isinstance(error, LimitError) or (self.is_equation and tokens[1:])
            )
            if self.passage.aside or not is_meant:
                return []
            line = next((token.line for token in tokens if token.kind != "sign"), tokens[0].line)
            if isinstance(error, LimitError):
                self.file.report(line, error)
                return []
            unread = FileOperand("", (), Unknown(str(error)))
            return [FileTerm(ONE, (unread,), axes, line, tokens[-1].line, shown(tokens))]

    def _with_free(self, product: FileTerm, tokens: list[Token], axes: tuple[str, ...]) -> FileTerm:
        indexed = [o for o in product.operands if not isinstance(o.meaning, Energies | Restriction)]
        uses = Counter([index for operand in indexed for index in operand.indices])
        once = {index for index, count in uses.items() if count == 1}
        ladders = [ladder for token in tokens if token.kind == "ladder" for ladder in token.value]
        warnings: tuple[ReadWarning, ...] = (
            (_JOINED,) if any(token.kind == "joint" for token in tokens) else ()
        )
        summed = [index for token in tokens if token.kind == "sum" for index in token.value.indices]
        if not ladders and not once.difference(axes).isdisjoint(summed):
            warnings += (SUMMED_ALONE,)
        operands = product.operands
        if len(indexed) < len(operands):
            # In a > F, F is the Fermi level.
            known = {*uses, *axes}
            operands = tuple(
                o for o in operands if not isinstance(o.meaning, Restriction) or known.issuperset(o.indices)
            )
        if ladders:
            # Wick&d and SeQuant print the free indices as a string of operators.
            if sorted(index for index, _ in ladders) != sorted(once):
                raise AutoDiagError(_LADDERS)
            free = (*(i for i, creates in ladders if creates), *(i for i, c in ladders[::-1] if not c))
        elif axes and once <= set(axes) <= uses.keys() and len(set(axes)) == len(axes):
            free = axes
        else:
            free = self._in_order(tuple(once))
            if product.tensors and _are_indices(axes):
                own, wanted = " ".join(free) or "none", " ".join(axes)
                warnings += (
                    ReadWarning(
                        "indices", f"its free indices ({own}) are not those of the left side ({wanted})"
                    ),
                )
        return FileTerm(product.coefficient, operands, free, *product[3:7], warnings)

    def _in_order(self, indices: tuple[str, ...]) -> tuple[str, ...]:
        """The particles, then the holes, each as in the alphabet."""
        letters = self.file.letters
        return tuple(
            sorted(set(indices), key=lambda i: (space_of(i, letters) is not PARTICLE, len(i), i.lower()))
        )


def _without_tensor(tokens: list[Token]) -> list[FileTerm]:
    """A summand such as `c.c.`, `...` or 3. It has no diagram, but the sum's value depends on it."""
    own = [token for token in tokens if token.kind not in ("sign", "break")]
    if not own or any(token.kind == "tensor" for token in own) or [token.value for token in own] == [0]:
        return []
    text = shown(own)[:60]
    operand = FileOperand(text, (), Unknown(f"`{text}` is left out"))
    return [FileTerm(ONE, (operand,), (), own[0].line, own[-1].line, text)]


def _are_indices(axes: tuple[str, ...]) -> bool:
    """Whether the scripts of a left side are indices, and no word or block."""
    return len(set(axes)) == len(axes) > 0 and all(space_of(i) and i != "o" for i in axes)


def _tensor_count(tokens: list[Token]) -> int:
    """How many tensors they hold, to tell an equation's sides apart; 0 for `t_i^a` or `f_{ii} t_i^a`."""
    tensors = [token.value for token in tokens if token.kind == "tensor" and token.value.is_tensor]
    is_diagonal = all(len(set(tensor.indices)) == 1 for tensor in tensors[:-1]) and len(tensors) > 1
    if is_diagonal or (len(tensors) == 1 and not tensors[0].kind.is_interaction):
        return 0
    return len(tensors)
