"""How the diagrams of a site are related: by symmetry, by pattern, by spin adaptation, and through H̄."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from autodiag.diagram.block import element_in
from autodiag.diagram.orbitals import direct_first, orbitals_of
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.website.content.entries import Entry

MOST_SIBLINGS = 12


class Relative(NamedTuple):
    hash: str
    caption: str


@dataclass(frozen=True)
class Relatives:
    """The diagrams of the site that are related to one diagram."""

    mirror: Relative | None
    conjugate: Relative | None
    siblings: tuple[Relative, ...]
    """The first few other diagrams of its contraction pattern, or for a closed shell of its parent."""
    sibling_count: int
    parent: Relative | None
    """The antisymmetrised diagram that a closed-shell one comes from."""
    goldstones: Sequence[Term]
    """The closed-shell diagrams that an antisymmetrised one stands for, the direct ones first."""
    element: Relative | None
    """The diagram of H̄ within it."""
    holders: tuple[Relative, ...]
    """For a diagram of H̄, the diagrams of Λ and EOM equations that contain it."""


def relate(entries: Mapping[str, Entry]) -> dict[str, Relatives]:
    """The relatives of each diagram among `entries`, by hash."""
    name_counts = Counter((entry.names[:1], orbitals_of(entry.topology)) for entry in entries.values())

    def on_site(topology: Topology | None) -> Relative | None:
        if topology is None or topology.hash not in entries:
            return None
        names = entries[topology.hash].names
        is_unique = name_counts[names[:1], orbitals_of(topology)] == 1
        return Relative(topology.hash, names[0] if names and is_unique else topology.pattern)

    topologies = {hash_: entry.topology for hash_, entry in entries.items()}
    goldstones: dict[str, list[Term]] = defaultdict(list)
    for entry in sorted(entries.values(), key=lambda entry: direct_first(entry.topology)):
        if parent := entry.topology.parent:
            goldstones[parent.hash].append(entry.forms[0].term)
    groups = _sibling_groups(topologies.values())
    elements = _elements(entries)
    holders: dict[str, list[Relative]] = defaultdict(list)
    for hash_, element in elements.items():
        first = entries[hash_].forms[0].uses[0]
        holders[element.hash].append(Relative(hash_, f"{first.title} {first.equation}"))

    mirrors = _paired(topologies, Topology.mirrored)
    conjugates = _paired(topologies, Topology.adjoint)
    found = {}
    for hash_, topology in topologies.items():
        others = [other for other in groups[hash_][: MOST_SIBLINGS + 1] if other is not topology]
        found[hash_] = Relatives(
            mirror=on_site(mirrors[hash_]),
            conjugate=on_site(conjugates[hash_]),
            siblings=tuple(filter(None, map(on_site, others[:MOST_SIBLINGS]))),
            sibling_count=len(groups[hash_]) - 1,
            parent=on_site(topology.parent),
            goldstones=goldstones.get(hash_, ()),
            element=elements.get(hash_),
            holders=tuple(holders.get(hash_, ())),
        )
    return found


def _paired(topologies: Mapping[str, Topology], image: Callable[[Topology], Topology]) -> dict[str, Topology]:
    """The image of each, by hash, under a symmetry that is its own inverse."""
    found: dict[str, Topology] = {}
    for hash_, topology in topologies.items():
        if hash_ not in found:
            other = image(topology)
            found |= {hash_: topologies.get(other.hash, other), other.hash: topology}
    return found


def _sibling_groups(topologies: Iterable[Topology]) -> dict[str, list[Topology]]:
    """For each hash, the diagram and its siblings."""
    groups: dict[object, list[Topology]] = defaultdict(list)
    for topology in topologies:
        key = topology.parent or (_undirected(topology), topology.bra_lines, topology.ket_lines)
        groups[key].append(topology)
    return {topology.hash: group for group in groups.values() for topology in group}


def _undirected(topology: Topology) -> Topology:
    """What a contraction pattern keeps: how many lines join each two nodes, whichever way they point."""
    columns = zip(*topology.matrix, strict=True)
    rows = zip(topology.matrix, columns, strict=True)
    return Topology.of(topology.operators, [[a + b for a, b in zip(*pair, strict=True)] for pair in rows])


def _elements(entries: Mapping[str, Entry]) -> dict[str, Relative]:
    """For each diagram that holds a part of one of the site's elements of H̄, that part."""
    parts: dict[str, Relative] = {}
    for hash_, entry in entries.items():
        if uses := [use for form in entry.forms for use in form.uses if use.is_element]:
            parts[hash_] = Relative(hash_, uses[0].equation)
    within = {hash_: element_in(entry.topology) for hash_, entry in entries.items() if parts}
    return {hash_: parts[part.hash] for hash_, part in within.items() if part and part.hash in parts}
