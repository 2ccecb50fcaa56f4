"""What a check found in each equation."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from autodiag.diagram.term import Term

_LARGEST_DENOMINATOR = 2000


@dataclass(frozen=True)
class Finding:
    """One wrong diagram, or a remainder that is no sum of diagrams."""

    kind: Literal["factor", "permutation", "extra", "unexplained"]
    terms: tuple[Term, ...] = ()
    """The diagram; several if the inputs cannot tell them apart, and none for a remainder."""
    factor: Fraction | None = None
    """How often it stands, where once is right; for an extra, in units of its value by the rules."""
    lines: tuple[int, ...] = ()
    """The lines of the file that give it."""
    detail: str = ""
    """What is known of a remainder."""
    suspects: tuple[Term, ...] = ()
    """The diagrams that hold the same tensors as a remainder, and so could not be checked."""

    @property
    def hash(self) -> str | None:
        return self.terms[0].topology.hash if self.terms else None

    @property
    def pattern(self) -> str | None:
        return self.terms[0].topology.pattern if self.terms else None

    def to_json(self) -> dict[str, Any]:
        record = {
            "kind": self.kind,
            "hash": self.hash,
            "pattern": self.pattern,
            "factor": None if self.factor is None else number(self.factor),
            "lines": list(self.lines),
        }
        more = {
            "group": [term.topology.hash for term in self.terms] if len(self.terms) > 1 else None,
            "detail": self.detail,
            "suspects": [term.topology.hash for term in self.suspects],
        }
        return record | {key: value for key, value in more.items() if value}


@dataclass(frozen=True)
class EquationReport:
    """One equation. A convention is among its `notes`, and is no finding."""

    name: str
    diagrams: int
    """How many the true equation has."""
    confirmed: int
    """How many of them were shown to be right."""
    findings: tuple[Finding, ...] = ()
    scale: Fraction = Fraction(1)
    """The one factor on every term of a residual."""
    notes: tuple[str, ...] = ()
    complete: bool = True
    """False if some of its terms could not be read."""

    @property
    def right(self) -> bool:
        return self.complete and not self.findings

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "right": self.right,
            "scale": number(self.scale),
            "notes": list(self.notes),
            "findings": [finding.to_json() for finding in self.findings],
            "diagrams": self.diagrams,
            "confirmed": self.confirmed,
        }


@dataclass(frozen=True)
class Unread:
    """A part of a file that could not be evaluated."""

    line: int
    cause: str


def is_small(value: Fraction | None) -> bool:
    return value is None or value.denominator <= _LARGEST_DENOMINATOR


def number(value: Fraction) -> str:
    """A small fraction as such, and any other as a decimal."""
    return str(value) if is_small(value) else f"{float(value):.10g}"
