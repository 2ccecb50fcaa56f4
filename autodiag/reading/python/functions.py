"""The functions and methods of arrays that are understood, each by its name."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction

from autodiag.limits import MAX_RANK
from autodiag.operators.kinds import CLUSTER, FOCK
from autodiag.reading.model import DIAGONAL
from autodiag.reading.operands import axes
from autodiag.reading.python.algebra import Algebra
from autodiag.reading.python.calls import (
    SUBSCRIPTS,
    Call,
    contraction,
    dot,
    einsum,
    tensordot,
    total,
    trace,
    whole_numbers,
)
from autodiag.reading.python.lines import Span
from autodiag.reading.python.values import ENERGIES, ZEROS, InputArray, Several, Terms, Value, is_view
from autodiag.tensors.permutations import Permutation


def transpose(call: Call) -> Value:
    given = call.arguments[1:] or [call.keywords.get("axes", Several(()))]
    order = whole_numbers(given[0] if len(given) == 1 else Several(tuple(given)))
    if order is None or not call.arguments:
        return None
    return call.algebra.moved(call.arguments[0], tuple(axis % len(order) for axis in order), call.span.line)


def swapaxes(call: Call) -> Value:
    pair = whole_numbers(Several(tuple(call.arguments[1:])))
    if pair is None or len(pair) != 2:
        return None
    return call.algebra.moved(call.arguments[0], (-1, *pair), call.span.line)


def adjoint(call: Call) -> Value:
    """AutoDiag's own: the conjugate amplitudes, with the halves of their axes exchanged."""
    amplitudes = call.argument(0, CLUSTER.tensor)
    rank = call.algebra.rank(amplitudes) or 0
    moved = call.algebra.moved(amplitudes, (*range(rank // 2, rank), *range(rank // 2)), call.span.line)
    return call.algebra.conjugated(moved, call.span.line)


def permute(call: Call) -> Value:
    """AutoDiag's own permute(term, "ABIJ", "A/B") and symmetrise(term, "ABIJ", "AI", "BJ")."""
    words = [word for word in call.arguments[1:] if isinstance(word, str)]
    if len(words) < max(2, len(call.arguments) - 1) or len(words[0]) > 4 * MAX_RANK:
        return None
    parts = [[word.split("/")] for word in words[1:]] if call.name == "permute" else [[words[1:]]]
    letters = ["".join(part[0]) for part in parts]
    if any(len(set(run) & set(words[0])) < len(run) for run in letters) or len(parts) > MAX_RANK:
        return None
    if call.name != "permute" and len(set(map(len, words[1:]))) > 1:
        return None
    operators = [
        (Permutation.antisymmetriser if call.name == "permute" else Permutation.symmetriser)(part[0])
        for part in parts
    ]
    products = []
    for product in call.algebra.terms(call.arguments[0], len(words[0]), call.span.line):
        names = dict(zip(words[0], product.free, strict=True))
        own = tuple(operator.renamed(names) for operator in operators)
        products.append(product._replace(permutations=own + product.permutations))
    return Terms(tuple(products))


def diagonal(call: Call) -> Value:
    """np.diag(f) is the orbital energies, and np.diag of those is f without its other elements."""
    value = call.argument(0, "v")
    if call.algebra.is_denominator(value) and call.name == "diag":
        return on_diagonal(call.algebra, InputArray(FOCK.tensor, call.span.line), call.span)
    if call.algebra.kinds(value) == {FOCK} and (
        isinstance(value, InputArray) or is_view(getattr(value, "products", ()))
    ):
        return ENERGIES
    return None


def on_diagonal(algebra: Algebra, value: Value, span: Span) -> Terms:
    """The matrix with all but its diagonal set to zero."""
    pair = axes(2)
    return contraction(algebra, [value, InputArray(DIAGONAL, span.line)], [pair, pair], pair, span)


def _range(call: Call) -> Value:
    bounds = whole_numbers(Several(tuple(call.arguments)))
    if not bounds or bounds[2:] or max(map(abs, bounds)) > 4 * MAX_RANK:
        return None
    return Several(tuple(map(Fraction, range(*bounds))))


def _cast(call: Call) -> Value:
    is_whole = re.search(r"astype\(\W*(?:\w+\.)?(?:u?int|bool)", call.span.text)
    return None if is_whole else call.argument(0, "a")


def _rows(names: str, reader: Callable[[Call], Value]) -> dict[str, Callable[[Call], Value]]:
    return dict.fromkeys(names.split(), reader)


_SAME = "array asarray ascontiguousarray asfortranarray copy clone item real float _cp list tuple"
FUNCTIONS = {
    **_rows("einsum contract", einsum),
    **_rows("tensordot", tensordot),
    **_rows("dot ddot matmul inner vdot", dot),
    **_rows("trace", trace),
    **_rows("sum", total),
    **_rows("range", _range),
    **_rows("transpose", transpose),
    **_rows("swapaxes", swapaxes),
    **_rows("conj conjugate", lambda call: call.algebra.conjugated(call.argument(0, "x"), call.span.line)),
    **_rows("adjoint", adjoint),
    **_rows("permute symmetrise", permute),
    **_rows("diag diagonal", diagonal),
    **_rows("zeros zeros_like empty empty_like", lambda _: ZEROS),
    **_rows("eye identity", lambda call: InputArray("delta", call.span.line)),
    **_rows("direct_sum dirsum", lambda _: ENERGIES),
    **_rows("astype", _cast),
    **_rows(_SAME, lambda call: call.argument(0, "a")),
}
"""Each gives None for arguments that it does not understand."""


def reader_of(call: Call) -> Callable[[Call], Value] | None:
    """By its name; or by its subscripts, since many programs wrap einsum under a name of their own."""
    first, rest = call.argument(0, ""), call.arguments[1:]
    if call.name == "contract" and not (isinstance(first, str) or (rest and isinstance(rest[0], Several))):
        return None
    if call.name in FUNCTIONS or call.name.endswith("einsum"):
        return FUNCTIONS.get(call.name, einsum)
    if not isinstance(first, str) or "," not in first or not SUBSCRIPTS.fullmatch(first.replace(" ", "")):
        return None
    fits = first.count(",") + 1 == len(rest) and any(map(call.algebra.rank, rest))
    return einsum if rest[1:] and ("->" in first or fits) and call.name != "einsum_path" else None
