"""Where the nodes of a statement stand in the file, and how they are written there."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from typing import NamedTuple

from autodiag.limits import MAX_NESTING


class Span(NamedTuple):
    """Where an expression stands."""

    line: int
    last_line: int
    text: str


class CodeText:
    def __init__(self, text: str, numbers: Sequence[int], offset: int) -> None:
        self.numbers, self.offset = numbers, offset
        self.rows = text.encode("utf-8", "replace").split(b"\n")

    def line(self, node: ast.expr | ast.stmt) -> int:
        return self.numbers[node.lineno + self.offset]

    def span(self, node: ast.expr | ast.stmt) -> Span:
        first, last = node.lineno, node.end_lineno or node.lineno
        if first == last:
            text = self.rows[first - 1][node.col_offset : node.end_col_offset]
        else:
            rows = self.rows[first - 1 : last]
            rows[0], rows[-1] = rows[0][node.col_offset :], rows[-1][: node.end_col_offset]
            text = b" ".join(row.strip() for row in rows)
        return Span(
            self.numbers[first + self.offset],
            self.numbers[min(last + self.offset, len(self.numbers) - 1)],
            text.decode("utf-8", "replace"),
        )

    def path(self, node: ast.expr) -> str | None:
        """A name with its attributes and subscripts, in one spelling."""
        steps: list[str] = []
        while isinstance(node, ast.Attribute | ast.Subscript) and len(steps) <= MAX_NESTING:
            steps.append(f".{node.attr}" if isinstance(node, ast.Attribute) else self.subscript(node))
            node = node.value
        return node.id + "".join(reversed(steps)) if isinstance(node, ast.Name) else None

    def subscript(self, node: ast.Subscript) -> str:
        inside = node.slice
        if isinstance(inside, ast.Constant) and isinstance(inside.value, str):
            return f'["{inside.value}"]'
        text = self.span(inside).text.replace(" ", "")
        if text == "..." or not text.strip(":,()"):
            return ""
        return f"[{text.strip('()') if text[0] == '(' else text}]"
