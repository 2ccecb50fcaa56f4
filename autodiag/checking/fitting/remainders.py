"""What can still be said of a result that is no sum of diagrams, without a guess."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from autodiag.checking.findings import EquationReport, Finding
from autodiag.checking.fitting.compare import Outcome, Subject, judged, report_of
from autodiag.checking.fitting.judge import Verdict
from autodiag.checking.fitting.target import Target
from autodiag.checking.truth.conventions import Convention
from autodiag.checking.truth.inputs import INTEGRAL_BLOCKS, rms
from autodiag.diagram.term import Term
from autodiag.prose import listed
from autodiag.tensors.evaluate import Array

_MOST_WORK = 10_000_000
"""Diagrams times elements, past which a dozen more fits would take too long."""
_WORK_OF_A_CALL = 5_000


def explained(target: Target, subjects: Sequence[Subject], outcome: Outcome) -> EquationReport:
    """The report of an outcome.

    If it has a remainder, one block of integrals or one amplitude at a time is set to zero. Where the
    remainder goes with it, the diagrams that are left get exact findings.
    """
    if outcome.verdict:
        return report_of(target, outcome.verdict, outcome.subject.notes)
    partial = {
        switch: (subject, verdict) for switch, subject, verdict in _without_each(target, subjects, outcome)
    }
    if not partial:
        return unexplained(target, outcome)
    verdicts = [verdict for _, verdict in partial.values()]
    findings = {f.terms[0]: f for verdict in verdicts for f in verdict.findings.values()}
    subject, fullest = max(partial.values(), key=lambda pair: len(pair[1].basis.groups))
    powers = _powers(target, subject, fullest.convention, outcome)
    held = [switch + _power(powers.get(switch, 1)) for switch in sorted(partial, key=len)]
    suspects = [
        term
        for term in fullest.basis.vanishing
        if all(term in verdict.basis.vanishing for verdict in verdicts)
        and all(_amplitudes(term)[name] == power for name, power in powers.items())
    ]
    remainder = Finding(
        "unexplained",
        detail=f"Each of its terms holds {listed(held)}.",
        suspects=tuple(suspects) if partial.keys() & INTEGRAL_BLOCKS else (),
    )
    wrong = {term for finding in findings.values() for term in finding.terms}
    return EquationReport(
        target.equation.name,
        len(target.equation.terms),
        len({term for verdict in verdicts for term in verdict.confirmed} - wrong),
        (*findings.values(), remainder),
        fullest.scale,
        subject.notes,
    )


def unexplained(target: Target, outcome: Outcome) -> EquationReport:
    """The report of a result of which nothing is known but that it is wrong."""
    finding = Finding("unexplained", detail=_how_far(outcome))
    return EquationReport(target.equation.name, len(target.equation.terms), 0, (finding,))


def _without_each(
    target: Target, subjects: Sequence[Subject], outcome: Outcome
) -> Iterator[tuple[str, Subject, Verdict]]:
    samples = target.samples(len(target.equation.terms), outcome.judge.samples[0])
    work = len(target.equation.terms) * len(samples) * max(outcome.results[0].size, _WORK_OF_A_CALL)
    if work > _MOST_WORK or target.is_large or not target.thorough:
        return
    for switch in [*INTEGRAL_BLOCKS, *(operator.array for operator in target.usable_amplitudes)]:
        judge = target.judge([replace(inputs, without=switch) for inputs in samples])
        found = judged(judge, subjects, extras=False)
        # A function that has its axes the other way round can give zero, as if every diagram were missing.
        if found.verdict and 2 * len(found.verdict.findings) <= len(found.verdict.basis.groups):
            yield switch, found.subject, found.verdict


def _powers(target: Target, subject: Subject, convention: Convention, outcome: Outcome) -> dict[str, int]:
    """The power of each amplitude in the remainder, where all of its terms have the same."""
    basis = outcome.judge.basis(convention)

    def remainder(doubled: str) -> Array:
        samples = [replace(inputs, doubled=doubled) for inputs in outcome.judge.samples]
        results = target.judge(samples).undone(subject.on(samples), convention)
        return basis.span(basis.with_extras).remainder(basis.rows(results))

    plain = remainder("")
    tolerance = 100 * subject.noise * basis.size
    if rms(plain) <= 100 * tolerance:
        return {}
    powers = {}
    for name in [operator.array for operator in target.usable_amplitudes]:
        grown = remainder(name)
        power = round(np.log2(max(rms(grown) / rms(plain), 1)))
        if rms(grown / 2**power - plain) < tolerance:
            powers[name] = power
    return powers


def _amplitudes(term: Term) -> Counter[str]:
    return Counter(operator.array for operator in term.topology.operators)


def _power(power: int) -> str:
    return "" if power == 1 else " twice" if power == 2 else f" {power} times"


def _how_far(outcome: Outcome) -> str:
    judge = outcome.judge
    if not np.isfinite(outcome.results).all():
        return "The result holds NaN or infinity."
    errors = [
        (judge.undone(outcome.results, convention) - judge.basis(convention).truth)
        / (judge.basis(convention).size or 1)
        for convention in judge.conventions
    ]
    error = min(errors, key=rms)
    is_wrong = np.abs(error) > 100 * outcome.subject.noise
    where = f", in {is_wrong.sum():,} of {is_wrong.size:,} elements" if 0 < is_wrong.mean() < 0.3 else ""
    return f"The result is off by {rms(error):.2g} of its size{where}."
