"""From results on some inputs to findings, under the convention that needs the fewest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from autodiag.checking.findings import Finding
from autodiag.checking.fitting.basis import Basis, Fit, Group
from autodiag.checking.fitting.spans import simplest
from autodiag.checking.truth.conventions import Convention
from autodiag.checking.truth.inputs import NOISE, Inputs
from autodiag.checking.truth.values import amplitudes_of, residual_times
from autodiag.diagram.term import Term
from autodiag.diagram.topology import DIAGONAL_BLOCKS, OFF_DIAGONAL_BLOCKS
from autodiag.operators.operator import Operator
from autodiag.tensors.evaluate import Array
from autodiag.theory.model import Equation, Method, Role


@dataclass(frozen=True)
class Verdict:
    """A result that is a sum of diagrams."""

    convention: Convention
    basis: Basis
    scale: Fraction
    findings: dict[Group, Finding]
    waived: tuple[Group, ...] = ()
    """Those that are left out or added, but that a canonical reference makes zero."""
    unsymmetrised: str = ""
    """If the caller is to apply the permutations: whether as their `sum` or their `mean`."""
    times_residuals: int = 0
    """How many extra diagrams add up to multiples of the amplitude equations."""

    @property
    def confirmed(self) -> set[Term]:
        """The true diagrams that were seen to be right."""
        groups = (g for g in self.basis.groups if g not in self.findings and g not in self.waived)
        return {term for group in groups for term in group.terms}


class Judge:
    """Judges results of one equation on one list of samples. The diagrams are evaluated once."""

    def __init__(
        self,
        method: Method,
        equation: Equation,
        samples: Sequence[Inputs],
        conventions: list[Convention],
        extras: Callable[[], list[Term]],
        waivable: frozenset[str],
    ) -> None:
        self.equation, self.samples, self.conventions = equation, samples, conventions
        self._method, self._extras, self._waivable = method, extras, waivable
        self._bases: dict[tuple[bool, bool], Basis] = {}

    def basis(self, convention: Convention) -> Basis:
        form = (
            convention.diagrams_have_diagonal and not self._method.off_diagonal_f,
            bool(convention.spin_summed),
        )
        if form not in self._bases:
            self._bases[form] = Basis(self.equation, self.samples, self._extras, *form)
        return self._bases[form]

    def undone(self, results: Array, convention: Convention) -> Array:
        each = zip(results, self.samples, strict=True)
        return np.array([convention.undone(one, self._method, self.equation, inputs) for one, inputs in each])

    def verdict(self, results: Array, noise: float = NOISE, *, extras: bool = False) -> Verdict | None:
        """None if the results are no sum of the equation's diagrams or, with `extras`, of any valid ones."""
        best = None
        if np.isfinite(results).all():
            for convention in self.conventions:
                for verdict in self._verdicts(results, convention, noise, extras):
                    if not verdict.findings:
                        return verdict
                    if best is None or len(verdict.findings) < len(best.findings):
                        best = verdict
        return best

    def _verdicts(
        self, results: Array, convention: Convention, noise: float, extras: bool
    ) -> Iterator[Verdict]:
        basis, results = self.basis(convention), self.undone(results, convention)
        can_scale = convention.can_scale and self.equation.role is Role.RESIDUAL
        # Where diagrams depend on each other, the fit must start from the right scale to find few faults.
        for near in dict.fromkeys([_ratio(basis, results, noise), Fraction(1)]):
            if found := basis.fit(results, noise, extras, near):
                break
        else:
            return
        commonest = self._commonest(found, basis, ())
        if commonest != near:
            found = basis.fit(results, noise, extras, commonest) or found
        if found.unpermuted is not None:
            scale = self._commonest(found, basis, found.unpermuted) if can_scale else Fraction(1)
            yield self._verdict(convention, found, scale, "")
        if _is_left_to_the_caller(found, basis, commonest):
            if commonest * basis.symmetry.order == 1:
                yield self._verdict(convention, found, commonest, "sum")
            elif commonest == 1 or can_scale:
                yield self._verdict(convention, found, commonest, "mean")

    def _commonest(self, found: Fit, basis: Basis, wrong: Collection[Group]) -> Fraction:
        """The factor that most diagrams have without being `wrong` anyway, or else 1."""
        counted = [
            group for group in basis.groups if found.factors[group] or not self._is_waived(group, basis)
        ]
        return _majority([found.factors[group] * (group not in wrong) for group in counted]) or Fraction(1)

    def _verdict(self, convention: Convention, found: Fit, scale: Fraction, unsymmetrised: str) -> Verdict:
        basis = self.basis(convention)
        cancelling = _times_residuals(found)
        findings, waived = {}, []
        for group, factor in found.factors.items():
            belongs = not group.is_extra or group in cancelling
            factor = simplest(float(factor / cancelling.get(group, scale)), NOISE * 10)
            is_unpermuted = not unsymmetrised and group in (found.unpermuted or ())
            if factor == belongs and not is_unpermuted:
                continue
            if not belongs:
                findings[group] = Finding("extra", group.terms, factor)
            elif is_unpermuted:
                findings[group] = Finding("permutation", group.terms)
            elif factor == 0 and self._is_waived(group, basis):
                waived.append(group)
            else:
                findings[group] = Finding("factor", group.terms, factor)
        if all(self._is_outside_the_definition(group, found) for group in findings):
            waived, findings = [*waived, *findings], {}
        shown = Fraction(1) if unsymmetrised == "sum" else scale
        return Verdict(convention, basis, shown, findings, tuple(waived), unsymmetrised, len(cancelling))

    def _is_waived(self, group: Group, basis: Basis) -> bool:
        return bool(vanishing_blocks(group.terms[0], basis) & self._waivable)

    def _is_outside_the_definition(self, group: Group, found: Fit) -> bool:
        """Whether it is a term in f_{ia} that programs add to a method that is defined without, as CC2."""
        is_allowed = self._method.canonical and "ov" in self._waivable
        return is_allowed and is_added_f_ia(group) and group not in (found.unpermuted or ())


