"""How the diagrams of a site are related: by symmetry, by pattern, by spin adaptation, and through H̄."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from autodiag.diagram.elements import element_in
from autodiag.diagram.orbitals import direct_first, orbitals_of
from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology

MOST_SIBLINGS = 12


class Relative(NamedTuple):
    hash: str
    caption: str


class Member(NamedTuple):
    """A diagram of the site."""

    term: Term
    name: str | None
    place: str
    """The method and the equation in which it first stands."""
    element: str | None
    """The same of the element of H̄ that it is part of, if any."""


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
    """For a diagram of H̄, those that it is within."""


def relate(members: Mapping[str, Member]) -> dict[str, Relatives]:
    """The relatives of each diagram among `members`, by hash."""
    name_counts = Counter((member.name, member.term.orbitals) for member in members.values())

    def on_site(topology: Topology | None) -> Relative | None:
        if topology is None or topology.hash not in members:
            return None
        name = members[topology.hash].name
        is_unique = name_counts[name, orbitals_of(topology)] == 1
        return Relative(topology.hash, name if name and is_unique else topology.pattern)

    topologies = {hash_: member.term.topology for hash_, member in members.items()}
    goldstones: dict[str, list[Term]] = defaultdict(list)
    for member in sorted(members.values(), key=lambda member: direct_first(member.term.topology)):
        if parent := member.term.topology.parent:
            goldstones[parent.hash].append(member.term)
    groups = _sibling_groups(topologies.values())
    elements = _elements(members)
    holders: dict[str, list[Relative]] = defaultdict(list)
    for hash_, element in elements.items():
        holders[element.hash].append(Relative(hash_, members[hash_].place))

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


def _elements(members: Mapping[str, Member]) -> dict[str, Relative]:
    """For each diagram that holds a part of one of the site's elements of H̄, that part."""
    parts = {hash_: Relative(hash_, member.element) for hash_, member in members.items() if member.element}
    within = {hash_: element_in(member.term.topology) for hash_, member in members.items() if parts}
    return {hash_: parts[part.hash] for hash_, part in within.items() if part and part.hash in parts}
