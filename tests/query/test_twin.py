"""The JavaScript agrees with the Python on seeded queries that nobody chose."""

import random
import re
from functools import partial

import pytest

from autodiag.errors import ParseError
from autodiag.language.words import AMONG, search
from autodiag.notation.latex import term_latex
from autodiag.notation.notation import TEXTBOOK
from autodiag.notation.text import term_text
from autodiag.query.names import all_names, phrases_of
from autodiag.query.parse import parse_query
from autodiag.theory.methods import DEFAULT_METHODS, describe
from tests.support.formulas import term_einsum
from tests.support.methods import terms_of
from tests.support.queries import CASE_QUERIES, python_outcomes

TOKEN = re.compile(r"\\?[A-Za-z]{3,}|.", re.DOTALL)
WRITERS = [
    *(term_text, term_latex, term_einsum),
    partial(term_latex, notation=TEXTBOOK),
    partial(term_text, notation=TEXTBOOK.changed(None, None, "chemists")),
]


def loosened(pattern, rng):
    """A printed pattern with some of what it states left open."""
    edits = [
        (r":([ph]+)", lambda lines: f":{len(lines[1])}" if rng.random() < 0.7 else lines[0]),
        (r" /", ""),
        (r"^<\w+\|", ""),
        (r"\(.*\)", ""),
        (r"\|\w+>", ""),
        (r"(\d)[ph](\d[ph])?", r"\1"),
        (r"$", "_c"),
        (r"\{.*\}", ""),
    ]
    for old, new in rng.sample(edits, rng.randint(0, 4)):
        pattern = re.sub(old, new, pattern)
    return pattern


def mistyped(text, tokens, rng):
    parts = TOKEN.findall(text)
    for _ in range(rng.randint(1, 2)):
        at = rng.randint(0, len(parts))
        parts[at : at + rng.randint(0, 1)] = rng.choices(tokens, k=rng.randint(0, 1))
    return "".join(parts)


@pytest.mark.parametrize("closed_shell", [False, True])
def test_both_give_the_same_matches_warnings_and_errors(browser_outcomes, closed_shell):
    rng = random.Random(0)
    methods = [name for name in DEFAULT_METHODS if name.endswith("closed-shell") or not closed_shell]
    terms = [term for method in methods for term in rng.choices(terms_of(method), k=12)]
    texts = [loosened(term.topology.pattern, rng) for term in terms]
    texts += [rng.choice(WRITERS)(term) for term in terms]
    texts += CASE_QUERIES * (2 if closed_shell else 6)
    tokens = [token for text in CASE_QUERIES for token in TOKEN.findall(text)]
    texts = list(dict.fromkeys(texts + [mistyped(text, tokens, rng) for text in texts * 2]))
    serials = sorted({term.topology.serial for term in terms})

    expected = python_outcomes(texts, serials, closed_shell)

    found = browser_outcomes(texts, serials, closed_shell)
    differences = [case for case in zip(texts, expected, found, strict=True) if case[1] != case[2]]
    assert not differences, "\n".join(map(str, differences[:10]))
    for key in ("matches", "message", "warnings"):
        assert sum(bool(outcome.get(key)) for outcome in expected) > 50


def test_both_find_the_same_words(script_page):
    rng = random.Random(0)
    entries = [[name.name, *name.spellings] for name in all_names()]
    entries += [phrases_of(describe(name)) for name in DEFAULT_METHODS]
    texts = [phrase for phrases in entries for phrase in phrases]
    texts += [rng.choice(text.split()).upper() for text in texts]
    texts += [
        text[:k] + rng.choice(["", "e", "é "]) + text[k + 1 :] for text in texts for k in [rng.randrange(6)]
    ]
    texts = rng.sample(sorted(set(texts)), 200)
    found = script_page.evaluate(
        """([entries, texts]) => texts
            .map(AutoDiagQuery.wordSearch(entries.map((phrases, k) => ({ phrases, k }))))
            .map(({ hits }) => hits.map(({ fit, k }) => [fit, k]))""",
        [entries, texts],
    )
    for text, fits in zip(texts, found, strict=True):
        # Only the page takes a word as begun, and that comes before any slip.
        if not fits or fits[0][0] <= AMONG:
            assert [(fit, k) for fit, k in fits if fit <= AMONG] == search(text, entries).fits, text
    assert sum(map(bool, found)) > 150


def test_the_browsers_parser_keeps_the_interface_of_the_first_release(script_page):
    outcome = script_page.evaluate(
        """([ring, quadratic]) => {
          const kept = [ring, quadratic, quadratic].filter(AutoDiagQuery.parse("T2 T2").matches);
          try { AutoDiagQuery.parse("0a1b2"); } catch (error) {
            return [kept, error instanceof AutoDiagQuery.QueryError, error.message, error.reason];
          }
        }""",
        [parse_query(text).topologies()[0].serial for text in ("<2| V T2 (1-2:ph)", "<2| V T2 T2")],
    )
    with pytest.raises(ParseError) as raised:
        parse_query("0a1b2")
    assert outcome == [[], True, str(raised.value), raised.value.reason]
