"""The grammar of operator expressions, as docs/expressions.md gives it."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import prod

from autodiag.diagram.block import Block
from autodiag.errors import ParseError
from autodiag.language.spellings import HBAR, RANKED, H
from autodiag.limits import MAX_NESTING, MAX_OPERATORS, Limit
from autodiag.operators.kinds import KINDS, STRING
from autodiag.operators.operator import Excitation, Operator
from autodiag.theory.expression.syntax import (
    RESOLVENT,
    TAU,
    Commutator,
    Connected,
    Exponential,
    Expression,
    Node,
    Power,
    Product,
    Sum,
    product,
)
from autodiag.theory.expression.tokens import Token, tokenise

MAX_DIGITS = Limit(30, "{} digits")

_CLOSING = {"(": ")", "{": "}", "[": "]"}
_KINDS = KINDS | {TAU.name: TAU}
_WITH_ADJOINT = ", ".join(name for name, kind in KINDS.items() if kind.daggered and not kind.is_adjoint)
_STATES = " or ".join(sorted((name for name, kind in KINDS.items() if kind.is_state), reverse=True))
_FACTOR_STARTS = ("operator", "number", "exp", *_CLOSING)


@lru_cache(maxsize=256)
def parse_expression(text: str) -> Expression:
    """The tree of an expression such as `<2| H exp(T1+T2) |0>_c`. Raises `ParseError` or `LimitError`."""
    return _Parser(text).expression()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokenise(text)[::-1]
        self.depth = 0
        self.operators: set[Operator] = set()
        self.string: Block | None = None

    def expression(self) -> Expression:
        bra = self.expect("bra", "a bra such as <2|")
        body = self.sum()
        ket = self.expect("ket", "an operator, or a ket such as |0>")
        connected = self.take("connected") is not None
        self.expect("end", "nothing but _c after the ket")
        block, up, down = None, bra.excitation or Excitation(0, 0), ket.excitation or Excitation(0, 0)
        if bra.spaces or ket.spaces:
            if any(up + down):
                reason = "a block has o and v in both its bra and its ket, as in <ov| … |vo>, and not a state"
                raise self.fault(reason, bra if ket.spaces else ket)
            block = Block(bra.spaces, ket.spaces)
            up, down = block.bra_lines, block.ket_lines
        operators = frozenset(self.operators)
        return Expression(self.text.strip(), up, body, down, connected, operators, block, self.string)

    def sum(self) -> Node:
        parts: list[Node] = []
        while (sign := self.take("+", "-")) or not parts:
            term = self.product()
            parts.append(Product((Fraction(-1), term)) if sign and sign.kind == "-" else term)
        return parts[0] if len(parts) == 1 else Sum(tuple(parts))

    def product(self) -> Node:
        factors = [self.factor()]
        while True:
            if self.take("/"):
                token = self.expect("number", "a number to divide by")
                factors.append(self.ratio(Fraction(1), self.number(token), token))
            elif self.take("*") or self.tokens[-1].kind in _FACTOR_STARTS:
                factors.append(self.factor())
            else:
                # Each exp(-A) … exp(A) may enclose the one before it.
                pairs = sum(isinstance(factor, Exponential) for factor in factors) // 2
                MAX_NESTING.check(self.depth + pairs, "the expression")
                return product(factors)

    def factor(self) -> Node:
        node = self.atom()
        seen: set[str] = set()
        while token := self.take("dagger", "power", "connected"):
            if token.kind in seen:
                raise self.fault(f"a second {token.text!r} needs parentheses", token)
            seen.add(token.kind)
            if token.kind == "dagger":
                node = self.adjoint(node, token)
            elif token.kind == "connected":
                node = Connected(node)
            else:
                exponent = self.integers(token)[0]
                MAX_OPERATORS.check(exponent, f"the power {exponent}")
                node = Power(node, exponent)
        return node

    def atom(self) -> Node:
        if token := self.take("operator"):
            return self.operator(token)
        if token := self.take("number"):
            return self.number(token)
        if token := self.take("exp"):
            if token.text.endswith("^") and (operator := self.take("operator")):
                return Exponential(self.operator(operator))
            return Exponential(self.group("'(' after exp"))
        return self.group("an operator")

    def group(self, wanted: str) -> Node:
        opening = self.take(*_CLOSING)
        if opening is None:
            raise self.fault(f"expected {wanted}", self.tokens[-1])
        self.depth += 1
        MAX_NESTING.check(self.depth, "the expression")
        node = self.sum()
        if opening.kind == "[" and self.take(","):
            node = Commutator(node, self.sum())
        closing = _CLOSING[opening.kind]
        self.expect(closing, f"{closing!r} to close the {opening.kind!r} of position {opening.position + 1},")
        self.depth -= 1
        return node

    def operator(self, token: Token) -> Node:
        name = token.text
        if name == H:
            return Sum((self.noted(Operator.hamiltonian(1)), self.noted(Operator.hamiltonian(2))))
        if name == HBAR:
            raise self.fault("a clause cannot hold Hbar", token)
        if name == RESOLVENT.kind:
            return self.noted(RESOLVENT)
        kind = _KINDS[name]
        if kind.is_string:
            return self.bare_string(token)
        if name not in RANKED:
            return self.noted(Operator.of(kind))
        if not token.excitation:
            clause = f" or a last clause such as ', {name} = {name}1+{name}2'," * (kind is not TAU)
            raise self.fault(f"{name} needs a rank, as in {name}2 or ({name}1+{name}2),{clause}", token)
        if token.excitation.charge and not (kind.is_state or kind is TAU):
            raise self.fault(
                f"{name} conserves particles (use {_STATES} for ionisation and attachment)", token
            )
        return self.noted(Operator.of(kind, token.excitation))

    def bare_string(self, token: Token) -> Operator:
        if not token.excitation or token.excitation.charge:
            raise self.fault(
                "a bare string is written {p^+ q} or {p^+ q^+ s r}, or for short E1 or E2,", token
            )
        rank = token.excitation.particles
        string = Block(token.spaces[:rank], token.spaces[rank:])
        if self.string not in (None, string):
            raise self.fault("the bare strings of one expression must have the same kinds of indices", token)
        self.string = string
        return self.noted(Operator.of(STRING, token.excitation))

    def noted(self, operator: Operator) -> Operator:
        self.operators.add(operator)
        return operator

    def adjoint(self, node: Node, token: Token) -> Node:
        match node:
            case Fraction():
                return node
            case Operator(kind) if kind.daggered:
                return self.noted(Operator.of(kind.daggered, node.excitation))
            case Sum(parts):
                return Sum(tuple(self.adjoint(part, token) for part in parts))
            case Product(parts):
                return Product(tuple(self.adjoint(part, token) for part in reversed(parts)))
            case Power(base):
                return replace(node, base=self.adjoint(base, token))
            case Exponential(exponent):
                return Exponential(self.adjoint(exponent, token))
        raise self.fault(
            f"only {_WITH_ADJOINT}, and sums, products and exponentials of {_WITH_ADJOINT}, have an adjoint",
            token,
        )

    def number(self, token: Token) -> Fraction:
        parts = self.integers(token)
        if "." in token.text:
            return Fraction(token.text)
        return self.ratio(Fraction(parts[0]), Fraction(prod(parts[1:])), token)

    def ratio(self, numerator: Fraction, denominator: Fraction, token: Token) -> Fraction:
        if not denominator:
            raise self.fault("division by zero", token)
        return numerator / denominator

    def integers(self, token: Token) -> list[int]:
        runs = re.findall("[0-9]+", token.text)
        MAX_DIGITS.check(max(map(len, runs)), "a number")
        return [int(run) for run in runs]

    def take(self, *kinds: str) -> Token | None:
        return self.tokens.pop() if self.tokens[-1].kind in kinds else None

    def expect(self, kind: str, wanted: str) -> Token:
        if token := self.take(kind):
            return token
        raise self.fault(f"expected {wanted}", self.tokens[-1])

    def fault(self, reason: str, token: Token) -> ParseError:
        return ParseError(reason, self.text, token.position)
