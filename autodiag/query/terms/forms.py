"""The ways in which people and programs write one tensor with its indices, as a table."""

from __future__ import annotations

import re
from typing import NamedTuple

from autodiag.language.grammar import LINES
from autodiag.language.normalise import Regex
from autodiag.language.source import Source
from autodiag.language.spellings import BAR, GREEK, LETTERED, TILDE, H, any_case, any_of
from autodiag.operators.kinds import HAMILTONIAN
from autodiag.query.terms.factors import CHEMISTS, NO_NAMES, PHYSICISTS, Factor, Names, factor_named

_ACCENT = f"[{BAR}{TILDE}]?"
INDEX = Regex(rf"(_?[A-Za-z]{_ACCENT})(?:_?([0-9]+)|_\{{([0-9]+)\}})?('*)")
"""`a_{1}`, `a_1` and `a1` are one index; SymPy's summed `_a` is not `a`."""

# The pieces of the forms below: one index, a row of them, a name in a formula or in code, and marks.
_ONE = rf"_?[A-Za-z]{_ACCENT}(?:_?[0-9]+|_\{{[0-9]+\}})?'*"
_ROW = rf"(?:[ ,]*(?:{_ONE}|\{{{_ONE}\}}))*[ ,]*"
_SOME = rf"(?= *\{{?_?[A-Za-z]){_ROW}"
_PAIR = rf" ?{_ONE}[ ,]*{_ONE} ?"
_WORD = rf"[A-Za-z{GREEK}]+{_ACCENT}(?:{LINES}|_[0-9]|_\{{[0-9]\}})?"
_CODE = rf"[A-Za-z{GREEK}]{_ACCENT}[\w.]*(?:(?<=_)\{{[0-9]\}})?"
_DAGGER = r"(?:[)}]*(?:\^ ?\{ ?[+†*] ?\}|\^ ?[+†*]|†))"
_ORDER_ALONE = r"\^\{\([0-9]\)\}"
_AFTER_NAME = rf"(?:{_DAGGER}[)}}]*|{_ORDER_ALONE}|\+(?=[_^(\[]))?"
_AFTER = f"(?:{_DAGGER}|{_ORDER_ALONE})?"
_ORDER = r"(?: ?\([0-9]\))?"
_BRA = rf"<(?P<upper>{_SOME})"
_PART_OF_H = any_of([H, H.lower(), *(s for k in HAMILTONIAN.values() for s in (k.name, k.tensor, k.array))])
_BARS = rf"\|(?: ?{_PART_OF_H}(?:_\{{?N\}}?)? ?\|| ?\|)"
_STATE = any_of(any_case(kind.tensor) for kind in LETTERED if kind.is_state)


def _script(mark: str, row: str) -> str:
    """Without braces the run ends before the next tensor, as in t_i^at_j^b."""
    inside = rf" ?[+†*]?{_ORDER}{_ROW}{_ORDER}[+†*]?"
    return (
        rf"(?:\{{\}})? ?{mark} ?(?P<{row}>\{{(?! ?(?:[+†*]|\([0-9]\)) ?\}}){inside}\}}|(?:[A-Sa-s][0-9]*)+)"
    )


_SCRIPTED = rf"(?:\{{(?={_WORD}\}}))?(?P<name>{_WORD})\}}?(?!_(?:N\b|\{{N\}})(?!\^)){_AFTER_NAME}"
_UPPER, _LOWER = _script(r"\^", "upper"), _script("_", "lower")


class TensorForm(NamedTuple):
    """Its groups are a `name`, the indices (`upper` and `lower`, or one `row`), and any of the marks
    `spin`, `antisymmetric` and `plain`. Without a name it is an integral."""

    pattern: Regex
    integrals: str | None = None
    either_order: bool = False
    names: dict[str, str] = {}  # noqa: RUF012  (never changed)
    """What the program that writes this form means by names of its own."""
    blocks: dict[str, str] = {}  # noqa: RUF012
    """The space that the first letter of each index stands for, if it is not the usual one."""


