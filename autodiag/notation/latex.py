"""Terms as LaTeX, and methods as whole documents for plain pdflatex with amsmath."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from autodiag.diagram.term import Term
from autodiag.notation.definition import Atom, atoms, left_side
from autodiag.notation.formula import Formula, Part, Scripted, element_part, formula
from autodiag.notation.latex_text import MATHS, latex_text
from autodiag.notation.legend import MORE, Spelled, conventions, expansions, legend
from autodiag.notation.notation import PAPER, IndexLabel, Notation
from autodiag.prose import capitalised, counted
from autodiag.tensors.order import scaling
from autodiag.theory.model import Equation, Method

# Each term is a paragraph and not a row of an alignment, so long terms wrap, pages break anywhere, and
# TeX never holds more than a page in memory.
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{amsmath}
\addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
\addtolength{\textheight}{3cm}\addtolength{\topmargin}{-2cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{1ex}\setlength{\lineskip}{1ex}
\raggedright
\newcommand{\term}[2]{{\leftskip=4em \noindent\hspace*{-2em}$\displaystyle{}#1$\nobreak\hfill\quad${}#2$\par}}
\newcommand{\means}[2]{{\leftskip=2em \noindent\hspace*{-2em}$#1$\quad #2\par}}
\begin{document}"""
_SYMBOLS = {character: "\\" + name for character, name in MATHS.items()}
_SYMBOLS |= {"−": "-", "‖": r"\|", MORE: r"\dots", "{": r"\{", "}": r"\}"}
_MORE = r"\cdots\ \text{{({} terms)}}"
_COMMAND_AT_END = re.compile(r"\\[A-Za-z]+$")


def term_latex(term: Term, notation: Notation = PAPER) -> str:
    r"""Such as `-\frac{1}{2} P(I/J) \sum_{iab} v^{iA}_{ab} t^{ab}_{Ii}`, for maths mode."""
    written = formula(term, notation)
    return ("-" if written.coefficient < 0 else "") + " ".join(_parts(written))


def term_parts(term: Term, notation: Notation = PAPER) -> list[str]:
    """The factors between which a formula may wrap: one for each child of its MathML."""
    written = formula(term, notation)
    parts = _parts(written)
    if written.coefficient == -1:
        return ["-", *parts]
    return ["-" + parts[0], *parts[1:]] if written.coefficient < 0 else parts


@lru_cache(maxsize=1 << 13)
def part_latex(part: Part | Spelled) -> str:
    if isinstance(part, Spelled):
        return part.latex
    name = _symbol(part.name)
    if isinstance(part, Scripted):
        if part.dagger:
            # The brackets keep the dagger and the upper indices from being a double superscript.
            name = rf"({name}^\dagger)"
        upper = f"^{{{_indices(part.upper)}}}" if part.upper else ""
        lower = f"_{{{_indices(part.lower)}}}" if part.lower else ""
        return name + (lower + upper if part.lower_first else upper + lower)
    inside = [text for group in part.groups for text in (_symbol(part.between), _indices(group))]
    return _joined([name, _symbol(part.opening), *inside[1:], _symbol(part.closing)])


def label_latex(label: str) -> str:
    """An index's label, such as a, b1 or μ, for maths mode."""
    return _symbol(label[0]) + (f"_{{{label[1:]}}}" if label[1:] else "")


def expression_latex(definition: str, notation: Notation = PAPER) -> str:
    """An operator expression such as `<2| H exp(T1+T2) |0>_c`, as a book would print it."""
    return _row(atoms(definition, notation))


def left_side_latex(equation: Equation, notation: Notation = PAPER) -> str:
    return _row(left_side(equation, notation))


def method_latex(method: Method, notation: Notation = PAPER) -> str:
    lines = [_PREAMBLE, rf"\section*{{{latex_text(method.title)}}}", latex_text(method.description)]
    lines += [r"\subsection*{Notation}", conventions(method, notation), ""]
    for forms, meaning in legend(method, notation):
        lines.append(rf"\means{{{' = '.join(map(part_latex, forms))}}}{{{meaning}}}")
    lines += [rf"\term{{{each.written(part_latex, _MORE)}}}{{}}" for each in expansions(method, notation)]
    for equation in method.equations:
        lines += ["", *_equation(equation, notation)]
    return "\n".join([*lines, r"\end{document}", ""])


def _equation(equation: Equation, notation: Notation) -> list[str]:
    count = counted(len(equation.terms), "term")
    element = element_part(equation, notation)
    left = [*([part_latex(element)] if element else []), expression_latex(equation.definition, notation)]
    lines = [
        rf"\subsection*{{{_title(equation)} ({count})}}",
        rf"${' = '.join(left)} = {'' if equation.terms else 0}$\par\nobreak",
    ]
    if equation.note:
        lines.append(latex_text(equation.note))
    for term in equation.terms:
        cost, written = scaling(term.contraction), formula(term, notation)
        text = ("- " if written.coefficient < 0 else "+ ") + r"\,\allowbreak ".join(_parts(written))
        lines.append(rf"\term{{{text}}}{{o^{{{cost.holes}}} v^{{{cost.particles}}}}}")
    return lines


def _title(equation: Equation) -> str:
    """An element's name, such as W_mbej or d1_ov, is no word: it takes a subscript, and no capital."""
    if equation.block and (name := re.fullmatch("([A-Za-z0-9]+)_([a-z]+)", equation.title)):
        return rf"{name[1]}\textsubscript{{{name[2]}}}"
    return latex_text(capitalised(equation.title))


def _parts(written: Formula) -> list[str]:
    size = abs(written.coefficient)
    parts = []
    if size != 1:
        parts.append(
            str(size) if size.denominator == 1 else rf"\frac{{{size.numerator}}}{{{size.denominator}}}"
        )
    parts.extend(map(part_latex, written.operators))
    if written.summed:
        parts.append(rf"\sum_{{{_indices(written.summed)}}}")
    for tensor, denominators in written.factors:
        below = " ".join(map(part_latex, denominators))
        parts.append(rf"\frac{{{part_latex(tensor)}}}{{{below}}}" if below else part_latex(tensor))
    return parts


def _symbol(text: str) -> str:
    return _SYMBOLS.get(text, text)


def _joined(pieces: Iterable[str]) -> str:
    """Side by side, with a space only where a letter would run into a command's name."""
    text = ""
    for piece in pieces:
        text += (
            f" {piece}" if "\\" in text and piece[:1].isalpha() and _COMMAND_AT_END.search(text) else piece
        )
    return text


def _indices(indices: Iterable[IndexLabel]) -> str:
    return _joined([label_latex(index.text) for index in indices])


def _row(row: Iterable[Atom]) -> str:
    return " ".join(map(_atom, row))


def _atom(atom: Atom) -> str:
    base = label_latex(atom.label.text) if atom.label else _symbol(atom.text)
    if atom.kind == "word":
        base = rf"\mathrm{{{atom.text}}}"
    if atom.kind == "number" and "/" in base:
        base = r"\frac{{{}}}{{{}}}".format(*base.split("/"))
    lower = f"_{{{_row(atom.lower)}}}" if atom.lower else ""
    return base + lower + (f"^{{{_row(atom.upper)}}}" if atom.upper else "")
