"""What a perturbation energy costs as programs compute it, which can be less than one diagram alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.operators.kinds import TWO_ELECTRON
from autodiag.tensors.order import Scaling, scaling
from autodiag.theory.model import Method


def usual_cost(method: Method) -> Scaling | None:
    """The scaling of the costliest diagram of an MPn energy, once its denominators are factorised.

    Summed over the time orders of two pieces that are not yet joined, their common denominator becomes one
    for each piece: (1/A + 1/B)/(A + B) = 1/(A B). Programs use this from both ends, and meet in the middle
    by Wigner's 2n + 1 rule. None for any other method.
    """
    if not is_perturbation_energy(method):
        return None
    return max(
        scaling(replace(term, cuts=tuple(_factorised(term.topology))).contraction) for term in method.terms
    )


def is_perturbation_energy(method: Method) -> bool:
    """Whether it holds only V, with a denominator between each two, so that every time order is there."""
    terms = method.terms
    return all(map(_is_chain, terms)) and len({term.factor for term in terms}) == 1


def _is_chain(term: Term) -> bool:
    topology = term.topology
    return (
        all(operator.spec is TWO_ELECTRON for operator in topology.operators)
        and not any(topology.bra_lines + topology.ket_lines)
        and len(set(term.cuts)) == len(term.cuts) == len(topology.operators) - 1
        and not term.substitutions
    )


def _factorised(topology: Topology) -> Iterator[frozenset[int]]:
    nodes = range(1, topology.ket)
    middle = (len(nodes) - 1) // 2
    yield from _pieces(topology, nodes[:middle])
    yield from _pieces(topology, nodes[:middle:-1])


def _pieces(topology: Topology, nodes: Sequence[int]) -> Iterator[frozenset[int]]:
    """For each of these operators in turn, the connected piece that it makes with those before it."""
    piece_of: dict[int, frozenset[int]] = {}
    for node in nodes:
        joined = (other for other in piece_of if topology.matrix[node][other] + topology.matrix[other][node])
        piece = frozenset([node]).union(*(piece_of[other] for other in joined))
        piece_of |= dict.fromkeys(piece, piece)
        yield piece
