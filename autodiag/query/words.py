"""A query in words: the name of a diagram, or else advice on the method that was meant."""

from __future__ import annotations

from contextlib import suppress

from autodiag.errors import AutoDiagError
from autodiag.language.normalise import Regex
from autodiag.language.spellings import LETTERED, H, any_case, any_of
from autodiag.language.words import EXACT, JOINED, search, words_of
from autodiag.query.factors import Doubt
from autodiag.query.names import Name, all_names
from autodiag.theory.config import Config
from autodiag.theory.model import Definition, Method

_UNRANKED = any_of(any_case(name.lower()) for name in (H, *(kind.name for kind in LETTERED if kind.rank)))
_RANKED = any_of(any_case(kind.name.lower()) for kind in LETTERED if not kind.rank)
SYMBOLIC = Regex(
    r"(?!\w+_[a-z]+$).*(?:[<>|^{}\[\]=\\:*†_]|\([^)]*,|\( [hp][0-9])"
    rf"|(?!.*[A-Za-z]{{4}})[-+0-9/. ]*(?:{_UNRANKED}¯?|{_RANKED}[0-9]+)+(?![A-Za-z¯-])"
)
"""What was clearly meant as a pattern or a term. W_mbej alone may be the name of an equation."""
_MOST_WORDS, _MOST_SHOWN = 8, 4


def phrases_of(method: Definition | Method) -> list[str]:
    """What people may call a method."""
    return [method.name, method.title, method.family, *method.keywords]


def equation_phrases(method: Definition | Method, equation: str) -> list[str]:
    """What people may call one of its equations. An element, such as W_mbej, needs no method."""
    alone = [equation] if "_" in equation else []
    return [f"{phrase} {equation}" for phrase in (method.name, method.title, *method.keywords)] + alone


def names_meant(text: str, config: Config | None) -> tuple[list[Name], tuple[Doubt, ...]]:
    """The names that fit best, if any. Raises `AutoDiagError` with advice if a method was meant."""
    if not 0 < len(words_of(text)) <= _MOST_WORDS:
        return [], ()
    config = config or Config()
    names = all_names()
    methods = [config.definition(name) for name in config.methods]
    with suppress(AutoDiagError):
        methods.insert(0, config.definition(text))
    equations = [(method, name) for method in methods for name, _ in method.equations]
    entries = [
        *([name.name, *name.spellings] for name in names),
        *map(phrases_of, methods),
        *(equation_phrases(method, name) for method, name in equations),
    ]
    fits, mended = search(text, entries)
    best = [place for fit, place in fits if fit == fits[0][0]]
    if found := [names[place] for place in best if place < len(names)]:
        certain = fits[0][0] in (EXACT, JOINED) and not mended
        return found, () if certain else (Doubt.of("words", text.strip(), "; ".join(n.name for n in found)),)
    options = [f"--method {method.name}" for method in methods]
    options += [f"--method {method.name} --equation {name}" for method, name in equations]
    if advice := list(dict.fromkeys(options[place - len(names)] for place in best)):
        shown = ", or ".join(advice[:_MOST_SHOWN])
        raise AutoDiagError(f"{text.strip()} names no single diagram; for a method's diagrams, give {shown}")
    return [], ()
