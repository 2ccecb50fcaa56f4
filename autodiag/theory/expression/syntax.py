"""An operator expression as a tree."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from operator import add

from autodiag.diagram.block import Block
from autodiag.errors import AutoDiagError
from autodiag.language import spellings
from autodiag.operators.kinds import OperatorKind, TimeRole
from autodiag.operators.operator import Excitation, Operator

ANY = "p"
"""In the block of a bare string, an index that runs over holes and particles."""

# These two stand in expressions, but are no operators of a diagram.
RESOLVENT = Operator(OperatorKind.of(spellings.RESOLVENT, TimeRole.INTERACTION), 0, 0)
"""It has no lines, and gives a denominator to those that pass it."""
TAU = OperatorKind.of(spellings.TAU, TimeRole.EXCITATION)
"""The kind of a bare excitation, whose indices are free: its lines are the external lines that go down."""


def is_drawn(operator: Operator) -> bool:
    """Whether an operator of an expression becomes one of the diagram."""
    return operator != RESOLVENT and operator.spec is not TAU


@dataclass(frozen=True)
class Sum:
    parts: tuple[Node, ...]


@dataclass(frozen=True)
class Product:
    parts: tuple[Node, ...]


@dataclass(frozen=True)
class Power:
    base: Node
    exponent: int


@dataclass(frozen=True)
class Commutator:
    left: Node
    right: Node


@dataclass(frozen=True)
class Exponential:
    exponent: Node


@dataclass(frozen=True)
class Similarity:
    """exp(-exponent) body exp(exponent), for an exponent of excitations alone or de-excitations alone."""

    body: Node
    exponent: Node


@dataclass(frozen=True)
class Connected:
    body: Node


Node = Fraction | Operator | Sum | Product | Power | Commutator | Exponential | Similarity | Connected


@dataclass(frozen=True)
class Expression:
    """A bra, a product and a ket."""

    text: str
    bra: Excitation
    body: Node
    ket: Excitation
    connected: bool
    operators: frozenset[Operator]
    """Every operator that occurs in it."""
    block: Block | None = None
    """For `<ov| … |vo>`, the element that is asked for. `bra` and `ket` then count its lines."""
    string: Block | None = None
    """The kinds of the indices of its bare string, if it has one."""
    signed: bool = True
    """False drops all factors, so that nothing cancels. That tells why an expression is zero."""

    @property
    def lines_down(self) -> Excitation:
        """The external lines that go down: those of the ket, or of tau."""
        taus = [operator.excitation for operator in self.operators if operator.spec is TAU]
        if len(taus) + bool(any(self.ket) or self.block) > 1:
            raise AutoDiagError("an expression can have one rank of tau or an excited ket, but no more")
        return taus[0] if taus else self.ket

    @property
    def external_lines(self) -> Excitation:
        """Those that go up and those that go down."""
        return Excitation(*map(add, self.bra, self.lines_down))

    @property
    def axis_count(self) -> int:
        """How many indices its result has."""
        return sum(self.external_lines) + len(self.string.spaces if self.string else "")


def rewritten(node: Node, change: Callable[[Node], Node]) -> Node:
    """The tree with `change` applied to every node, the innermost first."""
    match node:
        case Sum(parts) | Product(parts):
            node = type(node)(tuple(rewritten(part, change) for part in parts))
        case Commutator(left, right) | Similarity(left, right):
            node = type(node)(rewritten(left, change), rewritten(right, change))
        case Exponential(inner) | Connected(inner):
            node = type(node)(rewritten(inner, change))
        case Power(base, exponent):
            node = Power(rewritten(base, change), exponent)
    return change(node)


def product(factors: list[Node]) -> Node:
    """The product of `factors`, with each exp(-A) … exp(A) that ends as a series made a `Similarity`."""
    done: list[Node] = []
    opened: dict[frozenset[tuple[Operator, Fraction]], int] = {}
    for factor in factors:
        terms = _linear(factor.exponent) if isinstance(factor, Exponential) else None
        if isinstance(factor, Exponential) and terms and _is_one_sided(terms):
            start = opened.get(frozenset((operator, -weight) for operator, weight in terms.items()))
            if start is not None:
                done[start:] = [Similarity(Product(tuple(done[start + 1 :])), factor.exponent)]
                opened = {key: place for key, place in opened.items() if place < start}
                continue
            opened[frozenset(terms.items())] = len(done)
        elif opened and _holds_resolvent(factor):
            # No series of commutators with the resolvent ends.
            opened = {}
        done.append(factor)
    return done[0] if len(done) == 1 else Product(tuple(done))


def _holds_resolvent(node: Node) -> bool:
    match node:
        case Sum(parts) | Product(parts):
            return any(map(_holds_resolvent, parts))
        case Commutator(left, right):
            return _holds_resolvent(left) or _holds_resolvent(right)
        case Power(inner) | Exponential(inner) | Connected(inner):
            return _holds_resolvent(inner)
    return node == RESOLVENT


def _is_one_sided(terms: dict[Operator, Fraction]) -> bool:
    """Whether these are all excitations, or all de-excitations, so that they commute."""
    roles = {operator.spec.role for operator in terms}
    return len(roles) == 1 and all(operator.spec.is_amplitude and is_drawn(operator) for operator in terms)


def _linear(node: Node) -> dict[Operator, Fraction] | None:
    """The weight of each operator, if `node` is a linear combination of operators."""
    match node:
        case Operator():
            return {node: Fraction(1)}
        case Sum(parts):
            total: dict[Operator, Fraction] = {}
            for part in parts:
                if (terms := _linear(part)) is None:
                    return None
                for operator, weight in terms.items():
                    total[operator] = total.get(operator, 0) + weight
            return total
        case Product(parts):
            others = [part for part in parts if not isinstance(part, Fraction)]
            if len(others) != 1 or (terms := _linear(others[0])) is None:
                return None
            for part in parts:
                if isinstance(part, Fraction):
                    terms = {operator: weight * part for operator, weight in terms.items()}
            return terms
    return None
