"""`Report`: all that a check found, and how it is put in words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from autodiag.checking.findings import EquationReport, Finding, Unread, number
from autodiag.diagram.term import Term
from autodiag.notation.notation import TEXTBOOK, Notation
from autodiag.notation.text import term_text
from autodiag.prose import capitalised, counted, listed, one_line
from autodiag.query.names import names_of

_MOST_FINDINGS = 12
_MOST_SUSPECTS = 4
_MOST_LINES = 8
_REMAINDER = "A remainder is no sum of diagrams"
_TYPESET = str.maketrans("<>-", "⟨⟩−")


@dataclass(frozen=True)
class Report:
    """The outcome of `check`. It is true if everything is right, and prints as the text report."""

    method: str
    """The title of the method."""
    subject: str
    """The file or function that was checked."""
    equations: tuple[EquationReport, ...]
    unread: tuple[Unread, ...] = ()
    notes: tuple[str, ...] = ()
    notation: Notation = field(default=TEXTBOOK, repr=False)
    source: str = field(default="", repr=False)
    """The text that the lines are numbered in."""

    @property
    def right(self) -> bool:
        return bool(self.equations) and not self.unread and all(each.right for each in self.equations)

    def to_json(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return {
            "right": self.right,
            "unread": [{"line": each.line, "cause": each.cause} for each in self.unread],
            "equations": [each.to_json() for each in self.equations],
            "notes": list(self.notes),
        }

    def __bool__(self) -> bool:
        return self.right

    def __str__(self) -> str:
        lines: list[str] = []
        for equation in self.equations:
            said = list(_sentences(equation, self.notation))
            head = f"{one_line(equation.name)}: {summary(equation)}"
            lines += (
                [f"{head} {said[0]}"] if len(said) == 1 else [head, *(f"  {sentence}" for sentence in said)]
            )
            lines += [f"  Note: {note}" for note in equation.notes]
        lines += [f"line {each.line}: not read: {one_line(each.cause)}" for each in self.unread[:_MOST_LINES]]
        if rest := self.unread[_MOST_LINES:]:
            lines.append(
                f"{counted(len(rest), 'more term')} not read{place(sorted({each.line for each in rest}))}."
            )
        lines += [f"Note: {one_line(note)}" for note in self.notes]
        return "\n".join(lines)

    # So that a notebook, and pytest for a failed `assert check(...)`, show the findings.
    __repr__ = __str__


def summary(equation: EquationReport) -> str:
    if not equation.confirmed and [finding.kind for finding in equation.findings] == ["unexplained"]:
        return "not right."
    counts = f"{equation.confirmed:,} of {counted(equation.diagrams, 'diagram')} right"
    return f"{counts}." if equation.complete else f"{counts} so far, but not all of it was read."


def fault(finding: Finding) -> str:
    """What is wrong, to follow the diagram's name."""
    if finding.kind == "extra":
        times = "" if finding.factor == 1 else f" (times {number(finding.factor or Fraction())})"
        return f"does not belong in this equation{times}"
    if finding.factor is None:
        return "has a wrong or missing permutation operator"
    if len(finding.terms) > 1:
        return f"add up to {number(finding.factor)} times their true sum"
    if finding.factor == 0:
        return "adds up to zero" if finding.lines else "is missing"
    if finding.factor == -1:
        return "has the wrong sign"
    return f"is {number(finding.factor)} times what it should be"


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """What stands in the file comes before what does not."""
    return sorted(findings, key=lambda finding: (finding.kind != "unexplained", finding.factor == 0))


def headline(finding: Finding) -> str:
    """A finding without its formulas, to stand above its drawings."""
    if finding.kind == "unexplained":
        return _REMAINDER
    if len(finding.terms) > 1:
        return f"These diagrams, which the inputs cannot tell apart, {fault(finding)}"
    name = name_of(finding.terms[0]) or "this diagram"
    return f"{capitalised(name)} {fault(finding)}"


def place(lines: Sequence[int]) -> str:
    """Such as ` (lines 3 and 9)`, or nothing."""
    shown = [*map(str, lines[:_MOST_LINES]), *(["others"] if len(lines) > _MOST_LINES else [])]
    return f" (line{'s' * (len(lines) > 1)} {listed(shown)})" if lines else ""


def name_of(term: Term) -> str:
    """Such as `the ring`; or else nothing."""
    names = names_of(term.topology)
    return f"the {names[0]}" if names else ""


def _sentences(equation: EquationReport, notation: Notation) -> Iterator[str]:
    findings = list(equation.findings)
    # An overall factor on an energy, say, is one thing to mend.
    for factor, count in Counter(f.factor for f in findings if f.kind == "factor").most_common(1):
        if (
            factor
            and count > 1
            and sum(len(f.terms) for f in findings if f.factor == factor) == equation.diagrams
        ):
            yield f"Every diagram {fault(Finding('factor', factor=factor))}."
            findings = [finding for finding in findings if finding.kind != "factor"]
    findings = in_order(findings)
    shown = findings if len(findings) <= _MOST_FINDINGS + 1 else findings[:_MOST_FINDINGS]
    yield from (_sentence(finding, notation) for finding in shown)
    if rest := findings[len(shown) :]:
        what = "are missing" if all(finding.factor == 0 for finding in rest) else "are wrong"
        yield f"{len(rest):,} more {what}; --format html or json lists them all."


def _sentence(finding: Finding, notation: Notation) -> str:
    if finding.kind == "unexplained":
        text = f"{_REMAINDER}{place(finding.lines)}. {finding.detail}".strip()
        if 0 < len(finding.suspects) <= _MOST_SUSPECTS:
            return f"{text} Look at {'; '.join(_described(term, notation) for term in finding.suspects)}."
        return f"{text} So do {len(finding.suspects)} diagrams." if finding.suspects else text
    if len(finding.terms) > 1:
        subject = " and ".join(_formula(term, notation) for term in finding.terms)
        subject = f"The diagrams {subject}, which the inputs cannot tell apart,"
    else:
        name, formula = name_of(finding.terms[0]), _formula(finding.terms[0], notation)
        subject = f"{capitalised(name)}, {formula}," if name else f"The diagram {formula}"
    return f"{subject} {fault(finding)}{place(finding.lines)}."


def _described(term: Term, notation: Notation) -> str:
    return ", ".join(filter(None, [name_of(term), _formula(term, notation)]))


def _formula(term: Term, notation: Notation) -> str:
    """As books print it, with the sums understood."""
    text = re.sub(r"^\+ |(?<=^-) |sum_\{\w+\} ", "", term_text(term, notation))
    return text.replace("||", "‖").replace(") P(", ")P(").translate(_TYPESET)
