"""Why an expression has no diagram."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from autodiag.errors import AutoDiagError, LimitError
from autodiag.theory.derivation.expand import most_lines
from autodiag.theory.expression.syntax import Commutator, Connected, Expression, Node, Product, rewritten

_NO_SUCH_BLOCK = "no product of these operators has a diagram with these external lines"
_CANCELS = "its terms cancel"
NO_SUCH_BLOCK, CANCELS, NOT_REACHED = (
    f"It is zero: {reason}." for reason in (_NO_SUCH_BLOCK, _CANCELS, "the steps have not reached this rank")
)


def why_zero(expression: Expression, has_diagrams: Callable[[Expression], bool]) -> str:
    """A sentence for an expression without diagrams: which of its conditions leaves none."""
    return f"It is zero: {_reason(expression, has_diagrams)}."


def _reason(expression: Expression, has_diagrams: Callable[[Expression], bool]) -> str:
    def gives(other: Expression) -> bool:
        try:
            return has_diagrams(other)
        except LimitError:
            return False
        except AutoDiagError:
            # A constant, or a line straight from the ket to the bra.
            return True

    bra, ket = expression.bra, expression.ket
    changes = any(operator.outgoing != operator.incoming for operator in expression.operators)
    if not changes and bra.charge != ket.charge:
        return "the bra and the ket differ in their number of particles, and no operator changes it"
    unsigned = replace(expression, signed=False)
    if gives(unsigned):
        return _CANCELS
    loose = replace(unsigned, connected=False, body=rewritten(expression.body, _unconnected))
    if loose != unsigned and gives(loose):
        if any(bra) and any(ket) and not expression.block:
            return (
                "each of its terms is disconnected or has a line straight from the ket to the bra, and _c "
                f"leaves those out. No connected diagram of these operators has {sum(bra)} lines up and "
                f"{sum(ket)} down. Its parts are smaller blocks, such as <ov| H exp(T1+T2) |vo>_c"
            )
        return "each of its terms is disconnected or a constant, and _c leaves those out"
    plain = replace(loose, body=rewritten(loose.body, _uncommuted))
    if plain != loose and gives(plain):
        return "in none of its terms can a line join the two sides of every commutator"
    if expression.block or expression.string:
        return _NO_SUCH_BLOCK
    most = most_lines(expression.body)
    if most.above < sum(bra) - sum(ket):
        return f"the bra has {sum(bra)} lines, and no more than {most.above + sum(ket):.0f} can reach it"
    if most.below < sum(ket) - sum(bra):
        return f"the ket has {sum(ket)} lines, and no more than {most.below + sum(bra):.0f} can reach it"
    return (
        "in each of its products some line finds no end. Operators are normal-ordered, so no line returns to "
        "the one that it leaves, and an excitation's lines must end on the bra or on an operator to its left"
    )


def _unconnected(node: Node) -> Node:
    return node.body if isinstance(node, Connected) else node


def _uncommuted(node: Node) -> Node:
    return Product((node.left, node.right)) if isinstance(node, Commutator) else node
