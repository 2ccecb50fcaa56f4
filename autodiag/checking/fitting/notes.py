"""What a verdict assumed, what it could not see, and what its findings have in common."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from autodiag.checking.findings import EquationReport, number
from autodiag.checking.fitting.judge import Verdict, is_added_f_ia, vanishing_blocks
from autodiag.checking.fitting.target import Target
from autodiag.checking.truth.values import amplitudes_of
from autodiag.operators.operator import Operator
from autodiag.prose import counted
from autodiag.theory.model import Equation, Method

CANONICAL_HINTS = {
    what: f"What is {what} vanishes for a canonical Hartree-Fock reference, so --canonical allows it."
    for what in ("missing", "added")
}


def notes_of(verdict: Verdict, target: Target) -> Iterator[str]:
    yield from verdict.convention.notes
    if verdict.unsymmetrised:
        verb = "antisymmetrise" if target.method.orbitals.antisymmetric else "symmetrise"
        yield (
            f"The result is left for the caller to {verb}: the equation is the {verdict.unsymmetrised} "
            f"of its {verdict.basis.symmetry.order} permutations."
        )
    if verdict.scale != 1:
        yield f"Every term is multiplied by {number(verdict.scale)}, which leaves the solution as it is."
    if verdict.times_residuals:
        yield (
            f"{verdict.times_residuals} more diagrams make up a residual of the cluster amplitudes, "
            "and so cancel once those have converged."
        )
    for is_extra, verb in ((False, "Left out"), (True, "Added")):
        if count := sum(len(group.terms) for group in verdict.waived if group.is_extra == is_extra):
            diagrams = f"{counted(count, 'diagram')} in f_{{ia}} or other off-diagonal f"
            yield f"{verb}, as a canonical reference allows: {diagrams}."
    if canonical := verdict.basis.samples[0].canonical:
        blocks = "the occupied and the virtual block of f" if canonical == "levels" else "f"
        yield f"This was checked with orbital energies in place of {blocks}."
    for operator in target.solved:
        yield f"{operator.array} is taken as the solution of its own equation."
    if verdict.basis.vanishing:
        why = "with a diagonal f" if canonical else "on these inputs"
        yield f"Zero {why}, and so not checked: {counted(len(verdict.basis.vanishing), 'diagram')}."
    if alike := [group for group in verdict.basis.groups if len(group.terms) > 1]:
        count = sum(len(group.terms) for group in alike)
        yield (
            f"The inputs cannot tell some diagrams apart, such as complex conjugates, so {count} are "
            f"checked as {counted(len(alike), 'group')}."
        )
    findings = verdict.findings.items()
    if findings and all(f.factor == 0 and vanishing_blocks(g.terms[0], verdict.basis) for g, f in findings):
        yield CANONICAL_HINTS["missing"]
    elif (
        findings
        and target.method.canonical
        and not target.canonical
        and all(map(is_added_f_ia, verdict.findings))
    ):
        yield CANONICAL_HINTS["added"]


def with_phases(reports: Sequence[EquationReport], method: Method) -> list[EquationReport]:
    """The reports, allowing for the sign of an amplitude such as r2h1p, which is a matter of definition.

    Only if every equation follows the other sign are the eigenvalues the same. Otherwise it is a hint.
    """
    equations = {equation.name: equation for equation in method.equations}
    for operator in sorted(method.amplitudes, key=lambda operator: -operator.rank):
        follows = [_follows(report, equations[report.name], operator) for report in reports]
        if operator.outgoing == operator.incoming or not any(follows):
            continue
        name = operator.array
        if all(follows) and {report.name for report in reports} == set(equations):
            note = f"{name} is defined with the opposite sign throughout, which changes no eigenvalue."
            return [
                replace(r, findings=(), confirmed=r.confirmed + len(r.findings), notes=(*r.notes, note))
                for r in reports
            ]
        note = f"These signs fit if {name} is defined with the opposite sign. Check all equations at once."
        return [replace(r, notes=(*r.notes, note)) if f else r for r, f in zip(reports, follows, strict=True)]
    return list(reports)


def _follows(report: EquationReport, equation: Equation, operator: Operator) -> bool:
    """Whether the findings are just those of an amplitude's other sign, in its own equation too."""
    is_own = operator.excitation == equation.excitation
    flipped = {term for term in equation.terms if (operator in amplitudes_of([term.contraction])) != is_own}
    found = {term for finding in report.findings for term in finding.terms}
    return (
        bool(found)
        and found == flipped
        and all(f.kind == "factor" and f.factor == -1 for f in report.findings)
    )
