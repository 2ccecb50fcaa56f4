"""Goes through a program's lines in order, and into the functions that it defines and calls."""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from autodiag.errors import AutoDiagError
from autodiag.language.tensor_names import DENOMINATOR
from autodiag.limits import MAX_NESTING
from autodiag.reading.file import OpenFile
from autodiag.reading.model import UNKNOWN, Unfollowed
from autodiag.reading.python.algebra import Algebra
from autodiag.reading.python.calls import CONTRACTING, Call
from autodiag.reading.python.expressions import Expressions
from autodiag.reading.python.lines import CodeLine, CodeText, pieces
from autodiag.reading.python.memory import CallEffect, pass_back
from autodiag.reading.python.returns import items_of, not_returned
from autodiag.reading.python.statements import follow
from autodiag.reading.python.values import AMPLITUDES, Held, InputArray, Value
from autodiag.reading.python.variables import Frame, Namespace

MAX_CALL_DEPTH = 5

_DEFINED = re.compile(r"(?:async\s+)?def\s+(\w+)")
_INDEXED = r"\w[\[(] ?(?:[a-np-u][0-9]?|o(?=, ?[a-np-u]))(?:(?:, ?|\]\[)[a-z][0-9]?){1,15}[\])]"
_OFFSET = re.compile(r"(?<=[\[, ][a-z]) ?[-+] ?(?:self\.)?[nN]\w++(?=[\],])")
"""As in g[i, j, a + nocc, b + nocc]."""
# Formulas that happen to be valid Python: loops over indices, and what pdaggerq and SymPy print.
_FORMULA = re.compile(rf"{_INDEXED} ?\* ?\w+[\[(]|AntiSymmetricTensor\(|^\[+['\"][-+ ]?[0-9]")
_SUBSCRIPTS = re.compile(r"""\(\s*['"][A-Za-z]+ ?,""")
_CODE = re.compile(r"""=|\.\w+\(| @ |\w\(['"]""")
_CHOICES, _LOOPS = ("if", "elif", "else"), ("for", "while")


