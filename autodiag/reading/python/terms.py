"""Which of a program's products are terms that someone may want a diagram for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from autodiag.language.tensor_names import DELTA, DENOMINATOR
from autodiag.operators.kinds import CLUSTER
from autodiag.query.terms.factors import Factor
from autodiag.reading.model import UNKNOWN, FileArray, FileSum, FileTerm
from autodiag.reading.python.values import AMPLITUDES, INTERACTIONS

_RESIDUAL = re.compile(rf"(?!tmp)(?i:r|{CLUSTER.tensor}|$)")
"""The start of the name of a residual or of new amplitudes; or no name."""


def is_term(product: FileTerm) -> bool:
    """Whether it is a contraction, or a tensor that may be a term by itself."""
    tensors = product.tensors
    if len(tensors) > 1:
        return True
    if not tensors:
        is_call = "(" in product.text
        return is_call and (len(product.operands) > 1 or any(not o.name for o in product.operands))
    if any(operand.kind is DELTA for operand in product.operands):
        return "einsum" in product.text
    return isinstance(tensors[0].meaning, Factor) or len(product.free) < len(tensors[0].indices)


def is_in_equation(term: FileTerm, array: FileArray) -> bool:
    """A lone tensor is a term only in an equation, and not where integrals are copied or transformed."""
    tensors = term.tensors
    if len(tensors) != 1 or not isinstance(tensors[0].meaning, Factor) or "einsum" in term.text:
        return True
    factor, kinds = tensors[0].meaning, array.kinds
    if factor.kind in AMPLITUDES:
        return any(kind.is_left_state for kind in kinds) and not kinds & {*INTERACTIONS, UNKNOWN}
    if not factor.block or any(warning.assigned for warning in factor.warnings):
        return False
    return bool(kinds & {*AMPLITUDES, DENOMINATOR} or (_RESIDUAL.match(array.name) and len(kinds) == 1))


def spans_under(terms: Iterable[FileTerm]) -> Iterator[tuple[int, str]]:
    """The line and the text of these terms, and of those in their brackets."""
    waiting = list(terms)
    while waiting:
        product = waiting.pop()
        yield product.line, product.text
        for operand in product.operands:
            if isinstance(operand.meaning, FileSum) and not operand.meaning.array.name:
                waiting += operand.meaning.own
