"""Rows that hold one query: a pattern, a hash, a name, or a term that only `query` can read."""

from __future__ import annotations

import re
from functools import cache

from autodiag.errors import AutoDiagError, LimitError
from autodiag.language.spellings import AMPLITUDE_NAME, INTERACTION_NAME, any_of
from autodiag.language.tensor_names import COMMON_TENSORS, WITH_TENSOR
from autodiag.limits import MAX_CHARACTERS
from autodiag.operators.kinds import CLUSTER, FOCK, TWO_ELECTRON
from autodiag.query.names import all_names
from autodiag.query.parse import HASH, Query, read_query
from autodiag.query.words import SYMBOLIC
from autodiag.reading.page import Page, QueryLine, Row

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


def take_query(page: Page, row: Row, is_formula: bool) -> bool:
    """Add the row to the page if it is one query. `is_formula`: it can be read as a formula otherwise."""
    text = row.text.strip()
    if text not in page.parsed:
        page.parsed[text] = _parsed(page, text)
    found = page.parsed[text]
    # A heading such as "Doubles" is like the name of a diagram, but is none.
    if isinstance(found, Query) and found.kind == "name" and found.warnings:
        return False
    if isinstance(found, Query):
        page.queries.append(QueryLine(row.line, row.shown or text, found))
        return True
    is_meant = not is_formula and found is not None and bool(_MEANT.search(text))
    if found and is_meant:
        page.report(row.line, found)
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


def _parsed(page: Page, text: str) -> Query | AutoDiagError | None:
    if len(text) > MAX_CHARACTERS:
        return LimitError(f"the query is past the limit of {MAX_CHARACTERS:,} characters")
    if "=" in text.partition("#")[0].partition("|")[0] or _is_prose(text):
        return None
    try:
        return read_query(text, page.orbitals, tensors=page.names, integrals=page.integrals)
    except AutoDiagError as error:
        return error
