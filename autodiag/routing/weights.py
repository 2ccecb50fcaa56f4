"""The terms of the cost function and their weights: the paper's, and ours for what the paper's miss."""

from __future__ import annotations

from dataclasses import dataclass

from autodiag.errors import check_choice


@dataclass(frozen=True)
class CostTerm:
    """One kind of merit or fault, with its weight in each set."""

    title: str
    description: str
    paper: float
    full: float


def _paper(title: str, description: str, weight: float) -> CostTerm:
    return CostTerm(title, description, paper=weight, full=weight)


def _extra(title: str, description: str, weight: float) -> CostTerm:
    return CostTerm(title, description, paper=0.0, full=weight)


TERMS = {
    "loops": _paper("Loops (A)", "Each closed loop.", -10),
    "crossings": _paper("Crossings (B)", "Each crossing of two particle or hole lines.", 5),
    "overlaps": _paper("Overlapping operators (C)", "Each two operators that overlap on a level.", 10),
    "close": _paper("Close lines (D)", "Each two lines or operators too close to tell apart.", 1.5),
    "coinciding": _paper("Coinciding vertices (E)", "Each two vertices, or lines, in one place.", 100),
    "symmetry": _paper("Mirror plane (F)", "The drawing is its own mirror image, arrows aside.", -1),
    "length": _paper("Lengths (I)", "How far lines and operators are from their preferred lengths.", 1),
    "straightness": _paper("Straightness (II)", "How far a line kinks where it passes a vertex.", 1),
    "lost_loops": _extra("Lost loops", "Each loop fewer than antisymmetry allows.", 300),
    "needless": _extra("Needless crossings", "Each crossing beyond those proven unavoidable.", 8.5),
    "piercing": _extra("Pierced operators", "Each line through another operator's bar or dashes.", 80),
    "stubs": _extra("Crossed stubs", "Each line across the stub of an F.", 80),
    "cusps": _extra("Cusps", "Each vertex that a line passes through with a corner.", 80),
    "bending": _extra("Bending", "How far lines are from their natural arcs.", 6),
    "cut_ends": _extra("Crossed external lines", "Each crossing with an external line in it.", 3),
    "glancing": _extra("Glancing crossings", "How much too shallow the angles of crossings are.", 10),
    "knots": _extra("Knots", "Each two crossings so close that the lines are hard to follow.", 1),
    "grazing": _extra("Grazed vertices", "Each line through, or almost through, a foreign vertex.", 15),
    "stray": _extra("Stray vertices", "Each vertex that lies on another vertex or operator.", 1000),
    "crowding": _extra("Crowding", "How much room is missing around lines and within operators.", 5),
    "slant": _extra("Slant", "How far lines are from their usual slopes.", 1),
    "spacing": _extra("Uneven levels", "Each grid step by which two levels are not one unit apart.", 2),
    "entangled": _extra("Entangled parts", "Each two disconnected parts that are not side by side.", 10),
    "through": _extra("Through lines", "Each particle and hole that run through, but could pair up.", 2),
    "width": _extra("Width", "Each grid step of width.", 0.04),
    "inward": _extra("Inward stubs", "Each F whose cross points towards the centre.", 0.15),
    "handedness": _extra("Handedness", "Each open path whose hole is not its outer end.", 0.01),
}

WEIGHTS = ("full", "paper")


def weights_named(name: str) -> list[float]:
    """The weight of each of `TERMS` in one of the sets `WEIGHTS`."""
    check_choice(name, WEIGHTS, "weights")
    return [getattr(term, name) for term in TERMS.values()]
