"""The diagram of H̄ inside a diagram of the Λ or EOM equations."""

from __future__ import annotations

from itertools import pairwise

from autodiag.diagram.topology import BRA, Topology


def element_in(topology: Topology) -> Topology | None:
    """What is left when L and R are taken out and their lines left open, if that is a diagram of H̄.

    It is one interaction with a line to each T. A closed-shell diagram gives a closed-shell one.
    """
    kept = [node for node, operator in enumerate(topology.operators, 1) if not operator.spec.is_state]
    operators = [topology.operator(node) for node in kept]
    if not 0 < len(kept) < len(topology.operators) or not operators[0].is_interaction:
        return None
    joined = {below for above, below, _, _ in topology.contractions() if above == kept[0]}
    if any(not topology.operator(node).spec.is_cluster or node not in joined for node in kept[1:]):
        return None
    ket = len(kept) + 1
    place = [kept.index(n) + 1 if n in kept else BRA if n < kept[0] else ket for n in range(topology.ket + 1)]
    matrix = [[0] * (ket + 1) for _ in range(ket + 1)]
    for tail, head, count in topology.lines():
        if tail in kept or head in kept:
            matrix[place[tail]][place[head]] += count
    element, order = Topology.renumbered(operators, matrix)
    if topology.paths is None:
        return element
    pieces = []
    for path in topology.paths:
        nodes = [order.index(place[node]) for node in path]
        ends = [k for k, node in enumerate(nodes) if element.is_outside(node)]
        if not ends:
            pieces.append(nodes)
        elif not topology.is_outside(path[0]):
            nodes = nodes[ends[0] : -1] + nodes[: ends[0] + 1]
            ends = [k for k, node in enumerate(nodes) if element.is_outside(node)]
        pieces += [nodes[start : end + 1] for start, end in pairwise(ends) if end > start + 1]
    return element.with_paths(pieces)
