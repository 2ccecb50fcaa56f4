"""The textbook rules worked out for one picture: what to count for its sign, its twos and its weight."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from autodiag.diagram.paths import repeats
from autodiag.diagram.term import Term
from autodiag.tensors.indices import names

IndexNames = tuple[str, ...]
Caveat = Literal["unpaired", "through", "exchanged", None]


@dataclass(frozen=True)
class Counting:
    """The sign is (-1)^(holes + loops + paths), and one more minus if `reordered`."""

    counts_externals: bool
    """Whether external lines count towards the sign. In an element of an operator such as H̄ they do not."""
    holes: IndexNames
    """The hole lines that count."""
    loops: tuple[IndexNames, ...]
    paths: tuple[IndexNames, ...]
    """The open paths that count as loops."""
    caveat: Caveat
    """Why counting may not be enough, if so.

    `unpaired`: a path stops on a vertex with a single line, as in IP and EA. `through`: a path runs
    between the bra and the ket. `exchanged`: the picture pairs an element's indices in another order.
    """
    caveat_lines: tuple[IndexNames, ...]
    """The paths or pairs that `caveat` speaks of."""
    reordered: bool
    """Whether Wick's theorem then adds a minus sign."""
    doubled: tuple[IndexNames, ...]
    """The loops that give a 2 each: in a closed-shell diagram, those that pass no bare string."""
    vertex_orders: int
    """In a closed-shell diagram, how many exchanges of vertices alone leave it as it is; otherwise 1."""
    like_operators: tuple[str, ...]
    """The names of the operators that stand more than once on a level."""


def count(term: Term) -> Counting:
    """The steps from the picture of `term.wiring` to its coefficient."""
    topology, wiring = term.topology, term.wiring
    loops: list[IndexNames] = []
    paths: list[IndexNames] = []
    unpaired, through = [], []
    for segment in term.segments:
        indices = tuple(term.indices[k] for k in segment.lines)
        start, end = wiring[segment.lines[0]].tail, wiring[segment.lines[-1]].head
        (loops if segment.is_loop else paths).append(indices)
        if not segment.is_loop and not (topology.is_outside(start) and topology.is_outside(end)):
            unpaired.append(indices)
        elif start != end:
            through.append(indices)
    holes = [index for index in term.line_indices if not index.is_particle]
    external = {index.name for index in term.line_indices if index.is_external}
    counts_externals = not term.element or bool(topology.string)
    if not counts_externals:
        holes, paths = [index for index in holes if not index.is_external], []
    caveat: Caveat = None
    caveat_lines: list[IndexNames] = []
    if unpaired:
        caveat, caveat_lines = "unpaired", unpaired
    elif term.element:
        own = set(zip(*term.element.index_names, strict=True))
        caveat_lines = [pair for pair in term.pairs if pair not in own]
        caveat = "exchanged" if caveat_lines else None
    elif through:
        caveat, caveat_lines = "through", through
    return Counting(
        counts_externals=counts_externals,
        holes=names(holes),
        loops=tuple(loops),
        paths=tuple(paths),
        caveat=caveat,
        caveat_lines=tuple(caveat_lines),
        reordered=term.sign != (-1) ** (len(holes) + len(loops) + len(paths)),
        doubled=tuple(loop for loop in loops if term.orbitals.occupation > 1 and external.isdisjoint(loop)),
        vertex_orders=repeats(topology.paths, topology.ket) if topology.paths else 1,
        like_operators=tuple(op.name for op, times in Counter(topology.operators).items() if times > 1),
    )
