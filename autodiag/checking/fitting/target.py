"""One true equation to check against: how large its inputs are, and how many samples it takes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil, prod

from autodiag.checking.fitting.judge import Judge
from autodiag.checking.truth.conventions import conventions_of
from autodiag.checking.truth.extras import lacking
from autodiag.checking.truth.inputs import Inputs
from autodiag.checking.truth.values import solutions, symmetry_of
from autodiag.diagram.term import Term
from autodiag.diagram.topology import DIAGONAL_BLOCKS, OFF_DIAGONAL_BLOCKS
from autodiag.errors import LimitError
from autodiag.operators.kinds import listed_place
from autodiag.operators.operator import Operator
from autodiag.tensors.evaluate import Array
from autodiag.tensors.indices import HOLE, PARTICLE
from autodiag.tensors.order import scaling
from autodiag.theory.model import Equation, Method, Role

MAX_TERMS = 10_000
"""In the whole method, so that one far past the other limits is refused before it is derived."""
MAX_DIAGRAMS = 2_000
MAX_OPERATIONS = 10**10
_MAX_EVALUATIONS = 30_000
"""Of one diagram on one sample, for a fit. Past it there are fewer rows, which find only a few faults."""
_MAX_OPERATIONS_OF_SAMPLES = 5 * 10**9
"""Likewise, for all diagrams on all samples."""
_MAX_ELEMENTS_OF_SAMPLES = 2_000_000
_LARGE = 10**8
_SPARE_ROWS = 8


@dataclass(frozen=True, eq=False)
class Target:
    method: Method
    equation: Equation
    canonical: bool = False
    """Whether the user says that the reference is canonical."""
    stated_role: Role | None = None
    """What the left side of the user's formula says that its sum is. Code does not say."""
    thorough: bool = True
    """Whether to explain a remainder, by extra diagrams and by the tensors that it holds."""
    used: frozenset[Operator] | None = None
    """The amplitudes that the user's equation has, if that is known. Extra diagrams can hold them."""
    _samples: dict[Inputs, Inputs] = field(default_factory=dict, init=False, repr=False)
    """Each sample once, with the arrays and values that it has made."""
    _judges: dict[tuple[Inputs, ...], Judge] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def rank(self) -> int:
        """The highest rank of its result and its amplitudes, among them triples that only the user has."""
        foreign = [op for op in (self.used or set()) - self.method.amplitudes if op.rank <= 3]
        ranks = [operator.rank for operator in [*self.equation.amplitudes, *foreign]]
        return max([*self.equation.excitation, *ranks, 2])

    @cached_property
    def inputs(self) -> Inputs:
        """The first sample.

        With fewer orbitals than a diagram has lines, different diagrams can be equal; from quadruples on,
        size weighs more. There is one more virtual than occupied orbital, so that the shape of an array
        shows which axis is which.
        """
        lines = [max(term.hole_lines, len(term.wiring) - term.hole_lines) for term in self.equation.terms]
        nocc = min(max([*lines, 4]), self.rank + (2 if self.rank < 4 else 1))
        solved = {operator.array: solve for operator, solve in self.solved.items()}
        return Inputs(nocc, nocc + 1, self.method.orbitals, solved=solved)

    @cached_property
    def solved(self) -> dict[Operator, Callable[[Inputs], Array]]:
        """The amplitudes that the user does not take but makes on the way, as (T) codes do the triples."""
        if self.used is None:
            return {}
        absent = {
            op for op in self.equation.amplitudes - self.used if op.excitation != self.equation.excitation
        }
        return {operator: how for operator, how in solutions(self.method).items() if operator in absent}

    @cached_property
    def waivable(self) -> frozenset[str]:
        """The blocks of f whose off-diagonal elements may be left out. Only the user can waive f_{ia}."""
        if self.canonical:
            return DIAGONAL_BLOCKS | OFF_DIAGONAL_BLOCKS
        return DIAGONAL_BLOCKS if self.method.canonical else frozenset()

    @cached_property
    def canonical_inputs(self) -> Inputs:
        """With orbital energies for f. If the equation has f_{ia}, that stays, so that its faults show."""
        has_f_ia = any(term.topology.fock_blocks & OFF_DIAGONAL_BLOCKS for term in self.equation.terms)
        return replace(self.inputs, canonical="levels" if has_f_ia else "all")

    @cached_property
    def operations(self) -> int:
        """For all diagrams on one sample."""
        costs = (scaling(term.contraction) for term in self.equation.terms)
        return sum(self.inputs.nocc**cost.holes * self.inputs.nvir**cost.particles for cost in costs)

    @property
    def is_large(self) -> bool:
        """Whether a sample takes about a second, so that a check does without hints and second looks."""
        return self.operations > _LARGE

    def require_within_limits(self) -> None:
        """Refuse, before any work, an equation that is too large to check."""
        name, terms, inputs = self.equation.name, self.equation.terms, self.inputs
        if len(terms) > MAX_DIAGRAMS:
            raise LimitError(
                f"{name} has {len(terms):,} diagrams, past the limit of {MAX_DIAGRAMS:,} in a check"
            )
        try:
            inputs.shape(self.equation.spaces)
            for operator in self.equation.operators:
                particles, holes = operator.excitation
                inputs.shape(
                    "pp" * operator.rank if operator.is_timed else PARTICLE * particles + HOLE * holes
                )
        except LimitError as error:
            raise LimitError(f"{name}: {error}; --equation can choose a smaller equation") from None
        if self.operations > MAX_OPERATIONS:
            raise LimitError(
                f"{name} takes {self.operations:.0e} operations, past the limit of {MAX_OPERATIONS:.0e}"
            )

    @cached_property
    def usable_amplitudes(self) -> list[Operator]:
        """Those of the method and the user that are of a rank to matter in this equation."""
        known = self.method.amplitudes.union(self.used or ()).difference(self.solved)
        usable = [operator for operator in known if operator.rank <= self.rank]
        return sorted(usable, key=lambda operator: (listed_place(operator.spec), operator.order))

    @cached_property
    def extras(self) -> list[Term]:
        return lacking(self.equation, self.usable_amplitudes) if self.thorough else []

    def rows(self, inputs: Inputs) -> int:
        """How many independent numbers one sample gives."""
        return len(symmetry_of(self.equation).independent(inputs.shape(self.equation.spaces)))

    def samples(self, unknowns: int, first: Inputs, least: int = 1) -> list[Inputs]:
        """Enough inputs to over-determine so many `unknowns`, and at least `least` if they are small."""
        if any(len(term.topology.parts) > 1 for term in self.equation.terms):
            least = max(least, 2)
        elements = prod(first.shape(self.equation.spaces))
        least = min(least, max(2, _MAX_ELEMENTS_OF_SAMPLES // 8 // elements))
        # With nothing to solve for, a few numbers tell whether two things are multiples of each other.
        count = max(least, ceil((1.2 * unknowns + _SPARE_ROWS if unknowns else 3) / self.rows(first)))
        affordable = min(
            _MAX_EVALUATIONS // max(unknowns, 1),
            _MAX_OPERATIONS_OF_SAMPLES // self.operations,
            _MAX_ELEMENTS_OF_SAMPLES // elements,
        )
        count = min(count, max(affordable, ceil(_SPARE_ROWS / self.rows(first)), 2))
        wanted = (replace(first, seed=first.seed + k) for k in range(count))
        return [self._samples.setdefault(each, each) for each in wanted]

    def judge(self, samples: Sequence[Inputs]) -> Judge:
        conventions = [each for each in conventions_of(self.equation) if each.fits(self.stated_role)]
        return Judge(self.method, self.equation, samples, conventions, lambda: self.extras, self.waivable)

    def usual_judge(self, unknowns: int, first: Inputs, least: int = 1) -> Judge:
        """The judge of `samples(unknowns, first, least)`. It is kept, with the diagrams' values."""
        samples = tuple(self.samples(unknowns, first, least))
        if samples not in self._judges:
            self._judges[samples] = self.judge(samples)
        return self._judges[samples]

    def using(self, amplitudes: Iterable[Operator]) -> Target:
        return replace(self, used=frozenset(amplitudes))