def is_added_f_ia(group: Group) -> bool:
    """Whether it is a connected diagram in f_{ia} that the equation lacks."""
    term = group.terms[0]
    return (
        group.is_extra
        and len(term.topology.parts) == 1
        and bool(term.topology.fock_blocks & OFF_DIAGONAL_BLOCKS)
    )


def vanishing_blocks(term: Term, basis: Basis) -> frozenset[str]:
    """The blocks of f by which a diagram is zero for a canonical reference."""
    return term.topology.fock_blocks - (DIAGONAL_BLOCKS if basis.with_diagonal else frozenset())


def _majority(factors: Sequence[Fraction]) -> Fraction:
    """The factor that most of several diagrams have, or else zero."""
    commonest = Counter(factors).most_common(1)
    return next((factor for factor, count in commonest if count > max(len(factors) / 2, 1)), Fraction())


def _times_residuals(found: Fit) -> dict[Group, Fraction]:
    """The extra diagrams that make up an L or R times a residual, which is zero once T is solved for.

    Each comes with the factor of that product.
    """
    sets: dict[tuple[Operator, int], list[Group]] = {}
    extras = [group for group in found.factors if group.is_extra]
    clusters = {op.rank for op in amplitudes_of(g.terms[0].contraction for g in extras) if op.spec.is_cluster}
    for group in extras:
        if (key := residual_times(group.terms[0])) and key[1] in clusters:
            sets.setdefault(key, []).append(group)
    factors = {key: _majority([found.factors[group] for group in groups]) for key, groups in sets.items()}
    return {group: factors[key] for key, groups in sets.items() if factors[key] for group in groups}


def _ratio(basis: Basis, results: Array, noise: float) -> Fraction:
    """The results over the truth, if one is a multiple of the other; else 1."""
    mine, true = basis.rows(results), basis.rows(basis.truth)
    ratio = float(mine @ true / (true @ true or 1))
    is_multiple = ratio and np.allclose(mine, ratio * true, 0, 100 * noise * np.abs(mine).max())
    return simplest(ratio, 100 * noise) if is_multiple else Fraction(1)


def _is_left_to_the_caller(found: Fit, basis: Basis, scale: Fraction) -> bool:
    """Whether most diagrams lack their permutations, and yet have the weight that allows for it."""
    factors = found.factors
    if found.unpermuted is None:
        return not found.is_tried and all(factors[group] == scale for group in basis.groups)
    permutable = [group for group in basis.groups if group.terms[0] in basis.permutable]
    weighted = sum(factors[group] == scale and group in found.unpermuted for group in permutable)
    # Terms that merely lost their operators have less weight than those that never had one.
    forgotten = sum(
        factors[group] * group.terms[0].contraction.permutation_count == 1 for group in permutable
    )
    others_agree = all(factors[group] == scale for group in basis.groups if group not in permutable)
    # With P(ab) applied and P(ij) left, as few as half of the diagrams lack one.
    if 2 * weighted == len(permutable) > 2 and all(factors[group] == scale for group in basis.groups):
        return True
    return 2 * weighted > len(permutable) and (
        others_agree or weighted > forgotten or scale * basis.symmetry.order == 1
    )
