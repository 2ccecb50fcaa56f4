"""Which names share an array's memory, so that a change in place under one name reaches the others."""

from __future__ import annotations

import ast
from typing import NamedTuple

from autodiag.reading.model import Unknown
from autodiag.reading.python.lines import CodeText
from autodiag.reading.python.values import AMPLITUDES, CHANGED, Held, InputArray, Origin, Several, Value
from autodiag.reading.python.variables import Frame, Memory, Namespace

_VIEWS = {
    *("T", "real", "flat", "transpose", "swapaxes", "moveaxis", "reshape", "ravel", "view", "squeeze"),
    *("asarray", "ascontiguousarray", "diagonal", "zip", "enumerate", "values", "items"),
}


def memory_of(node: ast.expr, source: CodeText, variables: Namespace) -> Memory:
    """The memory that an expression is a view of; none for a new array."""
    parts: list[ast.expr] = []
    match node:
        case _ if node in variables.frame.views:
            return variables.frame.views[node]
        case ast.Tuple(items) | ast.List(items) | ast.Dict(_, items):
            parts = items
        case ast.IfExp(_, one, other):
            parts = [one, other]
        case ast.Attribute(whole, name) if name in _VIEWS:
            parts = [whole]
        case ast.Call(ast.Attribute(ast.Name("np" | "numpy"), name) | ast.Name(name), given) if (
            name in _VIEWS
        ):
            parts = given
        case ast.Call(ast.Attribute(whole, name)) if name in _VIEWS:
            parts = [whole]
        case ast.Call(_, [ast.Constant(str(subscripts)), whole]) if "->" in subscripts:
            parts = [whole]
        case ast.Subscript(whole) if not (path := source.path(whole)) or _is_one_array(path, variables):
            parts = [whole]
        case _ if path := source.path(node):
            # Each block of the integrals counts as an array of its own.
            return variables.memory(path)
    return frozenset().union(*(memory_of(part, source, variables) for part in parts))


def _is_one_array(path: str, variables: Namespace) -> bool:
    """Whether a part of it is a view of something that the function computed, or of its amplitudes."""
    memory = variables.memory(path.removesuffix(".T"))
    return any(
        isinstance(variables.get(name), Held | Several)
        or (name in variables.frame.parameters & memory and variables.plain_kind(name) in AMPLITUDES)
        for name in variables.sharing(memory)
    )


def pass_on(variables: Namespace, memory: Memory, path: str | None, old: Value, line: int) -> None:
    """After `path`, which held `old`, was changed in place: follow that under the other names, or say so."""
    frame, new = variables.frame, variables.get(path or "")
    if variables.algebra.rank(old) == 0:
        return
    frame.changed |= memory
    for name in variables.sharing(memory):
        if name == path:
            continue
        value = variables.get(name)
        if value is None or isinstance(value, InputArray):
            variables.set(name, (value or InputArray(name, line))._replace(origin=Origin(line, CHANGED)))
        elif not isinstance(value, Held):
            variables.set(name, Unknown(f"{name}, which line {line} changes in place", True))
        elif isinstance(old, Held) and isinstance(new, Held) and value.value is old.value:
            variables.assign(name, new, line)
        elif value.rank != 0:
            variables.spoil(name, f"line {line} changes {name} in place", line)


class CallEffect(NamedTuple):
    """What a function of the file does for its caller."""

    returned: Value
    viewed: Memory
    """What its result is a view of."""
    changed: dict[str, Value]
    """The parameters and the names from outside that it changed in place."""

    @classmethod
    def of(cls, frame: Frame, returned: Value) -> CallEffect:
        values = frame.values | frame.rebound
        names = sorted(name for name in frame.changed if isinstance(name, str) and "." not in name)
        return cls(returned, frame.returned_memory, {name: values.get(name) for name in names})


def pass_back(
    outcome: CallEffect, given: dict[str, Value], call: ast.Call, source: CodeText, variables: Namespace
) -> None:
    """Do to the caller's arrays what the function did to its parameters, whose values were `given`."""
    line = source.line(call)
    written = dict(zip(given, call.args, strict=False)) | {k.arg: k.value for k in call.keywords if k.arg}
    memories = {name: memory_of(node, source, variables) for name, node in written.items()}
    variables.frame.views[call] = frozenset().union(*(memories[n] for n in memories if n in outcome.viewed))
    for name, new in outcome.changed.items():
        if name in written:
            if path := source.path(written[name]) if isinstance(new, Held) else None:
                variables.assign(path, new, line)
            pass_on(variables, memories[name], path, given.get(name), line)
        elif name not in given and isinstance(variables.get(name), Held):
            pass_on(variables, variables.memory(name), None, None, line)
