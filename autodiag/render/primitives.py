"""What a drawing is made of, whatever the back end. Lengths are in px, and y runs downward."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from autodiag.operators.kinds import OperatorKind

Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class Pen(NamedTuple):
    width: float
    round_ends: bool = False
    dash: tuple[float, float] | None = None
    """The lengths of a dash and a gap. The stroke starts in the middle of a gap."""


class Stroke(NamedTuple):
    """A straight line between two `points`, or a quadratic Bézier curve: start, control point and end."""

    role: str
    ink: str
    pen: Pen
    points: tuple[Point, ...]
    line: str | None = None
    """The index of the particle or hole line that it draws."""
    kind: OperatorKind | None = None
    """That of the operator that it draws."""
    label: str | None = None
    """The letter that is shown for `line`."""


class Arrowhead(NamedTuple):
    """A filled polygon on the line whose index is `line`."""

    ink: str
    points: tuple[Point, ...]
    line: str
    place: float
    """Where it stands on that line, from 0 at the tail to 1 at the head."""


class Dot(NamedTuple):
    ink: str
    centre: Point
    radius: float
    role: str = "vertex"
    kind: OperatorKind | None = None
    """That of the operator that it draws, in a Hugenholtz diagram."""


class Label(NamedTuple):
    """The `text` of the line whose index is `line`, set in italics with its ink centred on `centre`."""

    ink: str
    centre: Point
    line: str
    text: str
    place: float
    """Where along that line it stands, from 0 at the tail to 1 at the head."""


Primitive = Stroke | Arrowhead | Dot | Label


@dataclass(frozen=True)
class Scene:
    """One finished drawing: shapes in painting order within a frame."""

    title: str
    description: str
    left: int
    top: int
    width: int
    height: int
    shapes: tuple[Primitive, ...]
    palette: Mapping[str, str]
    """The colour of each ink, as #rrggbb."""
    step: float
    """The length of one grid step."""
    floor: float
    """The y of the lowest end of a line, on which the drawing stands in a row of others."""


@lru_cache(maxsize=1 << 14)
def number(value: float, digits: int = 2) -> str:
    """A length as short text, without trailing zeros or a negative zero."""
    return f"{round(value, digits) + 0.0:g}"
