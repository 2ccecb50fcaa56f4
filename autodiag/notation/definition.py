"""An equation's defining expression as symbols with scripts, ready for LaTeX or MathML."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from autodiag.diagram.block import Block
from autodiag.language.spellings import TAU
from autodiag.notation.formula import IndexLabels, Scripted, element_part, tensor_part
from autodiag.notation.notation import PAPER, IndexLabel, Notation
from autodiag.operators.kinds import KINDS, STRING
from autodiag.operators.operator import Excitation
from autodiag.tensors.indices import HOLE, PARTICLE, Space, nth_index
from autodiag.theory.expression.parser import parse_expression
from autodiag.theory.expression.syntax import ANY
from autodiag.theory.expression.tokens import Token, tokenise
from autodiag.theory.model import Equation


class Atom(NamedTuple):
    kind: Literal["letter", "index", "number", "sign", "word"]
    text: str
    """A number may be a fraction, such as 1/2."""
    lower: tuple[Atom, ...] = ()
    upper: tuple[Atom, ...] = ()
    label: IndexLabel | None = None
    """How an index is shown."""


_SIGNS = {"-": "−", "{": "(", "}": ")"}
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_ANY_ORBITAL = "pqrstu"
_AMPLITUDES = {kind.tensor: kind for kind in KINDS.values() if kind.is_amplitude and not kind.is_adjoint}


def atoms(definition: str, notation: Notation = PAPER) -> list[Atom]:
    """`<2| H exp(T1+T2) |0>_c` as a book prints it, with Φ or Ψ for the determinants and e to a power."""
    expression = parse_expression(definition)
    inside = tokenise(definition)[1 : -3 if expression.connected else -2]
    if expression.block:
        bra, ket = _element(expression.block, notation)
    else:
        total = Excitation(*map(sum, zip(expression.bra, expression.ket, strict=True)))
        particles, holes = _axes(total, notation)
        letter = "Φ" if notation.is_textbook else "Ψ"
        bra = [_determinant(letter, particles[: expression.bra.particles], holes[: expression.bra.holes])]
        ket = [_determinant(letter, particles[expression.bra.particles :], holes[expression.bra.holes :])]
    return [
        Atom("sign", "⟨"),
        *bra,
        Atom("sign", "|"),
        *_row(iter(inside), _string(expression.string, notation) if expression.string else []),
        Atom("sign", "|"),
        *ket,
        Atom("sign", "⟩", (Atom("word", "c"),) if expression.connected else ()),
    ]


def left_side(equation: Equation, notation: Notation = PAPER) -> list[Atom]:
    """What an equation's sum of diagrams equals: 0, E^(4), ω r_{ij}^{ab}, an element, or its definition."""
    if element := element_part(equation, notation):
        return [_tensor(element)]
    row = []
    for word in equation.equals.split():
        name, _, script = word.partition("^")
        if kind := _AMPLITUDES.get(name):
            sides = _axes(equation.excitation, notation)
            part = tensor_part(kind, *(sides[::-1] if kind.is_deexcitation else sides), notation)
            assert isinstance(part, Scripted)
            row.append(_tensor(part))
        else:
            upper = (Atom("word", script),) if script else ()
            row.append(Atom("number" if name.isdigit() else "letter", name, upper=upper))
    return row or atoms(equation.definition, notation)


def _axes(excitation: Excitation, notation: Notation) -> tuple[IndexLabels, IndexLabels]:
    """The labels of so many external particles, and of so many holes."""
    labels = tuple(notation.external_labels(*excitation).values())
    return labels[: excitation.particles], labels[excitation.particles :]


def _indices(labels: Iterable[IndexLabel]) -> tuple[Atom, ...]:
    return tuple(Atom("index", label.name, label=label) for label in labels)


def _tensor(part: Scripted) -> Atom:
    return Atom("letter", part.name, _indices(part.lower), _indices(part.upper))


