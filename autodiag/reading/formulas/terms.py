"""Multiplies out one term: its numbers, tensors, fractions, permutation operators and bracketed sums."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import factorial, prod

from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_NESTING, MAX_OPERATORS
from autodiag.reading.file import TermBudget
from autodiag.reading.formulas.tokens import Token, outside_brackets, shown
from autodiag.reading.model import ONE, Energies, FileOperand, FileTerm, Unknown, bounded
from autodiag.tensors.permutations import Permutation, Renaming, renamings_of

_MOST_FACTORS = 8 * MAX_OPERATORS
_SHORT = 30
_POSTFIX = ("adjoint", "power", "factorial")
_PASSED = ("times", "break", "order", "ladder", "comma", "joint")
_BEFORE_A_FACTOR = ("sign", "times", "over")


def summands(tokens: list[Token]) -> Iterator[list[Token]]:
    """The tokens of each term, with its sign."""
    start, last = 0, "sign"
    for at, kind in outside_brackets(tokens):
        if kind == "sign" and last not in _BEFORE_A_FACTOR:
            yield tokens[start:at]
            start = at
        if kind != "break":
            last = kind
    if start < len(tokens):
        yield tokens[start:]


def multiplied_out(tokens: list[Token], budget: TermBudget) -> list[FileTerm]:
    """The products of one term, still without free indices. Its brackets must match."""
    return _Parser(tokens, budget).product(0)


class _Parser:
    def __init__(self, tokens: list[Token], budget: TermBudget) -> None:
        self.tokens, self.budget, self.at = tokens, budget, 0

    def product(self, depth: int) -> list[FileTerm]:
        """Up to the next term or closing bracket."""
        MAX_NESTING.check(depth, "the formula")
        tokens, start = self.tokens, self.at
        coefficient, last = ONE, "sign"
        factors: list[list[FileTerm]] = []
        operands: list[FileOperand] = []
        while self.at < len(tokens):
            kind, value = tokens[self.at][:2]
            if kind == "close" or (kind == "sign" and last not in _BEFORE_A_FACTOR):
                break
            simple = self.at + 1 == len(tokens) or tokens[self.at + 1].kind not in _POSTFIX
            self.at += 1
            if kind == "tensor" and simple:
                operands.append(value)
            elif kind == "number" and simple:
                coefficient = value if coefficient is ONE else bounded(coefficient * value)
            elif kind == "sum":
                operands += value.restrictions
            elif kind == "sign":
                coefficient = -coefficient if value == "-" else coefficient
            elif kind not in _PASSED:
                self.at -= kind != "over"
                factor = self._factor(depth)
                factors += [[product_of(ONE, *operands)], inverse(factor) if kind == "over" else factor]
                operands, kind = [], "close"
            if len(factors) + len(operands) > _MOST_FACTORS:
                raise MAX_OPERATORS.error("the term")
            last = last if kind == "break" else kind
        products = [product_of(coefficient, *operands)]
        for factor in reversed(factors):
            products = self._times(factor, products)
        own = [token for token in tokens[start : self.at] if token.kind != "break"]
        if not own:
            raise AutoDiagError("a pair of brackets is empty, or a sign has no term")
        if len(products) > 1 and all(product.line for product in products):
            # Each keeps the line of its part of a bracket. A short term is shown whole.
            text = shown(own) if len(own) <= _SHORT else ""
            return [product._replace(text=text or product.text) for product in products]
        first = next((token for token in own if token.kind != "sign"), own[0])
        where = first.line, own[-1].line, shown(own)
        return [FileTerm(*product[:3], *where, product.permutations) for product in products]

    def _factor(self, depth: int) -> list[FileTerm]:
        token = self._next()
        match token.kind:
            case "tensor":
                factor = [product_of(ONE, token.value)]
            case "number":
                factor = [product_of(token.value)]
            case "permutation":
                factor = [product_of(ONE)._replace(permutations=token.value)]
            case "word":
                factor = [
                    product_of(ONE, FileOperand(token.value, (), Unknown(f"`{token.value}` is left out")))
                ]
            case "open":
                factor = self._bracket(depth + 1)
            case "fraction":
                MAX_NESTING.check(depth, "the formula")
                parts = [[product_of(Fraction(digit))] for digit in token.value if digit.isdigit()]
                parts += [self._factor(depth + 1) for _ in range(2 - len(parts))]
                factor = self._times(parts[0], inverse(parts[1]))
            case "bar":
                inner = self._next()
                if inner.kind != "tensor" or self._next().kind != "bar":
                    raise AutoDiagError("a | stands outside an integral, and not around one tensor")
                factor = [product_of(ONE, inner.value)]
            case "fault":
                raise token.value
            case "unmatched":
                how = "is never closed" if token.value in "([{" else "closes nothing"
                raise AutoDiagError(f"a {token.value} {how}")
            case _:
                raise AutoDiagError(f"`{shown([token])}` cannot stand here in a term")
        while self.at < len(self.tokens) and self.tokens[self.at].kind in _POSTFIX:
            factor = self._postfix(factor, self._next())
        return factor

    def _next(self) -> Token:
        while self.at < len(self.tokens):
            self.at += 1
            if self.tokens[self.at - 1].kind != "break":
                return self.tokens[self.at - 1]
        raise AutoDiagError("the term breaks off")

    def _bracket(self, depth: int) -> list[FileTerm]:
        products = []
        while self.tokens[self.at].kind != "close":
            products += self.product(depth)
        self.at += 1
        if len(products) < 2:
            return products or [product_of(ONE)]
        if not any(product.operands for product in products):
            return [as_operator(products)]
        return as_energies(products) or products

    def _postfix(self, factor: list[FileTerm], token: Token) -> list[FileTerm]:
        if token.kind == "adjoint":
            return _adjoint(factor)
        if token.kind == "factorial":
            number = factor[0].coefficient
            if len(factor) > 1 or factor[0].operands or number not in range(2 * MAX_OPERATORS):
                raise AutoDiagError("a ! stands behind something that is no small whole number")
            return [product_of(Fraction(factorial(int(number))))]
        power = int(token.value.strip("^*{} "))
        if power < 0:
            factor = inverse(factor)
        result = [product_of(ONE)]
        for count in range(abs(power)):
            # A squared integral closes on itself, which it can do only as |v|^2.
            result = self._times(result, _adjoint(factor) if count % 2 else factor)
        return result

    def _times(self, lefts: list[FileTerm], rights: list[FileTerm]) -> list[FileTerm]:
        if len(lefts) * len(rights) > 1:
            self.budget.spend(len(lefts) * len(rights))
        found = []
        for left in lefts:
            for right in rights:
                if len(left.operands) + len(right.operands) > _MOST_FACTORS:
                    raise MAX_OPERATORS.error("the term")
                # The term of a bracketed sum says where a product stands.
                where = (
                    left if len(lefts) > 1 and left.line and (len(rights) == 1 or not right.line) else right
                )
                found += [
                    FileTerm(
                        bounded(left.coefficient * part.coefficient),
                        left.operands + part.operands,
                        *where[2:6],
                        left.permutations + part.permutations,
                    )
                    for part in self._with_local_permutations(left, right)
                ]
        return found

    def _with_local_permutations(self, left: FileTerm, right: FileTerm) -> list[FileTerm]:
        """In x_i P(ij) y_{ij} the operator must not act on x, so `right` is then written out."""
        if not right.permutations:
            return [right]
        moved = set().union(*(operator.indices for operator in right.permutations))
        reached = {index for operand in right.operands for index in operand.indices}
        # SymPy prints an operator among the factors that it acts on.
        if not moved <= reached or all(moved.isdisjoint(operand.indices) for operand in left.operands):
            return [right]
        self.budget.spend(prod(operator.size for operator in right.permutations))
        return [
            product_of(right.coefficient * weight, *(operand.renamed(names) for operand in right.operands))
            for weight, names in renamings_of(right.permutations)
        ]


def _adjoint(products: list[FileTerm]) -> list[FileTerm]:
    return [product.conjugated() for product in products]


def product_of(coefficient: Fraction, *operands: FileOperand) -> FileTerm:
    return FileTerm(coefficient, operands)


def as_operator(products: list[FileTerm]) -> FileTerm:
    """A sum of numbers and operators. In 1 - P(ij), P only exchanges."""
    if not any(product.permutations for product in products):
        return product_of(sum((product.coefficient for product in products), Fraction(0)))
    renamings: list[Renaming] = []
    for product in products:
        if len(product.permutations) > MAX_OPERATORS or any(p.size != 2 for p in product.permutations):
            raise AutoDiagError("a sum of permutation operators may hold only exchanges, as 1 - P_{ij} does")
        exchanges = [Permutation.sum_of([(ONE, p.renamings()[1][1])]) for p in product.permutations]
        renamings.append((product.coefficient, renamings_of(exchanges)[0][1]))
    return product_of(ONE)._replace(permutations=(Permutation.sum_of(renamings),))


def as_energies(products: list[FileTerm]) -> list[FileTerm]:
    """A sum of orbital energies as one factor; nothing if it holds anything else."""
    indices, weights = [], []
    for product in products:
        if len(product.operands) != 1 or len(set(product.operands[0].indices)) != 1:
            return []
        (operand,) = product.operands
        if not operand.kind.is_fock and operand.meaning != Energies(1, (ONE,)):
            return []
        indices.append(operand.indices[0])
        weights.append(product.coefficient)
    return [product_of(ONE, FileOperand("orbital energies", tuple(indices), Energies(1, tuple(weights))))]


def inverse(products: list[FileTerm]) -> list[FileTerm]:
    product = products[0]
    if len(products) > 1 or product.permutations or any(operand.is_tensor for operand in product.operands):
        # Such as e_i - e_a + ω, or a name of the user's own.
        indices = dict.fromkeys(i for part in products for operand in part.operands for i in operand.indices)
        text = " ".join(part.text or " ".join(o.name for o in part.operands) for part in products)[:60]
        unknown = Unknown(f"the divisor `{text}` is left out" if indices else f"`1/({text})` is left out")
        return [product_of(ONE, FileOperand(text, (), unknown))]
    if not product.coefficient:
        raise AutoDiagError("the term divides by zero")
    operands = [
        operand._replace(meaning=Energies(-operand.meaning.power, operand.meaning.weights))
        if isinstance(operand.meaning, Energies)
        else operand
        for operand in product.operands
    ]
    return [product_of(1 / product.coefficient, *operands)]
