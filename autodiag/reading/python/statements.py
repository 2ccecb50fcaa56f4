"""What one Python statement does to the program's arrays."""

from __future__ import annotations

import ast
import re
from collections.abc import Container, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext

from autodiag.operators.kinds import CLUSTER, FOCK, TWO_ELECTRON
from autodiag.reading.model import ONE, Unknown
from autodiag.reading.python.expressions import Expressions, signed_parts
from autodiag.reading.python.functions import FUNCTIONS, on_diagonal
from autodiag.reading.python.memory import memory_of, pass_on
from autodiag.reading.python.values import Held, InputArray, Several, Terms, Value
from autodiag.reading.python.variables import Memory, Namespace

_ONLY_READS = re.compile(r"(?i)print|log|debug|info|warn|save|write|dump|tofile|assert|append|norm|plot|show")


def follow(node: ast.stmt, expressions: Expressions, variables: Namespace, functions: Container[str]) -> None:
    """`functions` are the names of those that the file defines."""
    _Statement(node, expressions, variables).follow(functions)


class _Statement:
    def __init__(self, node: ast.stmt, expressions: Expressions, variables: Namespace) -> None:
        self.node, self.expressions, self.variables = node, expressions, variables
        self.line = expressions.line(node)

    def follow(self, functions: Container[str]) -> None:
        expressions, variables = self.expressions, self.variables
        variables.target = ""
        match self.node:
            case ast.AugAssign(target, operator, value):
                with self._in_place(target):
                    self._change(target, operator, [(isinstance(operator, ast.Sub), value)])
            case ast.Assign([target, *_], value) | ast.AnnAssign(target, _, ast.expr() as value):
                parts, path = signed_parts(value), expressions.path(target) or ""
                grows = parts[1:] and path and expressions.path(parts[0][1]) == path
                if grows and variables.plain_kind(path) not in (CLUSTER, FOCK, TWO_ELECTRON):
                    with self._binding(target, frozenset()):
                        self._change(target, ast.Add(), parts[1:])
                    return
                variables.target = path
                found = expressions.value(value)
                value = self._into_out(value, found) or value
                for each in getattr(self.node, "targets", [target]):
                    self._assign(each, found, value)
                    found, value = variables.get(path), target
            case ast.Return(ast.expr() as value):
                variables.frame.returned.append((self.line, self._returned(value)))
                variables.frame.returned_memory |= self._memory(value)
            case ast.Expr(ast.Call(ast.Attribute(attr="fill_diagonal"), [target, value])):
                with self._in_place(target):
                    self._on_diagonal(target, None, expressions.value(value))
            case ast.Expr(value):
                found = expressions.value(value)
                if self._into_out(value, found):
                    return
                if isinstance(found, Terms) and found.products:
                    variables.add_alone(found, self.line)
                elif isinstance(value, ast.Call) and isinstance(found, Unknown):
                    self._unknown_call(value, functions)
            case ast.For(target, items, body):
                expressions.value(items)
                for name in ast.walk(target):
                    if isinstance(name, ast.Name):
                        variables.rebind(name.id, self._memory(items))
                for inner in body:
                    follow(inner, expressions, variables, functions)
            case ast.ImportFrom(names=names):
                for alias in names:
                    if alias.asname and alias.name in FUNCTIONS:
                        variables.set(alias.asname, InputArray(alias.name, self.line))
            case _:
                for child in ast.iter_child_nodes(self.node):
                    if isinstance(child, ast.stmt):
                        follow(child, expressions, variables, functions)
                    elif isinstance(child, ast.expr):
                        expressions.value(child)
                    elif not isinstance(child, ast.arguments):
                        expressions.inner(child)

    def _returned(self, node: ast.expr) -> Value:
        match node:
            case ast.Tuple(items) | ast.List(items) | ast.Dict(_, items):
                return Several(tuple(map(self._returned, items)))
        self.variables.target = self.expressions.path(node) or ""
        value = self.expressions.value(node)
        if isinstance(value, Terms):
            name = f"{self.variables.frame.scope}(...)"
            return self.variables.hold(name, value.products, None, self.line, node.col_offset)
        return value

    def _memory(self, node: ast.expr | None) -> Memory:
        return memory_of(node, self.expressions, self.variables) if node else frozenset()

    @contextmanager
    def _in_place(self, target: ast.expr) -> Iterator[None]:
        """Around a statement that changes an array under all of its names."""
        array = self._diagonal_of(target) or target
        path, memory = self.expressions.path(array), self._memory(array)
        old = self.variables.get(path or "")
        yield
        pass_on(self.variables, memory, path, old, self.line)

    def _binding(self, target: ast.expr, memory: Memory) -> AbstractContextManager[None]:
        """Around `target = ...`, which fills an array if it has a subscript other than a key."""
        if isinstance(target, ast.Subscript) and not self.expressions.subscript(target).startswith('["'):
            return self._in_place(target)
        self.variables.rebind(self.expressions.path(target) or "", memory)
        return nullcontext()

    def _into_out(self, node: ast.expr, value: Value) -> ast.expr | None:
        """Follows a call's `out=`, and gives that argument."""
        if out := next((k.value for k in getattr(node, "keywords", ()) if k.arg == "out"), None):
            with self._in_place(out):
                self._store(out, value)
        return out

    def _unknown_call(self, call: ast.Call, functions: Container[str]) -> None:
        """A call whose result is not used, such as r.fill(0), is there to change something."""
        name = self.expressions.span(call.func).text
        if name.rpartition(".")[2] in functions or _ONLY_READS.search(name):
            return
        for node in (getattr(call.func, "value", None), *call.args, *(k.value for k in call.keywords)):
            memory = self._memory(node)
            if any(isinstance(self.variables.get(path), Held) for path in self.variables.sharing(memory)):
                pass_on(self.variables, memory, None, None, self.line)

    def _assign(self, target: ast.expr, value: Value, node: ast.expr | None) -> None:
        if isinstance(target, ast.Tuple | ast.List):
            unknown = self.variables.algebra.unknown("a part of something", [value])
            items: Sequence[Value] = [value if isinstance(value, Unknown) else unknown] * len(target.elts)
            if isinstance(value, Several) and len(value.items) == len(items):
                items = value.items
            nodes = getattr(node, "elts", ())
            for at, (part, item) in enumerate(zip(target.elts, items, strict=True)):
                self._assign(part, item, nodes[at] if len(nodes) == len(items) else None)
            return
        with self._binding(target, self._memory(node)):
            self._store(target, value)

    def _store(self, target: ast.expr, value: Value) -> None:
        if matrix := self._diagonal_of(target):
            self._on_diagonal(matrix, None, value)
        elif path := self._target(target):
            self.variables.assign(path, value, self.line)

    def _change(
        self, target: ast.expr, operator: ast.operator, parts: Sequence[tuple[bool, ast.expr]]
    ) -> None:
        """`+=` and the like."""
        expressions, variables = self.expressions, self.variables
        adds = isinstance(operator, ast.Add | ast.Sub)
        variables.target = expressions.path(target) or ""
        value = expressions.sum(parts, parts[0][1])
        if adds and (matrix := self._diagonal_of(target)):
            self._on_diagonal(matrix, operator, value)
        elif adds and (path := self._target(target)):
            variables.add(path, value, self.line)
        elif path := self._target(target):
            old = expressions.value(target)
            variables.assign(path, expressions.binary(old, operator, value, self.node), self.line)

    def _target(self, target: ast.expr) -> str | None:
        """The path that is assigned to. If that is part of an array, the array is no longer understood."""
        path = self.expressions.path(target)
        whole = self.expressions.path(target.value) if isinstance(target, ast.Subscript) else None
        if whole and whole != path:
            self.variables.spoil(whole, f"line {self.line} changes a part of {whole}", self.line)
        return path

    def _diagonal_of(self, target: ast.expr) -> ast.expr | None:
        if isinstance(target, ast.Subscript) and "diag_indices" in self.expressions.span(target.slice).text:
            return target.value
        return None

    def _on_diagonal(self, matrix: ast.expr, operator: ast.operator | None, value: Value) -> None:
        """Programs move the diagonal of f into the denominators: F[diagonal] = 0, or -= the energies."""
        algebra, span = self.variables.algebra, self.expressions.span(self.node)
        path = self.expressions.path(matrix) or ""
        change: Value
        if operator and algebra.is_denominator(value):
            change = InputArray(FOCK.tensor, self.line, -ONE if isinstance(operator, ast.Sub) else ONE)
        elif not operator and value == 0:
            change = algebra.scaled(self.expressions.value(matrix), -ONE, self.line)
        else:
            self.variables.spoil(path, f"line {self.line} changes the diagonal of {path}", self.line)
            return
        if self.variables.get(path) is not None:
            self.variables.add(path, on_diagonal(algebra, change, span), self.line)
