"""The words of an operator expression. Its operators and states are those of `autodiag.language.grammar`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from math import factorial
from typing import NamedTuple

from autodiag.errors import LimitError, ParseError
from autodiag.language.grammar import CONNECTED, DAGGER, POWER, STATES, read_operator, read_state
from autodiag.language.source import Source
from autodiag.language.spellings import HBAR, RESOLVENT, TAU, H
from autodiag.limits import MAX_CHARACTERS, MAX_OPERATORS, MAX_RANK
from autodiag.operators.kinds import CLUSTER, KINDS, STRING
from autodiag.operators.operator import Excitation
from autodiag.tensors.indices import space_of_letter
from autodiag.theory.expression.syntax import ANY

_SPACE = "[ $]*"
_WORD = (
    rf"(?P<connected>{CONNECTED})|(?P<dagger>{DAGGER})|(?P<power>{POWER})|(?P<exp>(?i:exp|e\^))"
    r"|(?P<number>\d*\.\d+|\d+!?|\\frac ?(?:\{\d+\} ?\{\d+!?\}|\d\d))"
)
_MARK = r"[-+*/,=()\[\]{}]"
_CLAUSE = r"(?:[,;] ?)?(?:with|where|and) |;"
# An index alone, or as the subscript of the letter a or c.
_FERMION = (
    rf" ?(?:[ac](?P<early>{DAGGER})?_ ?(?P<brace>\{{ ?)?(?P<subscript>[a-s])(?(brace) ?\}})|(?P<index>[a-s]))"
    rf"(?P<late>{DAGGER})?"
)
_INTERACTIONS = [name + "n" * (not kind.rank) for name, kind in KINDS.items() if kind.is_interaction]
_AMPLITUDES = [f"{kind.letter}n{'^+' * kind.is_adjoint}" for kind in KINDS.values() if kind.is_amplitude]
_OPERATORS = ", ".join([H, HBAR, *_INTERACTIONS, RESOLVENT, *_AMPLITUDES, f"{TAU}n"]) + " and {p^+ q}"
_DEFINABLE = [*(name for name, kind in KINDS.items() if kind.is_amplitude and not kind.is_adjoint), H]
"""What a clause such as `T = T1+T2` can define."""
_OPENING, _CLOSING = ("(", "{"), (")", "}")


class Token(NamedTuple):
    kind: str
    """A group name of the pattern above, "bra", "ket", "operator", the mark itself, or "end"."""
    position: int
    text: str = ""
    """Its plain spelling; for an operator its name, and for 3! its value."""
    excitation: Excitation | None = None
    """A state's lines, or an operator's if it has a rank."""
    spaces: str = ""
    """The kind of each index of a block's bra or ket, or of a bare string (upper, then lower): o, v or p."""

    @property
    def lines(self) -> str:
        """An operator's rank as it is printed: 2, or 2h1p."""
        return self.excitation.name if self.excitation else ""


def tokenise(text: str) -> list[Token]:
    """The tokens of `text`, with a last one of kind "end". Hbar and a bare T, L or R come written out."""
    *tokens, end = _as_written(text)
    return [*_written_out(tokens, text), end]


def _as_written(text: str) -> list[Token]:
    source = Source(text, what="expression")
    tokens: list[Token] = []
    while source.take(_SPACE) and not source.done:
        tokens += _tokens(source)
    return [*tokens, Token("end", len(text))]


def with_string(text: str, upper: Sequence[str], lower: Sequence[str]) -> str:
    """The expression `text` with these indices on its bare string."""
    string = " ".join([*(f"{index}^+" for index in upper), *reversed(lower)]).lower()
    for token, following in reversed(list(pairwise(_as_written(text)))):
        if token.kind == "operator" and token.text == STRING.name:
            end = token.position + len(text[token.position : following.position].rstrip())
            text = f"{text[: token.position]}{{{string}}}{text[end:]}"
    return text


def _tokens(source: Source) -> Iterator[Token]:
    """The token at the cursor, and for an operator any script that stands before its rank."""
    position = source.position(source.at)
    if word := source.take(_WORD):
        plain = re.sub(r"^\\frac ?(\d)(\d)$", r"\1/\2", word[0])
        yield Token(word.lastgroup or "", position, re.sub(r"([0-9]+)!", _factorial, plain))
    elif source.peek("[<|]"):
        yield _state(source)
    elif source.take(_CLAUSE):
        yield Token(",", position, ",")
    elif string := _bare_string(source):
        yield string
    elif operator := read_operator(source, before_h=True):
        lines = None if operator.rank is None else Excitation.of(operator.rank)
        if lines and max(lines) > MAX_RANK:
            raise MAX_RANK.error(f"rank {max(lines)}")
        spaces = ANY * sum(lines) if lines and operator.name == STRING.name else ""
        yield Token("operator", position, operator.name, lines, spaces)
        if operator.adjoint:
            yield Token("dagger", position, "^+")
        if operator.power > 1:
            yield Token("power", position, f"^{operator.power}")
    elif mark := source.take(_MARK):
        yield Token(mark[0], position, mark[0])
    else:
        raise source.error(_fault(source.text[source.at], source.original[position]))


