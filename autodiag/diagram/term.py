"""The algebra of one diagram: indices, tensors, sign, weight, permutation operators and denominators."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from autodiag.diagram.block import Block
from autodiag.diagram.indices import Pair, external_pairs, line_indices
from autodiag.diagram.orbitals import Orbitals, orbitals_of
from autodiag.diagram.paths import Exchange, orbit
from autodiag.diagram.topology import Topology
from autodiag.diagram.wiring import Segment, Wiring, plain_wiring, segments
from autodiag.tensors.contraction import Contraction, EnergySum, Tensor
from autodiag.tensors.indices import Index, alphabetical, names
from autodiag.tensors.permutations import Permutation

Cuts = tuple[frozenset[int], ...]
"""For each denominator, the operators (as nodes) below it. It spans the lines that leave that set."""


@dataclass(frozen=True)
class Substitution:
    """One way to a fixpoint term: `parent`, with the diagram `parts[k]` in place of its k-th amplitude."""

    parent: Term
    parts: tuple[Term, ...]


@dataclass(frozen=True)
class Term:
    """One diagram in an equation. Its value is the same for every wiring that its topology allows."""

    topology: Topology
    factor: Fraction = Fraction(1)
    """The multiple of the diagram rules' value that the equation holds: 1 throughout exp(T)."""
    cuts: Cuts = ()
    """Where its `denominators` cut the diagram."""
    substitutions: tuple[Substitution, ...] = ()
    """For a fixpoint term, each substitution that gave it."""
    drawn: Wiring | None = None
    """The wiring of the picture that the formula is to follow, if there is one."""
    block: Block | None = None
    """For a term of an element such as W_mbej, its block: letters and sign are then the element's own."""

    def as_drawn(self, wiring: Wiring) -> Term:
        """The same term with the index order and sign of a picture."""
        return replace(self, drawn=wiring)

    def in_orbitals(self, orbitals: Orbitals) -> list[Term]:
        """The terms that an antisymmetrised one becomes, the direct ones first."""
        return [term for form in orbitals.forms(self.topology) for term in self.in_form(form)]

    def in_form(self, form: Topology) -> list[Term]:
        """Its share in one form of its diagram: one term, unless denominators tell like operators apart."""
        if form is self.topology:
            return [self]
        images = orbit(_sorted(self.cuts), self.topology.exchanges, _exchanged_cuts)
        whole = Term(form, self.factor, self.cuts, block=self.block and self.block.paired_as(form))
        if len(images) == 1:
            return [whole]
        ordered = sorted(images, key=lambda cuts: [sorted(cut) for cut in cuts])
        return [replace(whole, factor=self.factor / len(images), cuts=cuts) for cuts in ordered]

    @cached_property
    def contraction(self) -> Contraction:
        """The term as tensors alone. The axes of its result are its particles, then its holes."""
        axes = sorted([index for index in self.line_indices if index.is_external], key=_particles_first)
        # A bare string has no tensor, so a cut that holds it divides those on its other side: the same lines.
        divided = (
            sum(1 << k for k, node in enumerate(self.nodes) if (node in cut) != (self.topology.string in cut))
            for cut in self.cuts
        )
        return Contraction(
            self.coefficient,
            self.tensors,
            names(axes),
            dict(zip(self.indices, self.line_indices, strict=True)),
            self.permutation_operators,
            tuple(EnergySum(k, divides=mask) for k, mask in zip(self.denominators, divided, strict=True)),
        )

    @property
    def orbitals(self) -> Orbitals:
        return orbitals_of(self.topology)

    @cached_property
    def wiring(self) -> Wiring:
        return self.drawn or plain_wiring(self.topology)

    @cached_property
    def segments(self) -> list[Segment]:
        return segments(self.topology, self.wiring)

    @cached_property
    def element(self) -> Block | None:
        """The block that it adds to, if it is part of an element. A density's diagram always is."""
        return self.block or (Block.of(self.topology) if self.topology.string else None)

    @cached_property
    def line_indices(self) -> tuple[Index, ...]:
        """The index of each line of the wiring."""
        return line_indices(self.topology, self.wiring, self.segments, self.element)

    @cached_property
    def indices(self) -> tuple[str, ...]:
        """The names of `line_indices`."""
        return names(self.line_indices)

    @cached_property
    def nodes(self) -> tuple[int, ...]:
        """The node of each of `tensors`."""
        return tuple(node for node in range(1, self.topology.ket) if node != self.topology.string)

    @cached_property
    def tensors(self) -> tuple[Tensor, ...]:
        """One for each operator but a bare string, latest first."""
        antisymmetric = self.orbitals.antisymmetric
        operators = [(self.topology.operator(node).at(0), self._sides[node]) for node in self.nodes]
        return tuple(
            [Tensor(operator.tensor, *sides, operator, antisymmetric) for operator, sides in operators]
        )

    @cached_property
    def _sides(self) -> list[tuple[tuple[str, ...], tuple[str, ...]]]:
        """The outgoing and the incoming indices of every node, by vertex; at the bra and ket, by letter."""
        upper: list[list[tuple[int, str, str]]] = [[] for _ in self.topology.matrix]
        lower: list[list[tuple[int, str, str]]] = [[] for _ in self.topology.matrix]
        for line, index in zip(self.wiring, self.indices, strict=True):
            upper[line.tail].append((line.tail_vertex, index[1:], index))
            lower[line.head].append((line.head_vertex, index[1:], index))
        return [
            (tuple([entry[2] for entry in sorted(out)]), tuple([entry[2] for entry in sorted(in_)]))
            for out, in_ in zip(upper, lower, strict=True)
        ]

    @property
    def hole_lines(self) -> int:
        """How many hole lines there are, external ones included."""
        return sum(not line.is_particle for line in self.wiring)

    @property
    def loops(self) -> int:
        """How many closed loops there are."""
        return sum(segment.is_loop for segment in self.segments)

    @property
    def open_paths(self) -> int:
        return len(self.segments) - self.loops

    @cached_property
    def sign(self) -> int:
        """The sign of the full contraction by Wick's theorem: -1 to the number of crossed pairs.

        `autodiag.diagram.rules` gets the same by counting hole lines and loops.
        """
        sides = list(self._sides)
        if self.element:
            upper, lower = self.element.index_names
            if self.topology.string:
                sides[self.topology.string] = upper, lower
            else:
                # An element is what stands before {p† q† s r}, and the adjoint of that string closes it.
                sides = [*sides[1:-1], (lower, upper)]
        open_: list[str] = []
        crossed = 0
        for upper, lower in sides:
            for index in (*upper, *reversed(lower)):
                if index in open_:
                    crossed += len(open_) - 1 - open_.index(index)
                    open_.remove(index)
                else:
                    open_.append(index)
        return -1 if crossed % 2 else 1

    @property
    def equivalent_lines(self) -> tuple[tuple[str, ...], ...]:
        """Each set of two or more summed lines that share their start and their end, if antisymmetrised."""
        bundles: dict[tuple[int, int], list[str]] = {}
        for line, index in zip(self.wiring, self.line_indices, strict=True):
            if self.orbitals.antisymmetric and not index.is_external:
                bundles.setdefault((line.tail, line.head), []).append(index.name)
        return tuple(tuple(bundle) for bundle in bundles.values() if len(bundle) > 1)

    @cached_property
    def weight(self) -> Fraction:
        """One over the number of exchanges of lines and of operators that leave the diagram as it is."""
        return Fraction(1, self.orbitals.line_symmetry(self.topology) * self.topology.symmetry)

    @cached_property
    def coefficient(self) -> Fraction:
        return self.factor * self.weight * (self.sign * self.orbitals.spin_factor(self.topology))

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """The external indices that this wiring joins, two by two: (A, I), or an element's (upper, lower)."""
        ends = external_pairs(self.topology, self.wiring, self.segments)
        pairs = [[self.line_indices[k] for k in pair] for pair in ends]
        if self.element:
            order = self.element.indices
            pairs.sort(key=lambda pair: order.index(pair[0]))
        else:
            pairs = [sorted(pair, key=_particles_first) for pair in pairs]
            pairs.sort(key=lambda pair: _particles_first(pair[0]))
        return tuple([(first.name, second.name) for first, second in pairs])

    @cached_property
    def like_externals(self) -> list[Permutation]:
        """An operator for each set of external lines that are alike, even where it is only the identity."""
        return self.orbitals.permutations(self.topology, self.wiring, self.line_indices, self.pairs)

    @cached_property
    def permutation_operators(self) -> tuple[Permutation, ...]:
        return tuple([operator for operator in self.like_externals if len(operator.groups) > 1])

    @property
    def permutations(self) -> tuple[tuple[tuple[str, ...], ...], ...]:
        """The signed operators as JSON lists them: P(I/JK) is (("I",), ("J", "K"))."""
        return tuple([operator.index_groups for operator in self.permutation_operators if operator.signed])

    @property
    def symmetrisers(self) -> tuple[tuple[tuple[str, ...], ...], ...]:
        """The others likewise: P(AI,BJ) is (("A", "I"), ("B", "J")). Two of them need four pairs or more."""
        return tuple(
            [operator.index_groups for operator in self.permutation_operators if not operator.signed]
        )

    @property
    def symmetriser(self) -> tuple[tuple[str, ...], ...]:
        """The pairs of `symmetrisers` in one list, or the only pair."""
        plain = [operator.index_groups for operator in self.like_externals if not operator.signed]
        return sum(plain if len(plain) == 1 else self.symmetrisers, ())

    @cached_property
    def denominators(self) -> tuple[tuple[str, ...], ...]:
        """The indices of each denominator Σ ε(holes) − Σ ε(particles): holes first, and external ones."""
        if not self.cuts:
            return ()
        lines = sorted(
            zip(self.wiring, self.line_indices, strict=True),
            key=lambda pair: (pair[1].is_particle, not pair[1].is_external, alphabetical(pair[1].name)),
        )
        return tuple(
            tuple(index.name for line, index in lines if (line.tail in cut) != (line.head in cut))
            for cut in self.cuts
        )


def _particles_first(index: Index) -> tuple[bool, tuple[int, str]]:
    return not index.is_particle, alphabetical(index.name)


def _exchanged_cuts(cuts: Cuts, exchange: Exchange) -> Cuts:
    return _sorted(tuple(frozenset(exchange[node] for node in cut) for cut in cuts))


def _sorted(cuts: Cuts) -> Cuts:
    return tuple(sorted(cuts, key=lambda cut: (-len(cut), sorted(cut))))
