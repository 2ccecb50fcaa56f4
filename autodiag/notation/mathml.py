"""Terms, defining expressions and permutation operators as MathML Core.

Each factor is one child of `<math>`, so that a style sheet can space them and let a long formula wrap between
them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from html import escape

from autodiag.diagram.term import Term
from autodiag.notation.definition import Atom, atoms, left_side
from autodiag.notation.formula import Fenced, Part, Scripted, expansion, formula
from autodiag.notation.notation import PAPER, IndexLabel, Notation
from autodiag.tensors.indices import PARTICLE
from autodiag.theory.model import Equation

# Spacing is explicit because the factors are laid out one by one when the formula wraps.
_THIN = 0.167
_SPACES = {"+": 0.222, "−": 0.222, "=": 0.278}
_SUM = '<mo movablelimits="false" lspace="0" rspace="0">∑</mo>'


def term_mathml(term: Term, notation: Notation = PAPER) -> str:
    """A whole `<math>`, in which each index is an `<mi data-index="a" class="p">`, or class `h`."""
    written = formula(term, notation)
    size = abs(written.coefficient)
    coefficient = [_sign("−")] if written.coefficient < 0 else []
    if size != 1:
        coefficient.append(_number(str(size)))
    parts = [_row(coefficient)] if coefficient else []
    parts.extend(map(_part, written.operators))
    if written.summed:
        parts.append(f"<munder>{_SUM}{_indices(written.summed)}</munder>")
    for tensor, denominators in written.factors:
        below = list(map(_part, denominators))
        parts.append(f"<mfrac>{_part(tensor)}{_row(below)}</mfrac>" if below else _part(tensor))
    return _math(parts)


def part_mathml(part: Part) -> str:
    """One tensor, denominator or permutation operator of a `formula`."""
    return _math([_part(part)])


def operator_mathml(operator: Fenced) -> str:
    """Such as P(I/JK) = 1 − P_IJ − P_IK; of very many terms, the first few and their number."""
    whole = expansion(operator)
    parts = [_part(operator), _row([_infix("="), "<mn>1</mn>"])]
    for negative, exchanges in whole.products:
        parts.append(_row([_infix("−" if negative else "+"), *map(_part, exchanges)]))
    if not whole.is_whole:
        parts.append(f"<mtext>\u00a0⋯\u00a0({whole.total:,} terms)</mtext>")
    return _math(parts)


def expression_mathml(definition: str, notation: Notation = PAPER) -> str:
    """An operator expression such as `<2| H exp(T1+T2) |0>_c`, as a book would print it."""
    return _atoms(atoms(definition, notation))


def left_side_mathml(equation: Equation, notation: Notation = PAPER) -> str:
    return _atoms(left_side(equation, notation))


def _atoms(row: Iterable[Atom]) -> str:
    parts: list[list[str]] = [[]]
    for atom in row:
        if atom.text in _SPACES and parts[-1]:
            parts.append([_infix(atom.text)])
        else:
            parts[-1].append(_atom(atom))
    return _math(map(_row, parts))


def _math(parts: Iterable[str]) -> str:
    return f'<math displaystyle="true">{"".join(parts)}</math>'


def _row(elements: Sequence[str]) -> str:
    return elements[0] if len(elements) == 1 else f"<mrow>{''.join(elements)}</mrow>"


def _number(text: str) -> str:
    numbers = "".join(f"<mn>{digits}</mn>" for digits in text.split("/"))
    return f'<mfrac displaystyle="false">{numbers}</mfrac>' if "/" in text else numbers


def _sign(text: str) -> str:
    # As text, a bracket neither stretches nor takes space, and needs no attributes to say so.
    if text in "()[]{}⟨⟩|‖/":
        return f"<mtext>{text}</mtext>"
    return f'<mo lspace="0" rspace="{f"{_THIN}em" if text == "," else 0}">{text}</mo>'


def _infix(text: str) -> str:
    """A sign that opens a child of `<math>`, where the style sheet has put a thin space already."""
    return f'<mo lspace="{_SPACES[text] - _THIN:.3f}em" rspace="{_SPACES[text]}em">{text}</mo>'


def _scripted(base: str, lower: str, upper: str) -> str:
    tag = "msubsup" if lower and upper else "msub" if lower else "msup"
    return f"<{tag}>{base}{lower}{upper}</{tag}>" if lower or upper else base


@lru_cache(maxsize=1024)
def _index(index: IndexLabel) -> str:
    colour = f'class="{"p" if index.space is PARTICLE else "h"}"'
    letter = f'<mi data-index="{index.name}" {colour}>{index.text[0]}</mi>'
    return _scripted(letter, f"<mn {colour}>{index.text[1:]}</mn>" if index.text[1:] else "", "")


def _indices(indices: Sequence[IndexLabel]) -> str:
    return _row(list(map(_index, indices))) if indices else ""


@lru_cache(maxsize=1 << 13)
def _part(part: Part) -> str:
    name = f"<mi>{part.name}</mi>" if part.name else ""
    if isinstance(part, Scripted):
        if part.dagger:
            name = _row([_sign("("), _scripted(name, "", _sign("†")), _sign(")")])
        return _scripted(name, _indices(part.lower), _indices(part.upper))
    between = _sign(part.between) if part.between else ""
    inside = between.join("".join(map(_index, group)) for group in part.groups)
    return f"<mrow>{name}{_sign(part.opening)}{inside}{_sign(part.closing)}</mrow>"


def _atom(atom: Atom) -> str:
    text = escape(atom.text)
    if atom.label:
        base = _index(atom.label)
    elif atom.kind == "sign":
        base = _sign(text)
    elif atom.kind == "number":
        base = _number(atom.text)
    elif atom.kind == "word":
        base = f"<mtext>{text}</mtext>"
    else:
        upright = ' mathvariant="normal"' if atom.text in ("Φ", "Ψ") else ""
        base = f"<mi{upright}>{text}</mi>"
    lower, upper = (_row(list(map(_atom, script))) if script else "" for script in (atom.lower, atom.upper))
    return _scripted(base, lower, upper)
