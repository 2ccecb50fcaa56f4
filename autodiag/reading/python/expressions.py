"""Works out what an expression stands for from its syntax tree. Nothing is run."""

from __future__ import annotations

import ast
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol

from autodiag.limits import MAX_NESTING
from autodiag.query.terms.einsum import SLICE
from autodiag.reading.model import ONE, FileTerm, Unknown, bounded, exact
from autodiag.reading.operands import axes
from autodiag.reading.python.algebra import Algebra
from autodiag.reading.python.calls import Call, dot, einsum, elementwise
from autodiag.reading.python.functions import FUNCTIONS, reader_of
from autodiag.reading.python.lines import CodeText
from autodiag.reading.python.values import ENERGIES, Held, InputArray, Several, Terms, Value

_MODULES = {"np", "numpy", "jnp", "cp", "cupy", "xp", "torch", "tf", "lib", "oe", "opt_einsum", "util"}
_BLOCK = re.compile(r"[ovOV]{2,16}")
_SMALL = [Fraction(number) for number in range(64)]


class Surroundings(Protocol):
    """What an expression needs of the program around it."""

    algebra: Algebra

    def load(self, path: str, line: int) -> Value:
        """The value that was assigned to a name, an attribute or an item; None if none was."""

    def called(self, call: Call, owner: str | None, node: ast.Call, source: CodeText) -> Value:
        """The result of a function of the file; None if there is no such function."""


