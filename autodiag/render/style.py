"""The look of every drawing: its scale, inks and pens, in px."""

from __future__ import annotations

from typing import NamedTuple

from autodiag.render.primitives import Pen

STEP = 26
"""The length of one grid step."""
MARGIN = 7
"""The border around the lines, bars and marks. Pens' widths and the arms of a cross reach into it."""

COLOUR = {
    "p": "#1f5fbf",
    "h": "#b8432f",
    "ink": "#1c2330",
    "cut": "#8a92a0",
    "shade": "#aab1bd",
    "paper": "#ffffff",
}
"""The inks: of particles, holes, operators and denominators, and of the inside of an outlined bar."""
BLACK_AND_WHITE = COLOUR | dict.fromkeys(("p", "h", "ink", "cut"), "#000000") | {"shade": "#b0b0b0"}

LINE = Pen(1.5)
# Three dashes to a grid step, and two to a figure's, so that an interaction looks alike from both ends.
INTERACTION = Pen(1.4, dash=(STEP / 5, STEP / 3 - STEP / 5))
DENSITY = Pen(2.0, round_ends=True, dash=(0, STEP / 6))
CLUSTER = Pen(3.6, round_ends=True)
OUTLINED_CLUSTER = Pen(6.8, round_ends=True)
CORE = Pen(3.6, round_ends=True)
CROSS = Pen(1.7)
CUT = Pen(0.6)

CROSS_ARM = 4.5
CUT_OVERHANG = 14
ARROWHEAD = ((5.5, 0.0), (-4.5, 3.6), (-2.5, 0.0), (-4.5, -3.6))
"""The corners of an arrowhead, along its line and across it."""

FONT = "STIX Two Math"
LABEL_SIZE = 15
SUBSCRIPT_SIZE = 10.5
SUBSCRIPT_DROP = 3

Discs = tuple[tuple[str, float], ...]
"""A dot as the ink and radius of each of its discs, the largest first."""

VERTEX: Discs = (("ink", 2.4),)
OPEN_VERTEX: Discs = (("ink", 4.4), ("paper", 3.1))


class Look(NamedTuple):
    """How the operators of one stroke are drawn."""

    name: str
    """Of its styles in TikZ."""
    role: str
    """Its class in SVG."""
    pen: Pen
    dot: Discs
    """The whole operator, in a Hugenholtz diagram."""
    vertex: Discs = ()
    """What marks each of its vertices."""
    core: str | None = None
    """The ink that fills its bar, if that is an outline."""


_OPEN_DOT: Discs = (("ink", 5.6), ("paper", 4))
_DOUBLE_RING: Discs = (("ink", 6.4), ("paper", 5.4), ("ink", 4), ("paper", 3))
LOOKS = {
    "dashed": Look("interaction", "interaction", INTERACTION, (("ink", 5),), VERTEX),
    "solid": Look("cluster", "cluster", CLUSTER, _OPEN_DOT),
    "hollow": Look("hollow", "cluster", OUTLINED_CLUSTER, (*_OPEN_DOT, ("ink", 2)), core="paper"),
    "shaded": Look("shaded", "cluster", OUTLINED_CLUSTER, (("ink", 5.6), ("shade", 4)), core="shade"),
    # A density is what is left when an operator is taken out of a diagram, so its vertices are left open.
    "dotted": Look("density", "cluster", DENSITY, _DOUBLE_RING, OPEN_VERTEX),
}
"""By the `stroke` of the operator's kind."""

KEYS = {
    "goldstone": {
        "dashed": "A dashed line is an interaction: {crossed} if it ends in a cross.",
        "solid": "A solid bar is {captions}.",
        "hollow": "A hollow bar is {captions}.",
        "shaded": "A grey bar is {captions}.",
        "dotted": "Open circles on a dotted line are the density's operator, and its lines are external.",
    },
    "hugenholtz": {
        "dashed": (
            "A solid dot is an interaction. A dot hides the order of its lines, and with that the sign."
        ),
        "solid": "An open dot is {captions}.",
        "hollow": "A ringed dot is {captions}.",
        "shaded": "A grey dot is {captions}.",
        "dotted": "A double ring is the density's operator, and its lines are external.",
    },
}
"""What a booklet's key says of each stroke, in each style."""
