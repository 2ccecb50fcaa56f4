"""A method as a Python module that needs only NumPy, with one function for each equation."""

from __future__ import annotations

import builtins
import keyword
import re
from collections.abc import Iterable
from textwrap import fill, indent

from autodiag.codegen.helpers import HELPERS, IMPORTS
from autodiag.codegen.statements import statements
from autodiag.notation.formula import element_part
from autodiag.notation.legend import conventions
from autodiag.notation.notation import PAPER
from autodiag.notation.text import part_text
from autodiag.operators.kinds import listed_place
from autodiag.operators.operator import Operator
from autodiag.prose import one_line
from autodiag.tensors.indices import HOLE, PARTICLE, lettered, names
from autodiag.tensors.order import scaling
from autodiag.theory.model import Equation, Method

_WIDTH = 100

_RESERVED = frozenset(
    [
        "functools",
        "itertools",
        "math",
        "np",
        *re.findall(r"^def (\w+)", HELPERS, re.MULTILINE),
        *dir(builtins),
    ]
)


def method_numpy(method: Method) -> str:
    operators = argument_operators(method)
    arguments = ", ".join(["nocc", *(operator.array for operator in operators)])
    usage = (
        "Written by AutoDiag. Each equation is a function of the same arguments, and its result has the "
        f"particle axes first, then the hole axes. Orbitals are {method.orbitals.noun}, the occupied ones "
        f"first. An array has its upper indices first. {conventions(method)} Each function lists its "
        "diagrams by number, with the hash, the cost alone and the pattern of each; the comment on a line "
        "gives the numbers of the diagrams that it serves."
    )
    table = [f"nocc: the number of {method.orbitals.occupied_noun}"]
    for operator in operators:
        kind = operator.spec
        meaning = kind.array_meaning if method.orbitals.antisymmetric else kind.plain_array_meaning
        table.append(f"{operator.array}[{', '.join(_indices(operator))}]: {meaning}")
    paragraphs = [_paragraph(text) for text in (method.title, method.description, usage) if text]
    docstring = "\n\n".join([*paragraphs, indent("\n".join(table), "    ")])
    blocks = [f'"""{docstring}\n"""\n\n{IMPORTS}']
    functions = _function_names(equation.name for equation in method.equations)
    for name, equation in zip(functions, method.equations, strict=True):
        blocks.append(_function(name, equation, arguments, method.off_diagonal_f))
    return "\n\n\n".join([*blocks, HELPERS.lstrip()])


def _function(name: str, equation: Equation, arguments: str, off_diagonal_f: bool) -> str:
    axes, terms = equation.axes, [term.contraction for term in equation.terms]
    label = _quoted(equation.name) + (f"[{', '.join(axes)}]" if axes else "")
    if element := element_part(equation, PAPER):
        label += f" = {part_text(element)}"
    body = [f'"""{label} = {_quoted(equation.definition)}"""']
    width = len(str(len(terms)))
    for number, term in enumerate(equation.terms, 1):
        diagram = term.topology
        body.append(f"# {number:>{width}}  {diagram.hash}  {scaling(term.contraction)}  {diagram.pattern}")
    body.append("o, v = slice(None, nocc), slice(nocc, None)")
    if any(term.energies for term in terms):
        body.append("d = functools.cache(lambda spaces, f=f: 1 / denominator(spaces, nocc, f))")
    if off_diagonal_f:
        body.append("f = f - np.diag(np.diag(f))  # The diagonal is in the denominators.")
    body += statements(terms, equation.spaces, arguments)
    body.append("return result" if axes else "return result.item()")
    return f"def {name}({arguments}):\n" + indent("\n".join(body), "    ")


def argument_operators(method: Method) -> list[Operator]:
    """The operator of each array argument, in order. f and g are always there: f gives the sizes."""
    used = {operator.stored for operator in method.operators if not operator.is_string}
    used |= {Operator.hamiltonian(1), Operator.hamiltonian(2)}
    return sorted(used, key=lambda op: (listed_place(op.spec), op.rank, op.outgoing, op.incoming))


def _indices(operator: Operator) -> Iterable[str]:
    if operator.is_interaction:
        return "pqrstuvwxyzabcde"[: 2 * operator.rank]
    upper, lower = (PARTICLE, HOLE) if operator.is_excitation else (HOLE, PARTICLE)
    return names(lettered(upper * operator.outgoing + lower * operator.incoming))


def _function_names(given: Iterable[str]) -> list[str]:
    """Users' names for their equations as distinct identifiers that hide nothing the module needs."""
    found: list[str] = []
    for name in given:
        word = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
        if not word[:1].isalpha():
            word = f"equation_{word}".rstrip("_")
        while word in found or word in _RESERVED or keyword.iskeyword(word):
            word += "_"
        found.append(word)
    return found


def _quoted(text: str) -> str:
    """A user's text as it can stand in a docstring. It is ASCII, so the file reads in any encoding."""
    escaped = one_line(text).encode("unicode_escape").decode("ascii")
    return escaped.replace('"', '\\"')


def _paragraph(text: str) -> str:
    # Lines break at spaces only, never within an escape.
    return fill(_quoted(text), _WIDTH, break_long_words=False, break_on_hyphens=False)
