"""The ways to read a product of tensors, likeliest first, each with what it had to guess."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from autodiag.diagram.orbitals import Orbitals
from autodiag.language.tensor_names import DENOMINATOR
from autodiag.limits import MAX_OPERATORS
from autodiag.operators.kinds import HAMILTONIAN, STRING
from autodiag.query.faults import fault
from autodiag.query.terms.factors import CHEMISTS, PHYSICISTS, Factor, FactorError, ReadWarning
from autodiag.query.terms.indices import check_indices, index_spaces, mark_adjoints, number_dummies
from autodiag.query.terms.network import Interpretation, network
from autodiag.tensors.indices import HOLE, PARTICLE


def interpretations(
    factors: Sequence[Factor], orbitals: Orbitals, integrals: str | None, coefficient: int = 1
) -> list[Interpretation]:
    """At least one. Raises the `FactorError` of the likeliest if there is none."""
    term = _Term(factors, orbitals, integrals)
    warnings = [warning for factor in factors for warning in factor.warnings]
    if coefficient > 1 and orbitals.antisymmetric:
        warnings.append(ReadWarning.of("factor", str(coefficient)))
    warnings += symmetry_warnings(term.tensors, orbitals, integrals)
    interacts = any(tensor.kind.is_interaction for tensor in term.tensors)
    found = term.as_integrals() if interacts else term.as_density()
    return [replace(one, warnings=tuple(dict.fromkeys([*warnings, *one.warnings]))) for one in found]


def symmetry_warnings(
    factors: Iterable[Factor], orbitals: Orbitals, order: str | None = None
) -> Iterator[ReadWarning]:
    """Of <pq||rs> where closed-shell diagrams are asked for, and of <pq|rs> or (pr|qs) where they are not."""
    for factor in factors:
        stated = False if order == CHEMISTS and not factor.integrals else factor.antisymmetric
        if factor.kind.is_integral and stated not in (None, orbitals.antisymmetric):
            yield factor.warning("antisymmetric" if stated else "plain")


class _Term:
    def __init__(self, factors: Sequence[Factor], orbitals: Orbitals, order: str | None) -> None:
        self.tensors = [factor.copy() for factor in factors if factor.is_tensor]
        if not self.tensors:
            raise FactorError("no diagram has a term without a tensor", factors[0].at if factors else 0)
        MAX_OPERATORS.check(len(self.tensors), "the query")
        number_dummies(self.tensors)
        check_indices(self.tensors)
        mark_adjoints(self.tensors)
        self.spaces = index_spaces(self.tensors)
        for tensor in self.tensors:
            if tensor.kind.is_amplitude:
                tensor.sort_rows(self.spaces)
        self.denominators = [factor for factor in factors if factor.kind is DENOMINATOR]
        self.orbitals, self.order = orbitals, order
        uses = Counter(index for tensor in self.tensors for index in tensor.indices)
        self.free = {index for index, count in uses.items() if count == 1}
        self.goes_down = any(tensor.kind.is_left_state for tensor in self.tensors)

    def as_density(self) -> list[Interpretation]:
        """The free lines of amplitudes alone end on a bare string; or else they are just external."""
        entering = [index for tensor in self.tensors for index in tensor.upper if index in self.free]
        leaving = [index for tensor in self.tensors for index in tensor.lower if index in self.free]
        bare = self._network(self.tensors, PHYSICISTS)
        if not 0 < len(leaving) == len(entering) <= max(HAMILTONIAN):
            return [bare]
        density = self._network([*self.tensors, Factor(STRING, 0, leaving, entering)], PHYSICISTS)
        warnings = density.warnings if self.goes_down else (*density.warnings, ReadWarning.of("density"))
        return [replace(density, warnings=warnings), bare]

    def as_integrals(self) -> list[Interpretation]:
        """Physicists' order is first, unless the spelling is common in both and only chemists' is usual."""
        unshown = [t for t in self.tensors if t.kind.is_integral and not (t.integrals or self.order)]
        either = any(tensor.either_order for tensor in unshown)
        found: list[Interpretation] = []
        errors = []
        for order in (PHYSICISTS, CHEMISTS) if unshown else (self.order or PHYSICISTS,):
            if not found or either or not (self.orbitals.antisymmetric or self._is_usual(found[0])):
                try:
                    found += self._in_order(order)
                except FactorError as error:
                    errors.append(error)
        if not found:
            raise errors[0]
        if all(reading.integrals == PHYSICISTS for reading in found):
            return found
        if not self._is_usual(found[0]):
            found.sort(key=lambda reading: not (reading.integrals == CHEMISTS and self._is_usual(reading)))
        return [replace(r, warnings=(*r.warnings, *(t.warning(r.integrals) for t in unshown))) for r in found]

    def _in_order(self, order: str) -> list[Interpretation]:
        """As it is written, and then with each integral that no summed line holds turned the usual way."""
        written = [self._arranged(tensor, order) for tensor in self.tensors]
        if any(tensor.integrals == CHEMISTS for tensor in written):
            order = CHEMISTS
        first = self._network(written, order)
        turned = [self._turned(t.copy()) if t.kind.is_interaction else t for t in written]
        is_same = all(one.upper == other.upper for one, other in zip(turned, written, strict=True))
        return [first] if is_same else [first, self._network(turned, order)]

    def _arranged(self, tensor: Factor, order: str) -> Factor:
        tensor = tensor.copy()
        if tensor.kind.is_integral:
            # With the order unknown, turning one vertex would make physicists' order fit chemists' terms.
            is_plain = not self.orbitals.antisymmetric and bool(tensor.integrals or self.order)
            tensor.integrals = tensor.integrals or order
            tensor.upper, tensor.lower = tensor.rows_in(tensor.integrals)
            if tensor.antisymmetric is None and (is_plain or tensor.integrals == CHEMISTS):
                tensor.antisymmetric = False
        return tensor

    def _turned(self, tensor: Factor) -> Factor:
        """With the free lines going up, or down under an L."""
        backward = (PARTICLE, HOLE) if self.goes_down else (HOLE, PARTICLE)
        wrong = [
            place
            for place, (out, in_) in enumerate(zip(tensor.upper, tensor.lower, strict=True))
            if {out, in_} <= self.free and (self.spaces[out], self.spaces[in_]) == backward
        ]
        if tensor.antisymmetric is False or len(wrong) == len(tensor.upper):
            tensor.turn(wrong)
        return tensor

    def _is_usual(self, one: Interpretation) -> bool:
        """Whether it could stand in an equation for an energy or for amplitudes."""
        return not any((one.shape.bra if self.goes_down else one.shape.ket) or ())

    def _network(self, tensors: Sequence[Factor], order: str) -> Interpretation:
        found = network(tensors, self.spaces, self.denominators, self.orbitals)
        if found.shape.paths is not None and (reason := fault(found.shape)):
            raise FactorError(f"no such diagram: {reason}", self.tensors[0].at)
        return replace(found, integrals=order)
