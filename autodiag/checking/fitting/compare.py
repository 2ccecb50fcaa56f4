"""Evaluate someone's equation and the true diagrams on enough samples, however the equation was given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from autodiag.checking.findings import EquationReport, is_small
from autodiag.checking.fitting.judge import Judge, Verdict
from autodiag.checking.fitting.notes import notes_of
from autodiag.checking.fitting.target import Target
from autodiag.checking.truth.inputs import NOISE, Inputs
from autodiag.tensors.evaluate import Array

_FEW_FAULTS = 10
"""In an energy of many diagrams, so many are looked for before every factor is solved for."""


@dataclass(frozen=True)
class Subject:
    """One way to understand someone's equation, such as with its holes first."""

    evaluate: Callable[[Inputs], Array]
    """Its value, with the particle axes first."""
    notes: tuple[str, ...] = ()
    noise: float = NOISE

    def on(self, samples: Sequence[Inputs]) -> Array:
        return np.array([self.evaluate(inputs) for inputs in samples])


@dataclass(frozen=True)
class Outcome:
    subject: Subject
    judge: Judge
    results: Array
    verdict: Verdict | None
    """None if the results are no sum of diagrams."""

    @property
    def faults(self) -> float:
        return len(self.verdict.findings) if self.verdict else inf


def best_outcome(target: Target, subjects: Sequence[Subject]) -> Outcome:
    """The outcome with the fewest findings.

    Even for a canonical reference f is general at first, so that a wrong term in f_{ia} shows. Its occupied
    and virtual blocks are made diagonal only if the equation treats the diagonal apart.
    """
    outcome = _with_enough_samples(target, subjects, target.inputs)
    is_misfit = not outcome.verdict or outcome.verdict.convention.is_mixed
    if target.waivable and is_misfit and _depends_on_off_diagonal_f(target, outcome):
        return _with_enough_samples(target, subjects, target.canonical_inputs)
    return outcome


def _depends_on_off_diagonal_f(target: Target, outcome: Outcome) -> bool:
    return any(term.topology.fock_blocks for term in target.equation.terms) or not np.array_equal(
        outcome.results[0], outcome.subject.evaluate(target.canonical_inputs), equal_nan=True
    )


def _with_enough_samples(target: Target, subjects: Sequence[Subject], first: Inputs) -> Outcome:
    """A few samples show that an equation is right. Only a wrong one takes as many as a fit needs."""
    outcome = judged(target.usual_judge(0, first), subjects, extras=False)
    if not outcome.faults:
        return outcome
    if len(target.equation.terms) > 2 * _FEW_FAULTS and target.rows(first) == 1:
        outcome = judged(target.usual_judge(_FEW_FAULTS, first), subjects, extras=False)
        if outcome.verdict:
            return outcome
    unknowns = len(target.equation.terms) + len(target.extras)
    outcome = judged(target.usual_judge(unknowns, first, least=1 if target.is_large else 2), subjects)
    # Odd factors may be chance: it takes many samples to tell nearly equal diagrams apart.
    for least in (8, 32):
        if outcome.verdict and not all(is_small(f.factor) for f in outcome.verdict.findings.values()):
            judge = target.judge(target.samples(unknowns, first, least))
            judge.conventions = [outcome.verdict.convention]
            if len(judge.samples) > len(outcome.judge.samples):
                outcome = judged(judge, [outcome.subject])
    return outcome


def judged(judge: Judge, subjects: Sequence[Subject], *, extras: bool = True) -> Outcome:
    """The subject that needs the fewest findings; diagrams that the equation lacks are the last resort."""
    outcomes = []
    for subject in subjects:
        results = subject.on(judge.samples)
        outcomes.append(Outcome(subject, judge, results, verdict := judge.verdict(results, subject.noise)))
        if verdict and not verdict.findings:
            break
    if extras and not any(outcome.verdict for outcome in outcomes):
        outcomes = [
            replace(o, verdict=judge.verdict(o.results, o.subject.noise, extras=True)) for o in outcomes
        ]
    return min(outcomes, key=lambda outcome: outcome.faults)


def report_of(target: Target, verdict: Verdict, notes: Sequence[str]) -> EquationReport:
    return EquationReport(
        target.equation.name,
        len(target.equation.terms),
        len(verdict.confirmed),
        tuple(verdict.findings.values()),
        verdict.scale,
        (*notes, *notes_of(verdict, target)),
    )
