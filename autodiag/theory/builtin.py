"""The methods that builtin.toml defines, by name or by rule."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from math import factorial
from pathlib import Path
from typing import Any

from autodiag.diagram.orbitals import Orbitals
from autodiag.limits import MAX_OPERATORS, MAX_RANK
from autodiag.operators.kinds import KINDS, OperatorKind
from autodiag.operators.operator import Excitation, Operator
from autodiag.theory.model import Definition, Reference

_RANK_LETTERS = "sdtqph78"
_LEVELS = ("single", "double", "triple", "quadruple", "pentuple", "hextuple", "heptuple", "octuple")
_RANKS = "(?P<ranks>(?=[sdtqph78])s?d?t?q?p?h?7?8?)(?P<beyond>(?<=8)9[0-9]*)?"
_TEXTS = ("title", "description", "parent")

_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_PAPERS = tomllib.loads(Path(__file__).with_name("papers.toml").read_text(encoding="utf-8"))

DEFAULT_METHODS: tuple[str, ...] = tuple(_DATA["site"])
"""The methods of the default site, family by family."""


@lru_cache(maxsize=1024)
def builtin(name: str) -> Definition | None:
    """The built-in spin-orbital method of this lower-case name, if there is one."""
    name = _DATA["aliases"].get(name, name)
    if table := _DATA["methods"].get(name):
        return _definition(name, table)
    for template, rule in _DATA["rules"].items():
        if found := _pattern(template).fullmatch(name):
            parts = found.groupdict()
            if parts.get("beyond"):
                raise MAX_RANK.error(name[:60])
            number = int(parts.get("n", "1")[:9])
            MAX_OPERATORS.check(number, name[:60])
            if number >= rule.get("least", 1):
                return _definition(name, _apply(rule, parts.get("ranks", ""), number))
    return None


def is_reserved(name: str) -> bool:
    """Whether a user's method cannot have this name. It can take that of a family that `yields`."""
    yielding = (template for template, rule in _DATA["rules"].items() if rule.get("yields"))
    return not any(_pattern(template).fullmatch(name) for template in yielding) and bool(builtin(name))


def marked(name: str, orbitals: Orbitals) -> Definition | None:
    """The method that a name means if it has the marker of these orbitals, as rccsd means ccsd."""
    plain, changed = re.subn(orbitals.marker, "", name, count=1)
    return builtin(plain) if changed else None


def renamed_for(definition: Definition, orbitals: Orbitals) -> Definition:
    """A spin-orbital method in other orbitals, under the name and the title that it has there."""
    if definition.orbitals is orbitals:
        return definition
    return replace(
        definition,
        name=definition.name + orbitals.suffix,
        title=orbitals.method_title.format(title=definition.title),
        description=orbitals.method_description.format(description=definition.description).strip(),
        family=definition.family if definition.source else orbitals.family,
        parent=definition.parent and definition.parent + orbitals.suffix,
        orbitals=orbitals,
        spin_orbital=definition.name,
        keywords=(*definition.keywords, *(word.format(name=definition.name) for word in orbitals.keywords)),
    )


def known_names() -> Iterator[str]:
    """The names that a misspelt one is compared with: the fixed ones, and each rule at usual truncations."""
    yield from (*DEFAULT_METHODS, *_DATA["aliases"])
    for template, rule in _DATA["rules"].items():
        for ranks in ("d", *(_RANK_LETTERS[:top] for top in range(2, MAX_RANK + 1))):
            yield template.format(ranks=ranks, n=rule.get("least", 1))


def equation_name(rank: int) -> str:
    """energy, singles, doubles and so on."""
    return f"{_LEVELS[rank - 1]}s" if rank else "energy"


def _pattern(template: str) -> re.Pattern[str]:
    return re.compile(template.replace("{ranks}", _RANKS).replace("{n}", "(?P<n>[1-9][0-9]*)"))


def _definition(name: str, table: dict[str, Any]) -> Definition:
    """The method of a table, with what is listed `about` that one name."""
    table = {**table, **_DATA["about"].get(name, {})}
    parent = table.get("parent", "")
    return Definition(
        name=name,
        title=table["title"],
        description=table["description"],
        family=table["family"],
        equations=tuple(table["equations"].items()),
        parent=parent if builtin(parent) else None,
        canonical=table.get("canonical", False),
        off_diagonal_f=table.get("iterated", False),
        steps=table.get("steps", 0),
        equals=tuple(table.get("equals", {}).items()),
        references=tuple(Reference(**_PAPERS[key]) for key in table.get("papers", ())),
        keywords=tuple(table.get("keywords", ())),
    )


def _apply(rule: dict[str, Any], letters: str, number: int) -> dict[str, Any]:
    """The table of one member of a family."""
    ranks = [_RANK_LETTERS.index(letter) + 1 for letter in letters]
    levels = [_LEVELS[rank - 1] for rank in ranks]
    # A state's vector runs over every rank up to the highest of T, whichever of them T leaves out.
    projections = range(1, ranks[-1] + 1) if "lowest" in rule else ranks
    particles, holes = rule.get("lowest", (1, 1))
    states = {k: Excitation(particles + k - 1, holes + k - 1) for k in projections}
    fields = {
        "ranks": letters,
        "RANKS": letters.upper(),
        "lower": letters[:-1] if len(letters) > 2 else "",
        "levels": " and ".join(filter(None, [", ".join(levels[:-1]), *levels[-1:]])),
        "n": number,
        "previous": number - 1,
    }
    for kind in KINDS.values():
        if kind.is_amplitude:
            own = states.values() if kind.is_state else map(Excitation.of, ranks)
            fields |= _sums(kind, [Operator.of(kind, excitation).name for excitation in own])
    if "series" in rule:
        fields["series"] = _series(rule["series"]["of"], rule["series"]["by"].format_map(fields), number)
    texts = {key: rule[key].format_map(fields) for key in _TEXTS if key in rule}
    tables = {
        key: {name: text.format_map(fields) for name, text in rule.get(key, {}).items()}
        for key in ("equations", "equals")
    }
    if "each" in rule:
        tables["equations"] |= {
            equation_name(k): rule["each"].format(**fields, state=states[k].name) for k in states
        }
    keywords = [word.format_map(fields) for word in rule.get("keywords", ())]
    return {**rule, **texts, **tables, "keywords": keywords, "steps": number if rule.get("iterated") else 0}


def _sums(kind: OperatorKind, operators: list[str]) -> dict[str, str]:
    """What stands for {T} and {-T} in a rule. Spaces keep the signs apart from that of an adjoint."""
    plus, minus = (" + ", " - ") if kind.is_adjoint else ("+", "-")
    return {kind.name: plus.join(operators), f"-{kind.name}": minus.join(["", *operators]).strip()}


def _series(body: str, exponent: str, order: int) -> str:
    """exp(-exponent) body exp(exponent), up to `order` nested commutators."""
    terms = [body]
    for k in range(1, order + 1):
        body = f"[{body}, {exponent}]"
        terms.append(f"1/{factorial(k)} {body}" if k > 1 else body)
    return " + ".join(terms)