class Expressions(CodeText):
    """The expressions of one statement."""

    def __init__(self, around: Surroundings, source: str, numbers: Sequence[int], offset: int) -> None:
        super().__init__(source, numbers, offset)
        self.around, self.algebra = around, around.algebra

    def value(self, node: ast.expr, depth: int = 0) -> Value:
        MAX_NESTING.check(depth, "the statement")
        depth += 1
        match node:
            case ast.Name():
                line = self.line(node)
                found = self.around.load(node.id, line)
                return InputArray(node.id, line) if found is None else found
            case ast.Constant():
                return _constant(node.value)
            case ast.Tuple() | ast.List():
                return Several(tuple([self.value(item, depth) for item in node.elts]))
            case ast.Call():
                return self._call(node, depth)
            case ast.Attribute() | ast.Subscript():
                return self._part(node, depth)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self.sum(signed_parts(node), node, depth)
            case ast.BinOp():
                return self.binary(self.value(node.left, depth), node.op, self.value(node.right, depth), node)
            case ast.UnaryOp(op=ast.USub()):
                return self.algebra.scaled(self.value(node.operand, depth), -ONE, self.line(node))
            case ast.UnaryOp(op=ast.UAdd()):
                return self.value(node.operand, depth)
        return self._other(node, self.inner(node, depth))

    def inner(self, node: ast.AST, depth: int = 0) -> list[Value]:
        """The values of the expressions in a node that is not followed itself."""
        values = []
        for child in ast.iter_child_nodes(node):
            values += [self.value(child, depth)] if isinstance(child, ast.expr) else self.inner(child, depth)
        return values

    def sum(self, parts: Sequence[tuple[bool, ast.expr]], whole: ast.expr, depth: int = 0) -> Value:
        line = self.line(whole)
        values = []
        for negative, part in parts:
            value = self.value(part, depth)
            values.append(self.algebra.scaled(value, -ONE, self.line(part)) if negative else value)
        if len(values) == 1:
            return values[0]
        numbers = [value for value in values if isinstance(value, Fraction)]
        if len(numbers) == len(values):
            return bounded(sum(numbers, Fraction(0)))
        # A name's rank is the least certain: r2 has three axes in ionisation.
        ranks = (
            self.algebra.rank(value) for value in sorted(values, key=lambda v: isinstance(v, InputArray))
        )
        rank = next((rank for rank in ranks if rank is not None), None)
        if rank is None:
            is_energies = any(map(self.algebra.is_denominator, values))
            return ENERGIES if is_energies else self._other(whole, values)
        return Terms(
            tuple([product for value in values for product in self.algebra.terms(value, rank, line)])
        )

    def binary(self, left: Value, operator: ast.operator, right: Value, node: ast.expr | ast.stmt) -> Value:
        algebra, line = self.algebra, self.line(node)
        match operator, left, right:
            case ast.Mult(), Fraction() as number, _:
                return algebra.scaled(right, number, line)
            case ast.Mult(), _, Fraction() as number:
                return algebra.scaled(left, number, line)
            case ast.Div(), _, Fraction() as number if number:
                return algebra.scaled(left, 1 / number, line)
            case ast.Pow(), Fraction() as number, Fraction() as power if number and power in range(-9, 10):
                return bounded(number ** int(power))
            case ast.Pow(), InputArray() | Terms(), 2 if algebra.rank(left):
                if square := elementwise(
                    algebra, algebra.conjugated(left, line), False, left, self.span(node)
                ):
                    return square
            case ast.MatMult(), _, _:
                return dot(Call(algebra, "@", [left, right], {}, self.span(node)))
            case ast.Mult() | ast.Div(), _, _:
                if product := elementwise(
                    algebra, left, isinstance(operator, ast.Div), right, self.span(node)
                ):
                    return product
        return self._other(node, [left, right])

    def _part(self, node: ast.Attribute | ast.Subscript, depth: int) -> Value:
        line = self.line(node)
        if (path := self.path(node)) and (found := self.around.load(path, line)) is not None:
            return found
        whole = self.value(node.value, depth)
        step = f".{node.attr}" if isinstance(node, ast.Attribute) else self.subscript(node)
        if step in ("", ".real"):
            return whole
        if step == ".T":
            return self.algebra.moved(whole, (), line)
        if "None" in step or "newaxis" in step:
            return ENERGIES if self.algebra.is_denominator(whole) else self._other(node, [whole])
        if step in (".shape", ".dtype", ".size", ".ndim"):
            return Unknown("a size")
        if isinstance(whole, InputArray) and not whole.moves and len(whole.text) < 200:
            origin = whole.origin if whole.origin and (whole.origin.value.dressed or step[0] == "[") else None
            return InputArray(whole.text + step, line, whole.coefficient, whole.conjugate, (), origin)
        if (
            isinstance(whole, Several)
            and re.fullmatch(r"\[[0-9]\]", step)
            and int(step[1]) < len(whole.items)
        ):
            return whole.items[int(step[1])]
        spaces = [re.match(SLICE, piece) for piece in step[1:-1].split(",")] if step[0] == "[" else [None]
        if isinstance(whole, InputArray | Terms | Held) and all(spaces):
            free, block = axes(len(spaces)), "".join(space.lastgroup or "?" for space in spaces if space)
            number, operand = self.algebra.operand(Terms(self.algebra.terms(whole, len(free), line)), free)
            sliced = operand._replace(block=block)
            return Terms((FileTerm(number, (sliced,), free, *self.span(node)),))
        return self._other(node, [whole])

    def _call(self, node: ast.Call, depth: int) -> Value:
        function = node.func
        name = self._function_name(function)
        given = node.args
        if name in ("dot", "inner", "vdot") and len(whole := [*filter(None, map(_raveled, given))]) == 2:
            name, given = "vdot", whole
        arguments = [self.value(argument, depth) for argument in given]
        keywords = {k.arg or "": self.value(k.value, depth) for k in node.keywords if k.arg != "optimize"}
        call = Call(self.algebra, name, arguments, keywords, self.span(node))
        reader = reader_of(call)
        owner = function.value if isinstance(function, ast.Attribute) else function if not name else None
        is_method = owner is not None and reader is not einsum and getattr(owner, "id", "") not in _MODULES
        receiver = [self.value(owner, depth)] if owner and is_method else []
        if reader and (found := reader(call._replace(arguments=receiver + arguments))) is not None:
            return found
        first = arguments[0] if arguments else None
        is_key = len(arguments) == 1 and isinstance(first, str) and _BLOCK.fullmatch(first)
        if (is_key or not arguments) and (path := self.path(function)):
            text = f'{path}("{first}")' if is_key else f"{path}()"
            if not isinstance(self.algebra.meaning(text, None), Unknown):
                return InputArray(text, call.span.line)
        if (found := self.around.called(call, self.path(owner) if owner else None, node, self)) is not None:
            return found
        sources = [*receiver, *arguments, *keywords.values()]
        if name in ("reshape", "flatten", "ravel", "repeat") and any(
            map(self.algebra.is_denominator, sources)
        ):
            return ENERGIES
        called = (self.path(function) or name)[:60]
        return self.algebra.unknown(f"the result of {called}(...)", sources, called.endswith("reshape"))

    def _function_name(self, function: ast.expr) -> str:
        """Without its module, and as it was before an import or an assignment renamed it."""
        if not isinstance(function, ast.Name):
            return getattr(function, "attr", "")
        alias = self.around.load(function.id, 0)
        own = alias.text.rpartition(".")[2] if isinstance(alias, InputArray) else ""
        return own if own in FUNCTIONS else function.id

    def _other(self, node: ast.expr | ast.stmt, values: Sequence[Value]) -> Unknown:
        text = self.span(node).text
        text = text if len(text) <= 40 else f"{text[:37]}..."
        return self.algebra.unknown(text, values, "reshape(" in text)


def signed_parts(node: ast.expr) -> list[tuple[bool, ast.expr]]:
    """The summands, each with whether it is subtracted. A long sum is no nesting."""
    parts = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        parts.append((isinstance(node.op, ast.Sub), node.right))
        node = node.left
    return [(False, node), *reversed(parts)]


def _raveled(node: ast.expr) -> ast.expr | None:
    """The x of x.ravel()."""
    match node:
        case ast.Call(ast.Attribute(array, "ravel" | "flatten"), []):
            return array
    return None


def _constant(value: object) -> Value:
    if isinstance(value, str):
        return value
    if isinstance(value, int) and not isinstance(value, bool):
        return _SMALL[value] if value < len(_SMALL) else bounded(Fraction(value))
    return exact(repr(value)) if isinstance(value, float) and value < 1e99 else Unknown(repr(value)[:40])