def _element(block: Block, notation: Notation) -> tuple[list[Atom], list[Atom]]:
    """The upper and the lower indices of a block. Those that may be of either kind are p, q, …"""
    spaces = block.spaces
    labels = notation.external_labels(spaces.count(PARTICLE), spaces.count(HOLE))
    found = []
    for place, space in enumerate(spaces):
        number = spaces[:place].count(space)
        if space == ANY:
            primes, letter = divmod(number, len(_ANY_ORBITAL))
            found.append(Atom("letter", _ANY_ORBITAL[letter], (Atom("number", str(primes)),) * bool(primes)))
        else:
            found += _indices([labels[nth_index(Space(space), number, is_external=True).name]])
    return found[: len(block.upper)], found[len(block.upper) :]


def _string(block: Block, notation: Notation) -> list[Atom]:
    """{p† q† s r}."""
    upper, lower = _element(block, notation)
    creators = [atom._replace(upper=(Atom("sign", "†"),)) for atom in upper]
    return [Atom("sign", "{"), *creators, *reversed(lower), Atom("sign", "}")]


def _row(tokens: Iterator[Token], string: list[Atom]) -> list[Atom]:
    """The atoms up to the end, or up to the bracket that closes an exponential."""
    row: list[Atom] = []
    depth = 0
    for token in tokens:
        depth += (token.kind in _OPENING) - (token.kind in _CLOSING)
        if depth < 0:
            break
        if token.kind == "exp":
            first = next(tokens)
            exponent = [_operator(first)] if first.kind == "operator" else _row(tokens, string)
            if first.kind == "[":
                exponent = [Atom("sign", "["), *exponent, Atom("sign", "]")]
            row.append(Atom("letter", "e", upper=tuple(exponent)))
        elif token.kind in ("dagger", "power", "connected"):
            row[-1:] = _with_script(row[-1], token)
        elif token.kind == "operator":
            row += string if token.text == STRING.name else [_operator(token)]
        elif token.kind == "number":
            _add_number(row, "/".join(_numbers(token)))
        elif token.kind != "*":
            row.append(Atom("sign", _SIGNS.get(token.kind, token.kind)))
    return row


def _add_number(row: list[Atom], digits: str) -> None:
    """Join 1 / 2 into one fraction, and keep two numbers side by side from reading as one."""
    match [Atom("sign", ""), *row][-3:]:
        case [before, Atom("number", numerator, (), ()), Atom("sign", "/")] if (
            "/" not in before.text + numerator + digits
        ):
            row[-2:] = [Atom("number", f"{numerator}/{digits}")]
        case [*_, Atom("number")]:
            row += [Atom("sign", "·"), Atom("number", digits)]
        case _:
            row.append(Atom("number", digits))


def _with_script(atom: Atom, token: Token) -> list[Atom]:
    """`atom` with one more script. Brackets keep that from being a double one, as in (T†)²."""
    taken = atom.lower if token.kind == "connected" else atom.upper
    *before, last = [Atom("sign", "("), atom, Atom("sign", ")")] if taken and atom.kind != "sign" else [atom]
    if token.kind == "connected":
        return [*before, last._replace(lower=(Atom("word", "c"),))]
    script = Atom("sign", "†") if token.kind == "dagger" else Atom("number", _numbers(token)[0])
    return [*before, last._replace(upper=(*last.upper, script))]


def _numbers(token: Token) -> list[str]:
    return re.findall("[0-9.]+", token.text)


def _operator(token: Token) -> Atom:
    letter = "τ" if token.text == TAU else token.text
    rank = Atom("number" if token.lines.isdigit() else "word", token.lines.lower())
    return Atom("letter", letter, (rank,) if token.lines else ())


def _determinant(letter: str, particles: IndexLabels, holes: IndexLabels) -> Atom:
    lower = _indices(holes) if particles or holes else (Atom("number", "0"),)
    return Atom("letter", letter, lower, _indices(particles))