class CodeWalker:
    def __init__(self, file: OpenFile) -> None:
        self.file, self.algebra = file, Algebra(file.names)
        self.variables = Namespace(file, self.algebra)
        self.load = self.variables.load
        self.functions: dict[str, list[CodeLine]] = {}
        self.recorded: set[int] = set()
        self.outcomes: dict[tuple[object, ...], CallEffect] = {}
        self.calls: list[int] = []

    def run(self, lines: list[CodeLine]) -> None:
        definitions = list(_definitions(lines))
        for name, line in definitions:
            self.functions.setdefault(name, []).append(line)
        mentions = Counter(re.findall(r"\b(\w++)\(", "\n".join(self.file.lines)) if definitions else ())
        self._block(lines)
        # A function that nothing calls goes first, so that the others are read with their arguments.
        definitions.sort(key=lambda pair: mentions[pair[0]] > len(self.functions[pair[0]]))
        for name, line in definitions:
            # A wrapper only passes on the subscripts that it is given.
            if name in ("einsum", "contract") and not _SUBSCRIPTS.search(self._text(line)):
                self.file.take(line.place, _last(line))
            elif line.place not in self.recorded:
                self._follow(name, line, self._bound(line, None), recorded=True)
        self._finish(self.variables.top)
        self.variables.finish()

    def called(self, call: Call, owner: str | None, node: ast.Call, source: CodeText) -> Value:
        """What a function of the file returns."""
        lines = self.functions.get(call.name, [])
        if len(lines) != 1 or lines[0].place in self.calls or len(self.calls) >= MAX_CALL_DEPTH:
            return None
        line = lines[0]
        given = self._bound(line, call, owner)
        if line.place not in self.recorded:
            # As it is written, t2 is t2, whatever a caller passes.
            own = {name: InputArray(name, 0) if self._is_usual(name, v) else v for name, v in given.items()}
            self._follow(call.name, line, own, recorded=True)
        outcome = self._follow(call.name, line, given, recorded=False)
        pass_back(outcome, given, node, source, self.variables)
        return outcome.returned

    def _text(self, line: CodeLine) -> str:
        return "\n".join(self.file.lines[line.place : _last(line) + 1])

    def _is_usual(self, name: str, value: Value) -> bool:
        """Whether a parameter has the usual name of a tensor. t1a may be the first of two, r2 a residual."""
        kind = self.variables.plain_kind(name)
        is_residual = kind.is_right_state and isinstance(value, Held)
        return kind is not UNKNOWN and not re.search("[0-9][ab]$", name) and not is_residual

    def _bound(self, line: CodeLine, call: Call | None, owner: str | None = None) -> dict[str, Value]:
        """The value of each parameter, in order. Of the defaults, only numbers count."""
        parsed = self._parsed(line)
        header = getattr(parsed[0][0], "args", None) if parsed else None
        if not parsed or not isinstance(header, ast.arguments):
            return {}
        names = [parameter.arg for parameter in (*header.posonlyargs, *header.args)]
        given: dict[str, Value] = {}
        for name, default in zip(names[::-1], header.defaults[::-1], strict=False):
            if isinstance(default, ast.Constant) and type(default.value) in (int, float):
                given[name] = Expressions(self, parsed[1], self.file.numbers, line.offset).value(default)
        # PySCF makes methods of plain functions: energy(cc, t1) is called as self.energy(t1).
        if names and (names[0] in ("self", "cls", owner) or owner == "self"):
            names = names[1:]
        if call:
            given |= dict(zip(names, call.arguments, strict=False)) | call.keywords
        variables = self.variables
        outer, variables.frame = variables.frame, Frame(variables.frame.scope, recorded=False)
        for name in (*names, *(parameter.arg for parameter in header.kwonlyargs)):
            value = given.get(name)
            is_blank = isinstance(value, Held) and value.value.array.kinds <= {UNKNOWN}
            kind = variables.plain_kind(name)
            if value is None or (is_blank and kind is not UNKNOWN and not kind.is_right_state):
                value = InputArray(name, 0)
            variables.assign(name, value, call.span.line if call else 0)
        bound, variables.frame = variables.frame.values, outer
        return {name: v._replace(line=0) if isinstance(v, InputArray) else v for name, v in bound.items()}

    def _follow(self, name: str, line: CodeLine, arguments: dict[str, Value], recorded: bool) -> CallEffect:
        key = line.place, *arguments.items()
        if not recorded:
            if key in self.outcomes:
                return self.outcomes[key]
            self.file.budget.spend(_length(line) // 10)
        variables = self.variables
        outer, target = variables.frame, variables.target
        variables.frame = frame = Frame(name, recorded, dict(arguments), frozenset(arguments))
        self.recorded.add(line.place)
        self.calls.append(line.place)
        try:
            self._inline(line)
            self._block(line.body)
            self._finish(frame)
        finally:
            self.calls.pop()
            variables.frame, variables.target = outer, target
        returned = frame.returned[0][1] if len(frame.returned) == 1 else None
        is_followed = isinstance(returned, Fraction) or self.algebra.kinds(returned) - {UNKNOWN}
        self.outcomes[key] = CallEffect.of(frame, returned if is_followed else None)
        return self.outcomes[key]

    def _finish(self, frame: Frame) -> None:
        if frame.recorded:
            returned = [item for _, value in frame.returned for item in items_of(value)]
            for value in returned:
                if isinstance(value, Held):
                    value.value.array.returned = True
            held = [value for value in (*frame.values.values(), *returned) if isinstance(value, Held)]
            self.file.unfollowed += not_returned(frame, held)
            arrays = {value.value.array for value in held}
            for line, value in frame.dropped:
                if (array := value.value.array) not in arrays and array.scope == frame.scope:
                    cause = f"{value.name} is set to something that is not followed"
                    self.file.unfollowed.append(Unfollowed(line, cause, array.line))
                    held.append(value)
            # How a program builds its integrals is no equation.
            self.file.results += [
                v.value for v in held if not v.stands_for or v.value.array.kinds & {*AMPLITUDES, DENOMINATOR}
            ]

    def _block(self, lines: Sequence[CodeLine]) -> None:
        branches: list[dict[str, tuple[Value, Value]]] = []
        for at, line in enumerate(lines):
            if line.keyword == "def":
                continue
            if line.keyword not in _CHOICES + _LOOPS or "__name__" in line.text:
                self._inline(line)
                self._block(line.body)
                continue
            with self.variables.watching() as before:
                self._inline(line)
                self._block(line.body)
            branches.append({path: (old, self.variables.get(path)) for path, old in before.items()})
            self.variables.restore(before)
            if at + 1 == len(lines) or lines[at + 1].keyword not in _CHOICES[1:]:
                self._merge(branches, line)
                branches = []

    def _merge(self, branches: list[dict[str, tuple[Value, Value]]], line: CodeLine) -> None:
        """After a loop or a choice an array has its last branch's value, and says if it may have another."""
        number, what = self.file.numbers[line.place], "loop" if line.keyword in _LOOPS else "choice"
        sums = Counter(path for branch in branches for path in branch if isinstance(branch[path][1], Held))
        for path, (old, new) in {path: pair for branch in branches for path, pair in branch.items()}.items():
            self.variables.set(path, new)
            if _is_same_array(old, new) or (what == "choice" and sums[path] + isinstance(old, Held) > 1):
                self.variables.spoil(path, f"{path} depends on the {what} at line {number}", number)

    def _parsed(self, line: CodeLine) -> tuple[list[ast.stmt], str] | None:
        try:
            parsed = line.parse()
        except AutoDiagError as error:
            if self.file.is_program or CONTRACTING.search(line.text):
                self._report(line, error)
            return None
        if parsed:
            self.file.take(line.place, line.last)
        return parsed

    def _report(self, line: CodeLine, cause: str | AutoDiagError) -> None:
        if self.file.lines[line.place] or self.variables.frame.recorded:
            self.file.report(self.file.numbers[line.place], cause)
        self.file.take(line.place, line.last)

    def _inline(self, line: CodeLine) -> None:
        """The statements on a line itself."""
        contracts = CONTRACTING.search(line.text)
        if not contracts and _FORMULA.search(_OFFSET.sub("", line.text)) and line.text[0] not in "\"'":
            rows = slice(line.place, line.last + 1)
            self.file.lines[rows] = [_OFFSET.sub("", text) for text in self.file.lines[rows]]
            return
        is_code = contracts or self.file.is_program or line.keyword or _CODE.search(line.text)
        parsed = self._parsed(line) if is_code else None
        if not parsed:
            if line.last > line.place and self.file.lines[line.place]:
                for piece in pieces(line):
                    self._inline(piece)
            elif contracts and self.file.lines[line.place]:
                self._report(line, "a contraction stands here, but the statement is not valid Python")
            return
        expressions = Expressions(self, parsed[1], self.file.numbers, line.offset)
        made, stated = len(self.algebra.made), len(self.file.statements)
        try:
            for node in parsed[0]:
                follow(node, expressions, self.variables, self.functions)
        except AutoDiagError as error:
            self._report(line, error)
        except RecursionError:
            self._report(line, MAX_NESTING.error("the statement"))
        else:
            self.variables.keep(self.algebra.made[made:], stated)
        del self.algebra.made[made:]


def _is_same_array(old: Value, new: Value) -> bool:
    return isinstance(old, Held) and isinstance(new, Held) and old.value.array is new.value.array


def _length(line: CodeLine) -> int:
    return len(line.text) + sum(map(_length, line.body))


def _last(line: CodeLine) -> int:
    return _last(line.body[-1]) if line.body else line.last


def _definitions(lines: Sequence[CodeLine]) -> Iterator[tuple[str, CodeLine]]:
    for line in lines:
        if line.keyword == "def" and (found := _DEFINED.match(line.text)):
            yield found[1], line
        if line.body:
            yield from _definitions(line.body)
