"""Which index each line of a diagram takes."""

from __future__ import annotations

from collections.abc import Sequence

from autodiag.diagram.block import Block
from autodiag.diagram.topology import BRA, Topology
from autodiag.diagram.wiring import Segment, Wiring
from autodiag.tensors.indices import Index, lettered

Pair = tuple[str, str]
"""The names of two external indices that a path joins."""


def line_indices(
    topology: Topology, wiring: Wiring, segments: Sequence[Segment], element: Block | None
) -> tuple[Index, ...]:
    """The index of each line of the wiring."""
    is_external = [topology.side(line.tail, line.head) is not None for line in wiring]
    if element:
        external = _as_element(topology, wiring, segments, element)
    else:
        external = _as_projection(
            topology, wiring, [[k for k in s.lines if is_external[k]] for s in segments]
        )
    summed = [k for k, flag in enumerate(is_external) if not flag]
    indices: dict[int, Index] = {}
    for lines, flag in ((external, True), (summed, False)):
        indices.update(zip(lines, lettered("".join([wiring[k].space for k in lines]), flag), strict=True))
    return tuple([indices[k] for k in range(len(wiring))])


def external_pairs(topology: Topology, wiring: Wiring, segments: Sequence[Segment]) -> list[tuple[int, int]]:
    """The lines of an upper and a lower index that an open path joins, or a vertex of the bare string."""
    if topology.string:
        entering = {line.head_vertex: k for k, line in enumerate(wiring) if line.head == topology.string}
        return [
            (k, entering[line.tail_vertex]) for k, line in enumerate(wiring) if line.tail == topology.string
        ]
    ends = [(lines[-1], lines[0]) for lines, is_loop in segments if not is_loop]
    outside = topology.is_outside
    return [
        (last, first) for last, first in ends if outside(wiring[last].head) and outside(wiring[first].tail)
    ]


def _as_projection(topology: Topology, wiring: Wiring, ends: list[list[int]]) -> list[int]:
    """The external lines in the order of their letters, the bra's first.

    The two ends of an open path are A and I, B and J, and so on, which is what lets the textbook
    sign rule close each path into a loop. The end that has no partner (IP, EA) comes last.
    """
    if topology.is_wired:
        # Terms whose paths are of the same kinds then pair the same letters.
        ends = sorted(ends, key=lambda pair: len({wiring[k].space for k in pair}), reverse=True)
    external = [k for pair in sorted(ends, key=len, reverse=True) for k in pair]
    return sorted(external, key=lambda k: BRA not in (wiring[k].tail, wiring[k].head))


def _as_element(topology: Topology, wiring: Wiring, segments: Sequence[Segment], block: Block) -> list[int]:
    """The external lines in the element's order, with as many as can be in the pairs that the wiring has."""
    places = [("upper", space) for space in block.upper] + [("lower", space) for space in block.lower]
    own = [(topology.side(line.tail, line.head), line.space) for line in wiring]
    pairs = external_pairs(topology, wiring, segments)
    chosen: dict[int, int] = {}
    for upper, lower in zip(range(len(block.upper)), range(len(block.upper), len(places)), strict=False):
        wanted = places[upper], places[lower]
        if pair := next((pair for pair in pairs if (own[pair[0]], own[pair[1]]) == wanted), None):
            pairs.remove(pair)
            chosen[upper], chosen[lower] = pair
    for number, place in enumerate(places):
        if number not in chosen:
            chosen[number] = next(k for k, its in enumerate(own) if its == place and k not in chosen.values())
    return [chosen[number] for number in range(len(places))]