FORMS = (
    # t^{ab}_{ij}, t_ij^ab
    TensorForm(Regex(f"{_SCRIPTED}{_UPPER}{_LOWER}{_AFTER}"), PHYSICISTS),
    TensorForm(Regex(f"{_SCRIPTED}{_LOWER}{_UPPER}{_AFTER}"), PHYSICISTS),
    # <ij||ab>, <i|f|a>, <ij|ab>
    TensorForm(
        Regex(
            rf"{_BRA}(?:(?P<antisymmetric>\| ?\|)|{_BARS}|(?P<plain>\|))(?P<lower>{_ROW})>"
            r"(?:_(?P<spin>[ab]+)|_\{?AS?\b\}?)?"
        ),
        PHYSICISTS,
    ),
    # <ab|t|ij>
    TensorForm(Regex(rf"{_BRA}\| ?(?P<name>{_WORD}) ?\|(?P<lower>{_SOME})>(?:_\{{?AS?\b\}}?)?"), PHYSICISTS),
    # (ia|jb)
    TensorForm(
        Regex(
            rf"[(\[](?P<upper>{_PAIR}(?:\|\|?{_PAIR})??)"
            rf"(?:(?P<antisymmetric>\|\|)|(?P<plain>\|))(?P<lower>{_PAIR})[)\]]"
        ),
        CHEMISTS,
    ),
    # TCE: t ( p2 h1 )_t
    TensorForm(
        Regex(r"(?P<name>\w+) ?\( (?P<row>(?:[hp][0-9]+b? )+)\)(?:_[a-z]+)?"),
        PHYSICISTS,
        names={"x": "r", "y": "l"},
        blocks={"h": "o", "p": "v"},
    ),
    # pdaggerq, Julia: t2(a,b,i,j), Voovv[i,j,a,b]
    TensorForm(Regex(rf"(?P<name>{_CODE}){_AFTER_NAME}[(\[](?P<row>{_SOME}(?:\]\[{_ONE})*)[)\]]{_AFTER}")),
    # SymPy: AntiSymmetricTensor(t, (a,), (_i,)), t((a,), (_i,))
    TensorForm(
        Regex(
            r"(?:AntiSymmetricTensor\( ?['\"]?)?(?P<name>\w+)(?:['\"]? ?, ?|\()"
            rf"\((?P<upper>{_ROW})\),? ?\((?P<lower>{_ROW})\) ?\)"
        ),
        PHYSICISTS,
    ),
    # SeQuant: t{a_1;i_1}:A
    TensorForm(
        Regex(
            rf"(?P<name>{_WORD}){_AFTER_NAME}\{{(?P<upper>{_ROW});(?P<lower>{_ROW});?\}}"
            r"(?::(?:(?P<antisymmetric>A)|(?P<plain>N)|S)(?:-[A-Z])*)?"
        ),
        PHYSICISTS,
    ),
    # wick: I_{klij}t_{abkl}
    TensorForm(
        Regex(r"(?P<name>I)_(?P<row>\{[a-z]{4}\})(?= ?[tLr]_\{\w+\}(?!\^))"), PHYSICISTS, names={"I": "v"}
    ),
    # f_{ia}, g_{iajb}
    TensorForm(Regex(rf"{_SCRIPTED}{_script('[_^]', 'row')}{_AFTER}"), either_order=True),
    # r0, l_0
    TensorForm(Regex(rf"(?P<name>{_STATE}(?:_?0|_\{{0\}}))(?![A-Za-z0-9_])")),
)
MALFORMED = (
    (Regex(rf"{_BRA}{_BARS}{_ROW}"), "an index or >"),
    (Regex(rf"{_WORD}(?: ?[_^]\{{{_ROW}\}})? ?[_^]\{{{_SOME}(?!\}})"), "an index or }"),
    (Regex(rf"{_WORD}[(\[]{_SOME}"), "an index or the closing bracket"),
)
"""The start of a tensor that no form fits, and what belongs after it."""
SECOND_SCRIPT = Regex(r" ?(?=[_^]\{[A-Za-z])")


_FORM_OF = {form.pattern: form for form in FORMS}


def take_tensor(source: Source) -> re.Match[str] | None:
    """The match of the first form that fits at the cursor, whatever the tensor's name."""
    return next(filter(None, map(source.take, _FORM_OF)), None)


def indices_in(found: re.Match[str], *rows: str) -> list[str]:
    """Those of a form's match: in the groups `rows`, or else in all of them."""
    groups = found.groupdict("")
    text = " ".join(groups.get(row, "") for row in rows or ("row", "upper", "lower"))
    return ["".join(parts) for parts in INDEX.compiled.findall(text)]


def factor_of(found: re.Match[str], names: Names) -> Factor:
    """What a form's match stands for. Raises `FactorError` for a name that is not known."""
    form, groups, indices = _FORM_OF[Regex(found.re.pattern)], found.groupdict(""), indices_in(found)
    name = groups.get("name") or HAMILTONIAN[min((len(indices) + 1) // 2, len(HAMILTONIAN))].tensor
    block = "".join(form.blocks.get(index[0], "") for index in indices)
    if "row" in groups and indices and set(indices) <= {"o", "v"}:
        # In g[v, v, o, o] the letters name blocks, and every axis is an index of its own.
        block = "".join(indices)
        indices = [f"{found.start()}.{axis}" for axis in range(len(block))]
    known = {**form.names, **names} if "name" in groups else NO_NAMES
    factor = factor_named(name, indices, found.start(), names=known, block=block)
    if "lower" in groups:
        factor.upper, factor.lower = indices_in(found, "upper"), indices_in(found, "lower")
    factor.name = groups.get("name", found[0])
    factor.integrals = form.integrals
    factor.either_order |= form.either_order
    if groups.get("antisymmetric") or groups.get("plain"):
        factor.antisymmetric = not groups["plain"]
    if groups.get("spin") or any(BAR in index for index in indices):
        factor.warnings.append(factor.warning("spin"))
    if any(mark in found[0] for mark in "+†*"):
        factor.add_dagger()
    return factor
