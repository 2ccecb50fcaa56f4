"""Methods as JSON, in the form that docs/equations.md promises to other programs."""

from __future__ import annotations

import json
from typing import Any

from autodiag.diagram.term import Term
from autodiag.tensors.order import scaling
from autodiag.theory.model import Equation, Method


def method_json(method: Method) -> str:
    """One term a line: easy to search and to compare, and far quicker to write than indented JSON."""
    head: dict[str, Any] = {
        "method": method.name,
        "title": method.title,
        "description": method.description,
        "canonical": method.canonical,
        "off_diagonal_f": method.off_diagonal_f,
    }
    if method.orbitals.key:
        head[method.orbitals.key] = True
    return _with_list(head, "equations", [_equation(equation) for equation in method.equations], " ") + "\n"


def _equation(equation: Equation) -> str:
    head: dict[str, Any] = {
        "name": equation.name,
        "definition": equation.definition,
        "particles": equation.particles,
        "holes": equation.holes,
    }
    if equation.block:
        head |= {"upper": equation.upper, "lower": equation.lower}
    if equation.pairs:
        head["pairs"] = equation.pairs
    if equation.note:
        head["note"] = equation.note
    return _with_list(head, "terms", [json.dumps(_term(term)) for term in equation.terms], "  ")


def _term(term: Term) -> dict[str, Any]:
    found: dict[str, Any] = {
        "hash": term.topology.hash,
        "pattern": term.topology.pattern,
        "coefficient": str(term.coefficient),
        "permutations": term.permutations,
        "tensors": [{"name": t.name, "upper": t.upper, "lower": t.lower} for t in term.tensors],
        "denominators": term.denominators,
        "scaling": str(scaling(term.contraction)),
    }
    if parent := term.topology.parent:
        found |= {"parent": parent.hash, "symmetriser": term.symmetriser}
        if len(term.symmetrisers) > 1:
            found["symmetrisers"] = term.symmetrisers
    return found


def _with_list(head: dict[str, Any], key: str, items: list[str], indent: str) -> str:
    """The object `head` with one more member, a list of items that are JSON already."""
    lines = ",".join(f"\n{indent}{item}" for item in items)
    return f"{json.dumps(head).removesuffix('}')}, {json.dumps(key)}: [{lines}]}}"
