"""The ways in which a program multiplies arrays: einsum, tensordot, dot, and element by element."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from autodiag.limits import MAX_OPERATORS, MAX_RANK
from autodiag.query.terms.einsum import joined_axes
from autodiag.query.terms.factors import ReadWarning
from autodiag.reading.model import ONE, Energies, FileOperand, FileTerm, Unknown, bounded
from autodiag.reading.operands import axes
from autodiag.reading.python.algebra import Algebra
from autodiag.reading.python.lines import Span
from autodiag.reading.python.values import Held, InputArray, Several, Terms, Value

SUBSCRIPTS = re.compile(r"[^\W\d_]*(?:,[^\W\d_]*)*(?:->[^\W\d_]*)?")
CONTRACTING = re.compile(r"\b(?:\w*einsum|contract|tensordot)\s*\(")


class Call(NamedTuple):
    algebra: Algebra
    name: str
    arguments: Sequence[Value]
    """For a method, its array comes first."""
    keywords: dict[str, Value]
    span: Span

    def argument(self, place: int, keyword: str, default: Value = None) -> Value:
        return self.arguments[place] if place < len(self.arguments) else self.keywords.get(keyword, default)

    def unread(self, cause: str) -> Terms:
        """A contraction that is to be reported."""
        self.algebra.made.append(FileTerm(ONE, (FileOperand("", (), Unknown(cause, True)),), (), *self.span))
        return Terms((self.algebra.made[-1],))


def contraction(
    algebra: Algebra,
    values: Sequence[Value],
    rows: Sequence[tuple[str, ...]],
    free: tuple[str, ...],
    span: Span,
) -> Terms:
    MAX_OPERATORS.check(len(values) / 4, "the term")
    coefficient, operands = ONE, []
    for value, indices in zip(values, rows, strict=True):
        if isinstance(value, Held) and value.stands_for and len(values) > 1:
            value = value.stands_for
        if isinstance(value, Fraction) and not indices:
            coefficient = bounded(coefficient * value)
            continue
        factor, operand = algebra.operand(value, indices)
        coefficient = coefficient if factor is ONE else bounded(coefficient * factor)
        operands.append(operand)
    algebra.made.append(FileTerm(coefficient, tuple(operands), free, *span))
    return Terms((algebra.made[-1],))


def einsum(call: Call) -> Value:
    first, *rest = call.arguments or [None]
    output: tuple[str, ...] | None = None
    if isinstance(first, str):
        subscripts = "".join(first.split())
        if not SUBSCRIPTS.fullmatch(subscripts):
            return call.unread(f"the subscripts {subscripts[:40]!r} are not all letters")
        inputs, arrow, result = subscripts.partition("->")
        rows, values = [tuple(row) for row in inputs.split(",")], rest
        output = tuple(result) if arrow else None
        if len(rest) == 1 and isinstance(rest[0], Several):
            values = list(rest[0].items)
    else:
        lists = [whole_numbers(value) for value in call.arguments[1::2]]
        last = whole_numbers(call.arguments[-1]) if len(call.arguments) % 2 else ()
        if not lists or None in lists or last is None or not isinstance(call.arguments[1], Several):
            return call.unread("its subscripts are not written out, and a file is never run")
        rows = [tuple([str(number) for number in numbers or ()]) for numbers in lists]
        values = list(call.arguments[: 2 * len(rows) : 2])
        output = tuple([str(number) for number in last]) if len(call.arguments) % 2 else None
    if len(rows) != len(values):
        return call.unread(f"it has subscripts for {len(rows)} operands, but is given {len(values)}")
    MAX_RANK.check(max(map(len, rows)) / 4, "an operand")
    indices = [index for row in rows for index in row]
    if output is None:
        once = (index for index, count in Counter(indices).items() if count == 1)
        output = tuple(sorted(once, key=lambda index: (len(index), index)))
    if len(set(output).intersection(indices)) < len(output):
        return call.unread("its result has an index twice, or one that no operand has")
    if len(rows) == 1 and isinstance(values[0], Terms) and sorted(indices) == sorted(output):
        return call.algebra.moved(values[0], tuple(map(indices.index, output)), call.span.line)
    terms = contraction(call.algebra, values, rows, output, call.span)
    if not call.name.endswith(("einsum", "contract")):
        warning = ReadWarning("name", f"{call.name} was taken for einsum, since it has such subscripts")
        terms = Terms((terms.products[0]._replace(warnings=(warning,)),))
    factor = call.keywords.get("alpha", call.keywords.get("prefactor", ONE))
    if not isinstance(factor, Fraction):
        return call.unread("its factor is no number")
    return terms if factor is ONE else call.algebra.scaled(terms, factor, call.span.line)


def tensordot(call: Call) -> Value:
    paired = call.argument(2, "axes", Fraction(2))
    if isinstance(paired, Fraction) and paired in range(4 * MAX_RANK):
        return _dot(call, range(-int(paired), 0), range(int(paired)))
    sides = [whole_numbers(side) for side in paired.items] if isinstance(paired, Several) else []
    if len(sides) != 2 or sides[0] is None or sides[1] is None:
        return call.unread("its axes are not written out, and a file is never run")
    return _dot(call, sides[0], sides[1])


def dot(call: Call) -> Value:
    """`dot`, `matmul` and `@`. Most are not of tensors at all, so those of unknown arrays are passed over."""
    values = call.arguments[:2]
    rank = max((call.algebra.rank(value) or 0 for value in values), default=0)
    if len(values) < 2 or not rank:
        result = call.algebra.unknown(f"the result of {call.name}", call.arguments)
        if result.dressed and any(isinstance(v, Unknown) and v.is_reshaped for v in values):
            return call.unread("it multiplies reshaped arrays, whose axes cannot be followed")
        return result
    if call.name == "vdot":
        return _dot(call, range(rank), range(rank), rank)
    if call.name in ("matmul", "@") and rank > 2:
        return call.unread(f"{call.name} of arrays with more than two axes is not read; write it as einsum")
    for kinds in (call.algebra.kinds(value) for value in values if isinstance(value, InputArray)):
        if len(kinds) == 1 and (kind := next(iter(kinds))).is_right_state:
            unshown = f"{call.name} does not show whether {kind.tensor} has an even number of axes"
            return call.unread(f"{unshown}; write it as einsum")
    return _dot(call, [-1], [-1 if call.name == "inner" else -2], 2)


def trace(call: Call) -> Value:
    """np.trace(f[o, v] @ t1.T)."""
    value = call.argument(0, "a")
    if not isinstance(value, Terms) or call.algebra.rank(value) != 2 or call.arguments[1:] or call.keywords:
        return None
    return _summed(call, [_traced(product) for product in value.products])


def _traced(product: FileTerm) -> FileTerm:
    one, other = product.free
    return product._replace(operands=tuple(operand.renamed({other: one}) for operand in product.operands))


def _dot(call: Call, ours: Sequence[int], theirs: Sequence[int], usual: int | None = None) -> Value:
    values = call.arguments[:2]
    ranks = [call.algebra.rank(value) or usual for value in values]
    if len(values) < 2 or ranks[0] is None or ranks[1] is None:
        for value in values:
            if call.algebra.rank(value) is None:
                meaning = call.algebra.operand(value, axes(4))[1].meaning
                if isinstance(meaning, Unknown):
                    return call.unread(meaning.cause)
        return call.unread("nothing shows how many axes its operands have")
    every = axes(ranks[0] + ranks[1])
    left = every[: ranks[0]]
    if (right := joined_axes(left, every[ranks[0] :], ours, theirs)) is None:
        return call.unread("its axes do not fit its operands")
    free = tuple(index for index in (*left, *right) if (index in left) != (index in right))
    return contraction(call.algebra, values, [left, right], free, call.span)


def total(call: Call) -> Value:
    """np.sum(t2 * g[o, o, v, v]) is a contraction too."""
    value = call.argument(0, "a")
    if not isinstance(value, Terms) or call.arguments[1:] or call.keywords:
        return None
    return _summed(call, value.products)


def _summed(call: Call, products: Sequence[FileTerm]) -> Value:
    if any(len(product.operands) < 2 or product.permutations for product in products):
        return None
    summed = tuple(product._replace(free=()) for product in products)
    call.algebra.made += summed
    return Terms(summed)


def elementwise(algebra: Algebra, left: Value, divides: bool, right: Value, span: Span) -> Terms | None:
    """`*` and `/` of an array with another, with a denominator, or with a number that is not known."""
    is_factor = not algebra.rank(left) or algebra.is_denominator(left)
    if not divides and is_factor and algebra.rank(right) is not None:
        left, right = right, left
    rank = algebra.rank(left)
    if rank is None:
        return None
    name = right.text if isinstance(right, InputArray) else getattr(right, "name", None)
    name = name if name is not None else getattr(right, "cause", "in brackets")
    meaning: Energies | Unknown
    if rank and algebra.is_denominator(right):
        meaning = Energies(-1 if divides else 1)
    elif not divides and algebra.rank(right) is not None:
        other = axes(rank) if algebra.rank(right) else ()
        return contraction(algebra, [left, right], [axes(rank), other], axes(rank), span)
    elif isinstance(left, InputArray):
        return None
    else:
        meaning = Unknown(f"the {'divisor' if divides else 'factor'} {name} is left out")
    number = right.coefficient if isinstance(right, InputArray) and right.coefficient else ONE
    products = []
    for product in algebra.terms(left, rank, span.line):
        factor = FileOperand(name, product.free if isinstance(meaning, Energies) else (), meaning)
        product = product._replace(operands=(*product.operands, factor))
        products.append(product.times(1 / number if divides else number))
    return Terms(tuple(products))


def whole_numbers(value: Value) -> tuple[int, ...] | None:
    items = value.items if isinstance(value, Several) else (value,)
    numbers = [item.numerator for item in items if isinstance(item, Fraction) and item.denominator == 1]
    return tuple(numbers) if len(numbers) == len(items) <= 4 * MAX_RANK else None
