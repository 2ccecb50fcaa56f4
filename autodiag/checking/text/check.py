"""Check printed equations, or code, without running them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from autodiag.checking.findings import EquationReport, Finding, Unread
from autodiag.checking.fitting.notes import CANONICAL_HINTS
from autodiag.checking.fitting.target import Target
from autodiag.checking.report import Report
from autodiag.checking.text.lines import compared
from autodiag.checking.text.matching import Match, matched
from autodiag.checking.text.results import Result
from autodiag.errors import AutoDiagError, LimitError
from autodiag.prose import counted
from autodiag.query.terms.factors import ReadWarning
from autodiag.reading.read import read

_GUESSES = ("name", "integrals", "spaces", "intermediate")
_MOST_SHOWN = 5


def check_text(
    text: str,
    name: str,
    targets: Sequence[Target],
    tensors: Mapping[str, str],
    integrals: str | None,
    letters: str | None,
) -> Report:
    """Compare a file with those of `targets` that it holds terms of."""
    method = targets[0].method
    reading = read(
        text,
        tensors=tensors,
        integrals=integrals,
        letters=letters,
        orbitals=method.orbitals,
        amplitudes=bool(method.amplitudes),
    )
    for line, cause in reading.unread:
        if isinstance(cause, LimitError):
            raise LimitError(f"{name}, line {line}: {cause}")
    unread = [Unread(line, str(cause).partition("\n")[0]) for line, cause in reading.unread]
    matches, aside = matched(reading, targets)
    for match in matches:
        for result in match.results:
            result.unread += [Unread(*u[:2]) for u in reading.unfollowed if u.result in (0, result.line)]
        match.target.require_within_limits()
    reports = _without_others(
        {m: compared(replace(m.target, stated_role=m.results[0].stated_role), m.products) for m in matches},
        aside,
    )
    scopes = {result.scope for match in reports for result in match.results}
    if scopes and len(targets) < len(method.equations):
        # What other functions of a program do is not part of the one equation that was asked for.
        aside = [result for result in aside if not result.name or not result.scope or result.scope in scopes]
    aside.sort(key=lambda result: result.line)
    spin_blocks = ""
    if reading.spin_block_hint:
        spin_blocks = f"Spin blocks cannot be checked, and {reading.spin_block_hint} looks like one."
    if not reports and not unread and not any(result.unread for result in aside):
        what = targets[0].equation.name if len(targets) < len(method.equations) else method.title
        found = f"; it has {_listed(aside)}" if aside else f". {spin_blocks}" if spin_blocks else ""
        raise AutoDiagError(f"{name} holds no terms of {what}{found}")
    unread += [each for result in aside for each in _unread_of(result, method.title)]
    equations, is_rest_unread = [], bool(unread)
    for match, report in reports.items():
        is_one_of_several = sum(other.target is match.target for other in reports) > 1
        # What holds little of an equation may be a first guess, beside an equation that was not read.
        is_doubtful = is_rest_unread and 2 * report.confirmed < report.diagrams
        equation, own = _with_guesses(report, match, is_one_of_several, is_doubtful)
        equations.append(equation)
        unread += own
    notes = []
    if named := [result for result in aside if result.name and result.terms]:
        notes.append(f"Not taken for an equation of {method.title}: {_listed(named)}.")
    if absent := [t.equation.name for t in targets if reports and all(m.target is not t for m in reports)]:
        notes.append(f"Not found, and so not checked: {', '.join(absent)}.")
    elif unread and len(equations) > 1 and all(equation.complete for equation in equations):
        notes.append("What was not read goes into none of these equations; --equation checks one alone.")
    if spin_blocks and (unread or not all(equation.right for equation in equations)):
        notes.append(spin_blocks)
    ordered = sorted(set(unread), key=lambda each: (each.line, each.cause))
    return Report(method.title, name, tuple(equations), tuple(ordered), tuple(notes), source=text)


def _without_others(reports: dict[Match, EquationReport], aside: list[Result]) -> dict[Match, EquationReport]:
    """Beside a right version of an equation, a named result without one right diagram is something else.

    One that is a sum of all the equation's diagrams is that equation, however wrong its factors.
    """
    right = {match.target for match, report in reports.items() if report.right}
    others = [
        match
        for match, report in reports.items()
        if match.target in right and match.results[0].name and not report.confirmed
        if not all(finding.kind == "factor" and finding.factor for finding in report.findings)
    ]
    aside += [result for match in others for result in match.results]
    return {match: report for match, report in reports.items() if match not in others}


def _unread_of(result: Result, title: str) -> list[Unread]:
    """Of a result that is no equation. Terms that stand alone were meant as part of one."""
    alone = [] if result.name else [term.contraction for term in result.terms]
    return result.unread + [
        Unread(
            c.source_lines[0], f"no equation of {title} has its free indices ({', '.join(c.axes) or 'none'})"
        )
        for c in alone
    ]


def _with_guesses(
    report: EquationReport, match: Match, is_one_of_several: bool, is_doubtful: bool
) -> tuple[EquationReport, list[Unread]]:
    """The report with what reading took for granted, and what it could not read."""
    unread = [each for result in match.results for each in result.unread]
    notes = [f"This is {match.results[0].label}."] if is_one_of_several else []
    notes += [*dict.fromkeys(note for result in match.results for note in result.notes), *report.notes]
    guesses: dict[ReadWarning, int] = {}
    for term in (term for result in match.results for term in result.terms):
        for warning in term.warnings:
            if warning.topic in _GUESSES:
                guesses.setdefault(warning, term.contraction.source_lines[-1])
    # A name such as Fvv may be the Fock matrix. If that does not work out, it lacks a definition.
    for warning in [warning for warning in guesses if warning.topic == "intermediate" and not report.right]:
        unread.append(Unread(guesses.pop(warning), warning.sentence))
    # Where it comes out right, one example shows what kind of thing was guessed.
    shown = list(guesses.items())[: 1 if report.right else _MOST_SHOWN]
    notes += [f"Line {line}: {warning.sentence}." for warning, line in shown]
    if unread or is_doubtful:
        unsure = [finding for finding in report.findings if _may_be_unread(finding)]
        if count := sum(len(finding.terms) for finding in unsure):
            notes = [note for note in notes if note not in CANONICAL_HINTS.values()]
            notes.append(f"Not found in full, but perhaps in what was not read: {counted(count, 'diagram')}.")
        report = replace(
            report, findings=tuple(f for f in report.findings if f not in unsure), complete=False
        )
    return replace(report, notes=tuple(notes)), unread


def _may_be_unread(finding: Finding) -> bool:
    return finding.kind == "permutation" or (finding.kind == "factor" and 0 <= (finding.factor or 0) < 1)


def _listed(results: Sequence[Result]) -> str:
    more = f" and {len(results) - _MOST_SHOWN} more" if len(results) > _MOST_SHOWN else ""
    return ", ".join(result.label for result in results[:_MOST_SHOWN]) + more
