"""Operators and states, as both contraction patterns and operator expressions spell them."""

from __future__ import annotations

import re
from typing import NamedTuple

from autodiag.language.normalise import Regex
from autodiag.language.source import Source
from autodiag.language.spellings import OPERATORS, RANK_LETTERS, RANKED, any_case
from autodiag.limits import MAX_RANK
from autodiag.operators.operator import Excitation
from autodiag.tensors.indices import LETTERS, PARTICLE

Rank = int | Excitation
"""As written: a plain rank, which a pattern may also use for an IP or EA operator, or the lines of `2h1p`."""


class SpelledOperator(NamedTuple):
    """An operator, with whatever stands between its letter and its rank, as in `T^\\dagger_2` or `T^2_1`."""

    name: str
    """That of a kind of operator, or of a word that stands only in expressions, such as H."""
    at: int
    rank: Rank | None = None
    adjoint: bool = False
    power: int = 1


def _rank_script(lines: str) -> Regex:
    return Regex(
        rf"(?:(?P<adjoint>{DAGGER}|\+(?=_))|\^\{{?(?P<power>[1-9][0-9]?)\}}?(?=_))?"
        rf" ?_? ?(?:\{{ ?(?={lines} ?\}})(?P<braced>\w+) ?\}}|(?P<lines>{lines}))"
    )


OPERATOR_WORD = "|".join(map(any_case, sorted(OPERATORS, key=len, reverse=True)))
_END = r"(?=[ }]*[|>])"

OPERATOR = Regex(rf"\{{ ?(?P<braced>{OPERATOR_WORD}) ?\}}|(?P<word>{OPERATOR_WORD})")
NORMAL_ORDER = Regex(r"_?(?:[Nn]|\{ ?[Nn] ?\})")
# The last is the start of `^{\dagger 2}`, and POWER takes its end.
DAGGER = Regex(r" ?(?:\^ ?\{ ?[+†] ?\}|\^ ?[+†]|†|\^\{[+†](?= ?[0-9]+\}))")
POWER = Regex(r"(?: ?(?:\^|\*\*) ?(?:\{ ?[0-9]+ ?\}|[0-9]+)|(?:(?<=\{[+†]) ?|(?<=\{[+†] ))[0-9]+\})")
UNWANTED_RANK = Regex(r"_?[0-9]|_\{[0-9]")
CONNECTED = Regex(r"_(?:[cC]|\{ ?[cC](?:onn(?:ected)?)? ?\})")
LINES = Regex(r"[0-9]+(?:[phPH](?:[0-9]+[phPH])?)?")
RANK = _rank_script(LINES)
_RANK_BEFORE_H = _rank_script(r"[0-9]+(?:[phPH][0-9]+[phPH]|[phP])?")
STATE = Regex(
    r" ?(?P<symbol>[ΨΦ]|Psi|Phi|μ(?![ |>]))?[ _^{]*"
    rf"(?:(?P<lines>{LINES})|(?P<letter>[{RANK_LETTERS}{RANK_LETTERS.upper()}]){_END}|(?:[Hh][Ff]|ref){_END}"
    r"|(?![Oo][ }]*[|>])(?P<indices>[A-Oa-o][A-Oa-o0-9 ,_^{}]*)|(?<=[ΨΦi])(?= ?[|>]))[ }]*"
)
STATE_INDEX = Regex(r"[A-Za-z](?:_?\{?[0-9]+)?")
STATES = "a projection; a state is written as 0, 2, D, ijab or 2h1p"


def read_operator(source: Source, *, before_h: bool = False) -> SpelledOperator | None:
    """The operator at the cursor, if any. `before_h`: H may follow, so that L2H is L2 times H."""
    found = source.take(OPERATOR)
    if not found:
        return None
    name = OPERATORS[(found["braced"] or found["word"]).lower()]
    if name not in RANKED:
        source.take(NORMAL_ORDER)
        if source.peek(UNWANTED_RANK):
            raise source.error(f"{name} takes no rank (a power is written {name}^2)", found.start())
        return SpelledOperator(name, found.start())
    script = source.take(_RANK_BEFORE_H if before_h else RANK)
    if not script:
        return SpelledOperator(name, found.start())
    rank = rank_of(source, script["braced"] or script["lines"], script.start())
    if not any(Excitation.of(rank)):
        raise source.error(f"{name} needs a rank of 1 or more", script.start())
    return SpelledOperator(name, found.start(), rank, bool(script["adjoint"]), int(script["power"] or 1))


def read_state(source: Source) -> Rank | None:
    """The inside of a bra or a ket: 2, D, IJAB, 2h1p, or Ψ with those as scripts. None if it is no state."""
    found = source.peek(STATE)
    if not found:
        return None
    rank: Rank = 0
    if found["lines"]:
        rank = rank_of(source, found["lines"], found.start())
    elif found["letter"]:
        rank = RANK_LETTERS.index(found["letter"].lower()) + 1
    elif found["indices"]:
        indices = re.findall(STATE_INDEX, found["indices"])
        if len(set(indices)) < len(indices):
            return None
        particles = sum(index[0].lower() in LETTERS[PARTICLE] for index in indices)
        rank = particles if 2 * particles == len(indices) else Excitation(particles, len(indices) - particles)
    MAX_RANK.check(max(Excitation.of(rank)), "the projection")
    source.at = found.end()
    return rank


def rank_of(source: Source, lines: str, at: int) -> Rank:
    """What a match of LINES stands for."""
    counts = [source.number(digits, at) for digits in re.findall("[0-9]+", lines)]
    named = dict(zip(re.findall("[ph]", lines.lower()), counts, strict=False))
    if len(named) == 1 < len(counts):
        raise source.error("expected particles and holes once each, as in 2h1p", at)
    return Excitation(named.get("p", 0), named.get("h", 0)) if named else counts[0]