def _state(source: Source) -> Token:
    start = source.at
    kind, closer = ("bra", "|") if source.expect(".", "a state")[0] == "<" else ("ket", ">")
    if not source.peek(f"[^|<>]*[{closer}]"):
        raise source.error(f"the {kind} is not closed by '{closer}'", start)
    if block := source.take(f" ?(?P<spaces>[ov]+) ?[{closer}]"):
        MAX_RANK.check(len(block["spaces"]), "the block")
        return Token(kind, source.position(start), block["spaces"], spaces=block["spaces"])
    rank = read_state(source)
    if rank is None or not source.take(f"[{closer}]"):
        raise source.error(f"expected {STATES}", start)
    return Token(kind, source.position(start), source.text[start + 1 : source.at - 1], Excitation.of(rank))


def _bare_string(source: Source) -> Token | None:
    """{p† q† s r} at the cursor, if that is there. Braces without a creator only group."""
    start = source.at
    fermions: list[tuple[str, bool]] = []
    if source.take(r"\{"):
        while found := source.take(_FERMION):
            fermions.append((found["subscript"] or found["index"], bool(found["early"] or found["late"])))
    creators = [index for index, creates in fermions if creates]
    annihilators = [index for index, creates in fermions if not creates]
    if not creators or not source.take(r" ?\}"):
        source.at = start
        return None
    if len(creators) != len(annihilators) or any(creates for _, creates in fermions[len(creators) :]):
        raise source.error(
            "a bare string has its creators, then as many annihilators, as {p^+ q^+ s r} has,", start
        )
    if len({*creators, *annihilators}) < len(fermions):
        raise source.error("the indices of a bare string are free, so each needs a letter of its own", start)
    MAX_RANK.check(len(creators), "the bare string")
    spaces = "".join(space_of_letter(index) or ANY for index in (*creators, *reversed(annihilators)))
    return Token("operator", source.position(start), STRING.name, Excitation.of(len(creators)), spaces)


def _written_out(tokens: list[Token], text: str) -> list[Token]:
    """The tokens of `<2| Hbar |0>, T = T1+T2` as those of `<2| (exp(-(T1+T2)) H exp(T1+T2)) |0>`."""
    starts = [k for k, token in enumerate(tokens[2:]) if token.kind == "=" and tokens[k].kind == ","]
    meanings: dict[str, list[Token]] = {}
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=False):
        name, equals, *meaning = tokens[start + 1 : end]
        if not _is_bare(name) or name.text in meanings or not meaning:
            position = equals.position + 1 if _is_bare(name) and not meaning else name.position
            defined = f"{', '.join(_DEFINABLE[:-1])} or {_DEFINABLE[-1]}"
            raise ParseError(f"a clause defines {defined}, once, as in ', T = T1+T2',", text, position)
        depths = list(accumulate((t.kind in "({[") - (t.kind in ")}]") for t in meaning))
        if depths[-1] or min(depths) < 0:
            raise ParseError("the brackets of a clause do not match", text, name.position)
        meanings[name.text] = meaning
    body = [
        part for token in tokens[: min(starts, default=None)] for part in _without_hbar(token, meanings, text)
    ]
    result: list[Token] = []
    for k, token in enumerate(body):
        meaning = meanings.get(token.text, [token]) if _is_bare(token) else [token]
        is_enclosed = 0 < k < len(body) - 1 and body[k - 1].kind in _OPENING and body[k + 1].kind in _CLOSING
        if len(meaning) > 1 and not is_enclosed:
            meaning = [Token("(", token.position), *meaning, Token(")", token.position)]
        result += meaning
        MAX_CHARACTERS.check(len(result), "written out, it")
    return result


def _is_bare(token: Token) -> bool:
    return token.kind == "operator" and token.text in _DEFINABLE and token.excitation is None


def _without_hbar(token: Token, meanings: dict[str, list[Token]], text: str) -> Iterator[Token]:
    if token.kind != "operator" or token.text != HBAR:
        yield token
        return
    if CLUSTER.name not in meanings:
        reason = "Hbar needs its T, in a last clause such as ', T = T1+T2' for CCSD,"
        raise ParseError(reason, text, token.position)
    for word in f"( exp ( - {CLUSTER.name} ) {H} exp ( {CLUSTER.name} ) )".split():
        yield Token("operator" if word in _DEFINABLE else word, token.position, word)


def _factorial(found: re.Match[str]) -> str:
    if len(found[1]) > 2 or int(found[1]) > MAX_OPERATORS:
        raise LimitError(f"{found[1][:20]}! is past the limit of {MAX_OPERATORS}! on factorials")
    return str(factorial(int(found[1])))


def _fault(plain: str, written: str) -> str:
    if plain == "^":
        return "'^' needs a whole number, or '+' for the adjoint,"
    if written.isalpha():
        return f"unknown operator {written!r} (the operators are {_OPERATORS})"
    return f"unexpected {written!r}"
