"""The names that the field gives to diagrams, as names.toml lists them, and a title for any diagram."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from autodiag.diagram.orbitals import SPIN_ORBITALS, Orbitals, orbitals_of
from autodiag.diagram.topology import Topology
from autodiag.language.source import Source
from autodiag.query.match import Matcher
from autodiag.query.pattern import read_pattern
from autodiag.query.shape import Shape


@dataclass(frozen=True)
class Name:
    name: str
    spellings: tuple[str, ...]
    patterns: tuple[str, ...]
    source: str
    """Where the name is in use."""
    url: str

    def shapes(self, orbitals: Orbitals = SPIN_ORBITALS) -> list[Shape]:
        return [shape for text in self.patterns for shape in read_pattern(Source(text), orbitals)]


@cache
def all_names() -> tuple[Name, ...]:
    data = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return tuple(
        Name(
            row["name"],
            tuple(row.get("spellings", ())),
            tuple(row["patterns"]),
            data["sources"][row["source"]]["title"],
            data["sources"][row["source"]]["url"],
        )
        for row in data["names"]
    )


@lru_cache(maxsize=1 << 13)
def named(topology: Topology) -> tuple[Name, ...]:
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
        return names[0].name[0].upper() + names[0].name[1:] + suffix * inherited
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
def _by_product() -> dict[str, list[tuple[Name, Matcher]]]:
    found: dict[str, list[tuple[Name, Matcher]]] = {}
    for name in all_names():
        for shape in name.shapes():
            product = " ".join(operator.name for operator in shape.operators)
            found.setdefault(product, []).append((name, Matcher(shape)))
    return found
