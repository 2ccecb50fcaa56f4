"""Sorts the rows of a passage into formulas, queries and prose."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from autodiag.language.spellings import INTERACTION_NAME
from autodiag.query.factors import Factor
from autodiag.query.term import FLAT_NAME
from autodiag.reading.formulas.tokens import Lexer, Token
from autodiag.reading.model import Operand
from autodiag.reading.page import Page, Passage, Row
from autodiag.reading.queries import take_query

_FLATTENED = re.compile(f"{FLAT_NAME}[A-Oa-o]*")
"""A tensor that lost its scripts when it was copied from a PDF."""
_STATE = re.compile(f"HF|{INTERACTION_NAME} ?>")
_CONJUNCTIONS = ("and", "or", "where", "with", "is", "gives")


def formula_runs(page: Page, passage: Passage, lexer: Lexer) -> Iterator[list[Token]]:
    """The tokens of each run of rows that hold formulas."""
    run: list[Token] = []
    for row in passage.rows:
        tokens = lexer.tokens(row)
        if passage.flowing or not tokens:
            run += tokens
            continue
        kinds = {token.kind for token in tokens}
        tensors = [token.value for token in tokens if token.kind == "tensor"]
        is_prose = not tensors and kinds & {"word", "state"} and not kinds & {"equals", "sum", "sign"}
        is_code = passage.aside or passage.ordered
        if (not is_code and _is_query(page, row, tokens, tensors)) or is_prose:
            yield run
            run = []
        else:
            if "word" in kinds and tensors[1:] and not is_code:
                tokens = _among_words(tokens)
            run += [*tokens, *(token._replace(kind="break") for token in tokens[-1:])]
    yield run


def _is_query(page: Page, row: Row, tokens: list[Token], tensors: list[Operand]) -> bool:
    """Takes the row as one query, unless it is plainly a formula. `<ijab|V>` and `v_n T2` are patterns."""
    known = [tensor for tensor in tensors if isinstance(tensor.meaning, Factor)]
    is_plain = any(len(tensor.indices) > 1 and not _STATE.search(tensor.name) for tensor in known)
    if is_plain and not any(token.kind == "word" and _FLATTENED.fullmatch(token.value) for token in tokens):
        return False
    return take_query(page, row, is_formula=bool(known) or any(token.kind == "equals" for token in tokens))


def _among_words(tokens: list[Token]) -> list[Token]:
    """The formulas in a sentence, with commas for its words. One word alone may be a factor."""
    runs = [(is_words, list(run)) for is_words, run in groupby(tokens, is_word)]
    phrases = [is_words and (bool(run[1:]) or run[0].value in _CONJUNCTIONS) for is_words, run in runs]
    if not any(phrases):
        return tokens
    kept = []
    for is_phrase, group in groupby(zip(phrases, runs, strict=True), itemgetter(0)):
        piece = [token for _, (_, run) in group for token in run]
        if is_phrase:
            kept.append(piece[0]._replace(kind="comma"))
        elif sum(token.kind in ("tensor", "equals", "sign") for token in piece) > 1:
            kept += piece
    return kept


def is_word(token: Token) -> bool:
    return token.kind == "word" and len(token.value) > 1 and token.value.isalpha()
