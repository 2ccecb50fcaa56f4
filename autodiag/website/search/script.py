"""The browser's query parser as one script, with its tables written from the data that Python reads by."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping

from autodiag import limits
from autodiag.diagram import orbitals
from autodiag.language import grammar, normalise, source, spellings, tensor_names, words
from autodiag.language.normalise import Regex
from autodiag.operators import kinds
from autodiag.query import match, names, parse, pattern
from autodiag.query.terms import einsum, factors, forms, product
from autodiag.resources import templates_dir

_TABLES = {
    limits: "MAX_CHARACTERS MAX_NESTING MAX_OPERATORS MAX_RANK",
    orbitals: "SPIN_ORBITALS CLOSED_SHELL",
    spellings: "CHARACTERS COMMANDS KEPT WRAPPERS OPERATORS RANKED RANK_LETTERS NOT_IN_PATTERNS",
    normalise: "",
    source: "",
    grammar: "STATES",
    tensor_names: "MEANINGS NAMES WARNINGS",
    words: "RESPELLED IDLE_WORDS SHORTEST_WITH_SLIP",
    pattern: "AN_OPERATOR NO_ADJOINT",
    factors: "A_TENSOR AN_INTERMEDIATE",
    forms: "FORMS MALFORMED",
    einsum: "",
    product: "SECOND_TERM TENSOR",
    match: "MAX_STEPS",
    parse: "SHORTEST_HASH HASH_LENGTH NO_HASH NO_QUERY",
    names: "",
}
"""What the browser takes from each module, beside every public `Regex`."""
_TRAITS = [name for name in vars(kinds.OperatorKind) if name.startswith("is_")]
_RECORDS: dict[type, list[str]] = {
    kinds.OperatorKind: ["name", "letter", "tensor", "rank", "order", "adjoint", *_TRAITS],
    tensor_names.NoOperator: ["tensor", "rank"],
    orbitals.Orbitals: ["name", "antisymmetric", "allow_ionisation"],
}
"""What the browser can ask of each type of value."""
_UNREAD = re.compile(r"^ *(?://.*\n|/\*\*.*\*/\n|\n)?", re.MULTILINE)
"""Indentation, empty lines and lines of comment."""


def query_script() -> str:
    """Defines `AutoDiagQuery`, as the last file of templates/static/query/ returns it."""
    tables = {
        name: value
        for module, wanted in _TABLES.items()
        for name, value in vars(module).items()
        if name in wanted.split() or (isinstance(value, Regex) and not name.startswith("_"))
    }
    parts = [path.read_text("utf-8") for path in sorted((templates_dir() / "static" / "query").glob("*.js"))]
    start = f'var AutoDiagQuery = (() => {{\n"use strict";\nconst T = {_literal(tables)};\n'
    return start + _UNREAD.sub("", "".join(parts)) + "})();\n"


def _literal(value: object) -> str:
    if isinstance(value, Regex):
        return f'RegExp({_literal(value.replace("(?P<", "(?<"))},"y")'
    own = next((fields for type_, fields in _RECORDS.items() if isinstance(value, type_)), None)
    if fields := own or getattr(value, "_fields", None):
        return "{" + ",".join(f"{name}:{_literal(getattr(value, name))}" for name in fields) + "}"
    if isinstance(value, Mapping):
        # Without a prototype, so that `\constructor` is no command.
        return "{__proto__:null," + ",".join(f"{_literal(k)}:{_literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, tuple | list):
        return f"[{','.join(map(_literal, value))}]"
    return json.dumps(value, ensure_ascii=False)
