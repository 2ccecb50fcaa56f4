"""Terms and methods as plain text. Every line that is not a term starts with `#`."""

from __future__ import annotations

from collections.abc import Iterable
from textwrap import wrap

from autodiag.diagram.term import Term
from autodiag.notation.formula import Part, Scripted, element_part, formula
from autodiag.notation.legend import MORE, Spelled, conventions, expansions, legend
from autodiag.notation.notation import PAPER, IndexLabel, Notation
from autodiag.prose import counted, one_line
from autodiag.tensors.order import scaling
from autodiag.theory.model import Equation, Method

_WIDTH = 100
_COLUMN = 72
_SIGNS = str.maketrans({"⟨": "<", "⟩": ">", "‖": "||", MORE: "..."})


def term_text(term: Term, notation: Notation = PAPER) -> str:
    """Such as `- 1/2 P(I/J) sum_{iab} v^{iA}_{ab} t^{ab}_{Ii}`, always with its sign."""
    coefficient, operators, summed, factors = formula(term, notation)
    parts = ["-" if coefficient < 0 else "+"]
    if abs(coefficient) != 1:
        parts.append(str(abs(coefficient)))
    parts.extend(map(part_text, operators))
    if summed:
        parts.append(f"sum_{{{_indices(summed)}}}")
    parts.extend(part_text(factor.tensor) for factor in factors)
    parts.extend(f"/ {part_text(below)}" for factor in factors for below in factor.denominators)
    return " ".join(parts)


def part_text(part: Part | Spelled) -> str:
    if isinstance(part, Spelled):
        return part.text
    if isinstance(part, Scripted):
        upper = f"^{{{_indices(part.upper)}}}" if part.upper else ""
        lower = f"_{{{_indices(part.lower)}}}" if part.lower else ""
        text = part.name + "†" * part.dagger + (lower + upper if part.lower_first else upper + lower)
    else:
        text = part.name + part.opening + part.between.join(map(_indices, part.groups)) + part.closing
    return text.translate(_SIGNS)


def method_text(method: Method, notation: Notation = PAPER) -> str:
    lines = _comment(method.title) + _comment(method.description) + ["#"]
    lines += _comment(conventions(method, notation))
    for forms, meaning in legend(method, notation):
        lines.append(f"#   {' = '.join(map(part_text, forms)):<24}  {meaning}")
    lines.extend("#   " + each.written(part_text, "... ({} terms)") for each in expansions(method, notation))
    lines.append("# After each term stand its cost and the hash of its diagram.")
    for equation in method.equations:
        lines += ["", *_equation(equation, notation)]
    return "\n".join(lines) + "\n"


def _equation(equation: Equation, notation: Notation) -> list[str]:
    axes = ", ".join(label.text for label in notation.external_labels(*equation.excitation).values())
    name = one_line(equation.title) + (f"[{axes}]" if axes else "")
    if element := element_part(equation, notation):
        name = f"{one_line(equation.title)}: {part_text(element)}"
    count = counted(len(equation.terms), "term")
    formulas = [term_text(term, notation) for term in equation.terms]
    width = min(max(map(len, formulas), default=0), _COLUMN)
    return [f"# {name} = {one_line(equation.definition)}   ({count})", *_comment(equation.note)] + [
        f"{text:<{width}}   # {scaling(term.contraction)}  {term.topology.hash}"
        for text, term in zip(formulas, equation.terms, strict=True)
    ]


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in wrap(one_line(text), _WIDTH)]


def _indices(indices: Iterable[IndexLabel]) -> str:
    return "".join([index.text for index in indices])
