"""The topologies of an operator product: how many lines join each two operators, but never which ones.

From the bottom up, each operator distributes the lines that it has left among those above it. What can follow
depends only on the lines still free and the conditions still unmet, so the search is a graph of few
states. It is built once, which counts the diagrams before any is made, and then walked with no dead end.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import compress, groupby
from math import factorial, prod
from operator import add, mul, sub
from typing import NamedTuple

from autodiag.diagram.term import Cuts
from autodiag.diagram.topology import BRA, Topology
from autodiag.errors import AutoDiagError
from autodiag.operators.kinds import OperatorKind, TimeRole
from autodiag.operators.operator import Excitation, Operator
from autodiag.theory.derivation.budget import Budget
from autodiag.theory.derivation.products import Connection, OperatorProduct, reach, sign_of
from autodiag.theory.expression.syntax import RESOLVENT, TAU, is_drawn

Counts = tuple[int, ...]
Content = tuple[tuple[Operator, ...], tuple[Operator, ...]]

_FREE_SHARES = 64
_BRA = OperatorKind.of("bra", TimeRole.DEEXCITATION)


class _Distribution(NamedTuple):
    """How many particles and holes join one operator to each node above it."""

    particles: Counts
    holes: Counts


class _State(NamedTuple):
    """What is left when only the nodes up to `len(outgoing) - 1` have yet to distribute their lines."""

    outgoing: Counts
    incoming: Counts
    connections: tuple[Connection, ...]
    parts: tuple[tuple[int, ...], ...]
    """For each set that must be connected, its pieces so far, as bit masks."""
    floor: _Distribution | None
    """The distribution of the twin below, which keeps like operators from being counted in every order."""


class _Branches(NamedTuple):
    total: int
    choices: list[tuple[_Distribution, _Branches]]


def content(operators: tuple[Operator, ...]) -> Content:
    """The interactions in order, then the others sorted. Products that differ in it share no diagram."""
    return (
        tuple(operator for operator in operators if operator.is_timed and operator != RESOLVENT),
        tuple(sorted(s for s in operators if s.spec.is_amplitude and is_drawn(s))),
    )


class Enumerator:
    """The diagrams of `product` under a bra. Node k + 1 is its k-th operator."""

    def __init__(self, product: OperatorProduct, bra: Excitation, budget: Budget, *, straight: bool) -> None:
        """`straight` says whether lines from the ket directly to the bra count, and so must be refused."""
        self._budget = budget
        self._straight = straight
        self._operators = (Operator(_BRA, bra.holes, bra.particles), *product.operators)
        self._receives = [reach(operator)[1] > 0 for operator in self._operators]
        self._interactions = [each.is_timed and each != RESOLVENT for each in self._operators]
        self._twins = [False, *_twins(product)]
        like = Counter(operator for operator in self._operators[1:] if operator.spec.is_amplitude)
        self._orders = prod(map(factorial, like.values())) // prod(
            factorial(len(run)) for run in self._runs()
        )
        """How many candidates can be one and the same diagram."""
        self._memo: dict[_State, _Branches] = {}
        connections = [Connection(upper << 1, lower << 1) for upper, lower in product.connections]
        # The resolvent projects the reference out, so some line must pass it.
        connections += [Connection((1 << node) - 1, -(1 << node)) for node in self._nodes(RESOLVENT.spec)]
        self._root = self._search(
            _State(
                tuple(operator.outgoing for operator in self._operators),
                tuple(operator.incoming for operator in self._operators),
                tuple(connections),
                tuple(
                    tuple(2 << k for k in range(group.bit_length()) if group >> k & 1)
                    for group in product.groups
                ),
                None,
            )
        )
        self._memo.clear()

    @property
    def candidates(self) -> int:
        """How many line matrices `diagrams` will go through."""
        return self._root.total

    @property
    def fewest_terms(self) -> int:
        """A lower bound on how many of them differ, exact unless like operators can still change places."""
        return -(-self.candidates // self._orders)

    def diagrams(self) -> Iterator[tuple[Topology, Cuts, Fraction]]:
        """Each diagram, with the multiple of the rules' value that the product holds. Some may repeat."""
        nodes = [node for node, s in enumerate(self._operators) if node and is_drawn(s)]
        operators = [self._operators[node].at(node) for node in nodes]
        # Without an excited ket, one more node than the product has stands for it.
        places = [BRA, *nodes, *(self._nodes(TAU) or [len(self._operators)])]
        resolvents, runs = self._nodes(RESOLVENT.spec), self._runs()
        odd = [k for k, place in enumerate(places[1:-1], 1) if self._operators[place].is_odd]
        for distributions in _paths(self._root, []):
            distributions = distributions[::-1]
            lines = [[0] * (len(distributions) + 2) for _ in range(len(distributions) + 2)]
            for node, (particles, holes) in enumerate(distributions, 1):
                lines[node][:node] = particles
                for upper, number in enumerate(holes):
                    lines[upper][node] = number
            matrix = [[lines[tail][head] for head in places] for tail in places]
            if not operators and not any(map(any, matrix)):
                raise AutoDiagError(
                    "the expression holds a constant, which has no diagram; subtract it, or add _c"
                )
            topology, order = Topology.renumbered(operators, matrix)
            cuts = tuple(
                frozenset(new for new in range(1, topology.ket) if places[order[new]] > resolvent)
                for resolvent in resolvents
            )
            orders = prod(_arrangements([distributions[node - 1] for node in run]) for run in runs)
            if odd:
                moved = [places[old] for old in order if old in odd] + self._nodes(TAU)
                orders *= sign_of(moved, self._operators)
            yield topology, cuts, Fraction(orders * topology.symmetry)

    def _nodes(self, kind: OperatorKind) -> list[int]:
        return [node for node, operator in enumerate(self._operators) if operator.spec == kind]

    def _runs(self) -> list[list[int]]:
        """The nodes of each set of two or more twins."""
        runs: list[list[int]] = []
        for node, is_twin in enumerate(self._twins):
            if is_twin:
                if not self._twins[node - 1]:
                    runs.append([node - 1])
                runs[-1].append(node)
        return runs

    def _search(self, state: _State) -> _Branches:
        node = len(state.outgoing) - 1
        if node == BRA:
            return _Branches(int(not (state.outgoing[BRA] or state.incoming[BRA] or state.connections)), [])
        if state not in self._memo:
            total, choices = 0, []
            for distribution in self._distributions(state, node):
                self._budget.step(1 + node // 5)
                if (following := self._after(state, node, distribution)) and (
                    branches := self._search(following)
                ).total:
                    if (
                        self._operators[node].spec is TAU
                        and distribution.particles[BRA] + distribution.holes[BRA]
                    ):
                        raise AutoDiagError(
                            "a line would run straight from the ket to the bra, which no diagram shows; "
                            "after a ket such as |1>, _c keeps the terms that have no such line"
                        )
                    choices.append((distribution, branches))
                    total += branches.total
                    self._budget.check(total // self._orders, total)
            self._memo[state] = _Branches(total, choices)
        return self._memo[state]

    def _distributions(self, state: _State, node: int) -> Iterator[_Distribution]:
        operator = self._operators[node]
        if not reach(operator)[0] and (state.outgoing[node] or state.incoming[node]):
            return
        receives = self._receives[:node]
        receives[BRA] = self._straight or operator.spec is not TAU
        heads = tuple(map(mul, state.incoming, receives))
        tails = tuple(map(mul, state.outgoing, receives))
        sides = (state.outgoing[node], heads), (state.incoming[node], tails)
        # Long lists of shares are paid for before they take memory.
        self._budget.step(max(1, _count_shares(*sides[0]) + _count_shares(*sides[1]) - _FREE_SHARES))
        particles, holes = shares(*sides[0]), shares(*sides[1])
        by_intake: dict[int, list[Counts]] = {}
        for share in holes:
            by_intake.setdefault(sum(compress(share, self._interactions)), []).append(share)
        intakes = self._intakes(state, node)
        for share in particles:
            taken = sum(compress(share, self._interactions))
            for intake in intakes:
                for others in by_intake.get(intake - taken, ()):
                    yield _Distribution(share, others)

    def _intakes(self, state: _State, node: int) -> range:
        """How many lines of `node` the interactions above it can take, if every line is to find an end."""
        *free, own = map(add, state.outgoing, state.incoming)
        open_ = sum(compress(free, self._interactions))
        wanted = sum(compress(free, self._receives)) - open_
        offered = sum(free) - open_ - wanted
        # The lines that the interactions keep must make up what the others then want beyond what they offer.
        most = min((open_ + own + offered - wanted) // 2, open_, own)
        # A lone interaction has no other to join its lines to.
        least = (open_ + own - offered - wanted) // 2 if sum(self._interactions[:node]) == 1 else 0
        return range(max(least, 0), most + 1) if own + offered - wanted <= open_ else range(0)

    def _after(self, state: _State, node: int, distribution: _Distribution) -> _State | None:
        """The state once `node` has distributed its lines, or None if a condition can no longer be met."""
        if state.floor and distribution < state.floor:
            return None
        bit = 1 << node
        connections, joined = state.connections, 0
        if connections or state.parts:
            joined = sum([1 << k for k in range(node) if distribution.particles[k] or distribution.holes[k]])
            connections = tuple(
                [
                    connection
                    for connection in connections
                    if not (connection.lower & bit and connection.upper & joined)
                ]
            )
            if any(not connection.lower & (bit - 1) for connection in connections):
                return None
        parts = []
        for pieces in state.parts:
            if any(piece & bit for piece in pieces):
                merged = sum([piece for piece in pieces if piece & (bit | joined)]) & ~bit
                others = [piece for piece in pieces if not piece & (bit | joined)]
                if others and not merged:
                    return None
                pieces = tuple(sorted([merged, *others])) if others else ()
            parts.append(pieces)
        return _State(
            tuple(map(sub, state.outgoing, distribution.holes)),
            tuple(map(sub, state.incoming, distribution.particles)),
            connections,
            tuple(parts),
            _Distribution(distribution.particles[:-1], distribution.holes[:-1])
            if self._twins[node]
            else None,
        )


@lru_cache(maxsize=1024)
def shares(total: int, capacities: Counts) -> list[Counts]:
    """Every way to write `total` as one number for each capacity, none above it."""
    if not capacities:
        return [] if total else [()]
    first, rest = capacities[0], capacities[1:]
    least = max(0, total - sum(rest))
    return [(n, *others) for n in range(least, min(first, total) + 1) for others in shares(total - n, rest)]


@lru_cache(maxsize=4096)
def _count_shares(total: int, capacities: Counts) -> int:
    if not capacities:
        return int(not total)
    return sum(_count_shares(total - n, capacities[1:]) for n in range(min(capacities[0], total) + 1))


def _twins(product: OperatorProduct) -> list[bool]:
    """Whether each operator is an excitation that can change places with the one above it."""
    flags = []
    plain = list(range(len(product.operators)))
    for k, operator in enumerate(product.operators):
        alike = k > 0 and operator == product.operators[k - 1] and operator.is_excitation
        flags.append(alike and product.reordered([*plain[: k - 1], k, k - 1, *plain[k + 1 :]]) == product)
    return flags


def _paths(branches: _Branches, distributions: list[_Distribution]) -> Iterator[list[_Distribution]]:
    if branches.total and not branches.choices:
        yield distributions
    for distribution, following in branches.choices:
        yield from _paths(following, [*distributions, distribution])


def _arrangements(distributions: list[_Distribution]) -> int:
    """In how many distinct orders a run of twins can take these distributions."""
    above = len(distributions[0].particles)
    same = groupby(
        (distribution.particles[:above], distribution.holes[:above]) for distribution in distributions
    )
    return factorial(len(distributions)) // prod(factorial(len(list(run))) for _, run in same)
