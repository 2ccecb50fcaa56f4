"""Sorts the rows of a passage into formulas, prose and single queries, such as a pattern or a hash."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from operator import itemgetter

from autodiag.errors import AutoDiagError
from autodiag.language.spellings import AMPLITUDE_NAME, INTERACTION_NAME, any_of
from autodiag.language.tensor_names import COMMON_TENSORS, WITH_TENSOR
from autodiag.limits import MAX_CHARACTERS
from autodiag.operators.kinds import CLUSTER, FOCK, TWO_ELECTRON
from autodiag.query.names import SYMBOLIC, all_names
from autodiag.query.parse import HASH, Query, read_query
from autodiag.query.terms.factors import Factor
from autodiag.query.terms.product import FLAT_NAME
from autodiag.reading.file import FormulaRow, OpenFile, Passage, QueryLine
from autodiag.reading.formulas.tokens import Lexer, Token
from autodiag.reading.model import FileOperand

_FLATTENED = re.compile(f"{FLAT_NAME}[A-Oa-o]*")
"""A tensor that lost its scripts when it was copied from a PDF."""
_STATE = re.compile(f"HF|{INTERACTION_NAME} ?>")
_CONJUNCTIONS = ("and", "or", "where", "with", "is", "gives")

_OPERATOR = f"{INTERACTION_NAME}|{AMPLITUDE_NAME}[0-9]"
# A row that fails is reported if it starts as a pattern does, or holds an integral or a known tensor.
_MEANT = re.compile(
    rf"^[<⟨][^|]{{1,12}}\| *(?i:{_OPERATOR})|^(?:(?:{_OPERATOR})[ */^+]*){{2}}(?![a-z])"
    r"|[<⟨][a-o][a-o0-9, ]{0,20}(?:\|\||‖)|AntiSymmetricTensor"
    rf"|\b(?:{FOCK.tensor}|{TWO_ELECTRON.tensor}|{CLUSTER.tensor})[_^]\{{[A-Oa-o0-9]{{1,20}}[ }}]?$"
    rf"|\b(?:{FOCK.tensor}|{CLUSTER.tensor})[0-9]?\([a-o],[a-o]"
)
_SYMBOLS = re.compile(
    rf"{any_of(k.tensor for k in WITH_TENSOR)}{{1,16}}|{any_of(COMMON_TENSORS)}[a-o]+|[a-o]{{1,2}}|lambda|sum"
)


def formula_runs(file: OpenFile, passage: Passage, lexer: Lexer) -> Iterator[list[Token]]:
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
        if (not is_code and _is_query(file, row, tokens, tensors)) or is_prose:
            yield run
            run = []
        else:
            if "word" in kinds and tensors[1:] and not is_code:
                tokens = _among_words(tokens)
            run += [*tokens, *(token._replace(kind="break") for token in tokens[-1:])]
    yield run


def _is_query(file: OpenFile, row: FormulaRow, tokens: list[Token], tensors: list[FileOperand]) -> bool:
    """Takes the row as one query, unless it is plainly a formula. `<ijab|V>` and `v_n T2` are patterns."""
    known = [tensor for tensor in tensors if isinstance(tensor.meaning, Factor)]
    is_plain = any(len(tensor.indices) > 1 and not _STATE.search(tensor.name) for tensor in known)
    if is_plain and not any(token.kind == "word" and _FLATTENED.fullmatch(token.value) for token in tokens):
        return False
    return take_query(file, row, is_formula=bool(known) or any(token.kind == "equals" for token in tokens))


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


def take_query(file: OpenFile, row: FormulaRow, is_formula: bool) -> bool:
    """Add the row to the file if it is one query. `is_formula`: it can be read as a formula otherwise."""
    text = row.text.strip()
    if text not in file.parsed:
        file.parsed[text] = _parsed(file, text)
    found = file.parsed[text]
    # A heading such as "Doubles" is like the name of a diagram, but is none.
    if isinstance(found, Query) and found.kind == "name" and found.warnings:
        return False
    if isinstance(found, Query):
        file.queries.append(QueryLine(row.line, row.shown or text, found))
        return True
    is_meant = not is_formula and found is not None and bool(_MEANT.search(text))
    if found and is_meant:
        file.report(row.line, found)
    return is_meant


def _is_prose(text: str) -> bool:
    """Whether it has a word that no query has. Looking for a name like it would take long."""
    if not text.isascii() or re.match(SYMBOLIC, text) or re.match(HASH, text):
        return False
    words = re.findall("[a-z]+", text.lower())
    return not words or not all(word in _vocabulary() or _SYMBOLS.fullmatch(word) for word in words)


@cache
def _vocabulary() -> frozenset[str]:
    spellings = " ".join(spelling for name in all_names() for spelling in (name.name, *name.spellings))
    return frozenset(re.findall("[a-z]+", spellings.lower()))


def _parsed(file: OpenFile, text: str) -> Query | AutoDiagError | None:
    if len(text) > MAX_CHARACTERS:
        return MAX_CHARACTERS.error("the query")
    if "=" in text.partition("#")[0].partition("|")[0] or _is_prose(text):
        return None
    try:
        return read_query(text, file.orbitals, tensors=file.names, integrals=file.integrals)
    except AutoDiagError as error:
        return error
