"""The order in which books write a term's vertices and letter its lines, whatever its wiring."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from autodiag.diagram.term import Term
from autodiag.diagram.topology import BRA
from autodiag.tensors.contraction import Tensor
from autodiag.tensors.indices import alphabetical


class Ordered(NamedTuple):
    tensors: tuple[Tensor, ...]
    indices: Sequence[str]
    """In the order in which they take the letters for their space, external or summed."""


def in_order(indices: Iterable[str]) -> list[str]:
    return sorted(indices, key=alphabetical)


def book_order(term: Term) -> Ordered:
    """The term as in ⟨kb‖cj⟩ t_{ik}^{ac}. Only whole vertices and whole paths move, so no sign changes."""
    external = in_order(term.contraction.axes)
    paths = _element_paths(term) if term.element else _paths(term)
    place = {index: number for number, path in enumerate(paths) for index in path}
    tensors = [_by_path(tensor, place, external, is_element=bool(term.element)) for tensor in term.tensors]
    clusters = [k for k, tensor in enumerate(tensors) if tensor.operator.spec.is_cluster]
    by_rank = sorted(
        [tensors[k] for k in clusters],
        key=lambda t: (len(t.upper), place[t.upper[0]], t.upper[0] in external),
    )
    for k, tensor in zip(clusters, by_rank, strict=True):
        tensors[k] = tensor
    summed = [index for tensor in tensors for index in tensor.indices if index not in external]
    if len(external) > 2 and not term.element:
        in_place_of = _traded(term, paths)
        external = [in_place_of.get(index, index) for index in external]
    return Ordered(tuple(tensors), external + list(dict.fromkeys(summed)))


def _by_path(tensor: Tensor, place: dict[str, int], external: list[str], is_element: bool) -> Tensor:
    """Vertices in the order of their paths. But an interaction's with two external lines come last."""
    if min(len(tensor.upper), len(tensor.lower)) < 2:
        return tensor
    moves_last = tensor.operator.is_interaction and not is_element
    vertices = [
        (moves_last and out in external and in_ in external, place[out], out not in external, out, in_)
        for out, in_ in zip(tensor.upper, tensor.lower, strict=False)
    ]
    *_, upper, lower = zip(*sorted(vertices), strict=True)
    return tensor.over(upper + tensor.upper[len(upper) :], lower + tensor.lower[len(lower) :])


def _paths(term: Term) -> list[list[str]]:
    """The indices along each open path, first those that stay on amplitudes; then along each loop.

    Paths through the same operators stay together, so that P(c/ab) and not P(b/ac) stands before them.
    """
    wiring, indices, outside = term.wiring, term.indices, {BRA, term.topology.ket}
    interactions = {node for node, op in enumerate(term.topology.operators, 1) if op.is_interaction}
    through: dict[tuple[int, frozenset[int]], list[tuple[tuple[int, str], list[str]]]] = {}
    for segment in term.segments:
        path = [indices[k] for k in segment.lines]
        nodes = frozenset([wiring[segment.lines[0]].tail, *[wiring[k].head for k in segment.lines]]) - outside
        ends = [alphabetical(index) for index in path if index in term.contraction.axes]
        through.setdefault((len(ends), nodes), []).append((min(ends or map(alphabetical, path)), path))
    groups = sorted(
        (-ends, bool(nodes & interactions), nodes <= interactions, -len(paths), sorted(paths))
        for (ends, nodes), paths in through.items()
    )
    return [path for group in groups for _, path in group[-1]]


def _element_paths(term: Term) -> list[list[str]]:
    """The paths in the order of the element's own upper indices; then the loops."""
    upper = term.element.index_names[0] if term.element else ()
    paths = [[term.indices[k] for k in segment.lines] for segment in term.segments]
    return sorted(paths, key=lambda path: [index not in path for index in upper])


def _traded(term: Term, paths: Sequence[Sequence[str]]) -> dict[str, str]:
    """Open paths with like ends trade both of their letters, so that the first path has the first."""
    alike: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for path in paths:
        first, last = term.contraction.indices[path[0]], term.contraction.indices[path[-1]]
        if len(path) > 1 and first.is_external and last.is_external:
            alike.setdefault((first.space, last.space), []).append((first.name, last.name))
    return {
        old: new
        for ends in alike.values()
        for before, after in zip(sorted(ends, key=lambda two: alphabetical(two[0])), ends, strict=True)
        for old, new in zip(before, after, strict=True)
    }
