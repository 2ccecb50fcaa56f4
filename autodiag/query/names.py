"""Diagrams in words: the field's names in names.toml, a title for any diagram, and queries by name."""

from __future__ import annotations

import tomllib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals, orbitals_of
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.language.normalise import Regex
from autodiag.language.source import Source
from autodiag.language.spellings import LETTERED, H, any_case, any_of
from autodiag.language.words import EXACT, JOINED, search, words_of
from autodiag.prose import capitalised
from autodiag.query.match import Matcher
from autodiag.query.pattern import read_pattern
from autodiag.query.shape import Shape
from autodiag.query.terms.factors import ReadWarning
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


@dataclass(frozen=True)
class DiagramName:
    name: str
    spellings: tuple[str, ...]
    patterns: tuple[str, ...]
    source: str
    """Where the name is in use."""
    url: str

    def shapes(self, orbitals: Orbitals = SPIN_ORBITALS) -> list[Shape]:
        return [shape for text in self.patterns for shape in read_pattern(Source(text), orbitals)]


@cache
def all_names() -> tuple[DiagramName, ...]:
    data = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return tuple(
        DiagramName(
            row["name"],
            tuple(row.get("spellings", ())),
            tuple(row["patterns"]),
            data["sources"][row["source"]]["title"],
            data["sources"][row["source"]]["url"],
        )
        for row in data["names"]
    )


@lru_cache(maxsize=1 << 13)
def named(topology: Topology) -> tuple[DiagramName, ...]:
    """A diagram's names with their sources. A closed-shell one has its own first, then its parent's."""
    candidates = _by_product().get(topology.product, ())
    own = dict.fromkeys(name for name, matcher in candidates if matcher.image(topology))
    return (*own, *(named(topology.parent) if candidates and topology.parent else ()))


def names_of(topology: Topology) -> tuple[str, ...]:
    """Such as ("ring",); empty for most diagrams."""
    return tuple(name.name for name in named(topology))


def title(topology: Topology, method: str | None = None, equation: str | None = None) -> str:
    """Its name, or else such as "V T1 T2 in the CCSD doubles", given the titles of where it stands."""
    suffix = f", {orbitals_of(topology).title.lower()}" if topology.parent else ""
    if names := named(topology):
        inherited = topology.parent is not None and names[0] in named(topology.parent)
        return capitalised(names[0].name) + suffix * inherited
    product = topology.product.replace("^+", "†")
    if not method:
        return product + suffix
    return f"{product} in {place(method, equation) if equation else method}"


def place(method: str, equation: str) -> str:
    """An equation of a method, by their titles, as it stands after "in"."""
    if "_" in equation:
        return f"{equation} ({method})"
    return f"the {equation} of {method}" if " " in method else f"the {method} {equation}"


@cache
def _by_product() -> dict[str, list[tuple[DiagramName, Matcher]]]:
    found: dict[str, list[tuple[DiagramName, Matcher]]] = {}
    for name in all_names():
        for shape in name.shapes():
            product = " ".join(operator.name for operator in shape.operators)
            found.setdefault(product, []).append((name, Matcher(shape)))
    return found


def phrases_of(method: Definition | Method) -> list[str]:
    """What people may call a method."""
    return [method.name, method.title, method.family, *method.keywords]


def equation_phrases(method: Definition | Method, equation: str) -> list[str]:
    """What people may call one of its equations. An element, such as W_mbej, needs no method."""
    alone = [equation] if "_" in equation else []
    return [f"{phrase} {equation}" for phrase in (method.name, method.title, *method.keywords)] + alone


def names_meant(text: str, config: Config | None) -> tuple[list[DiagramName], tuple[ReadWarning, ...]]:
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
        return found, () if certain else (
            ReadWarning.of("words", text.strip(), "; ".join(n.name for n in found)),
        )
    options = [f"--method {method.name}" for method in methods]
    options += [f"--method {method.name} --equation {name}" for method, name in equations]
    if advice := list(dict.fromkeys(options[place - len(names)] for place in best)):
        shown = ", or ".join(advice[:_MOST_SHOWN])
        raise AutoDiagError(f"{text.strip()} names no single diagram; for a method's diagrams, give {shown}")
    return [], ()
