"""The lines and operators of a drawing before its marks are placed, in each of the two styles."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from autodiag.diagram.term import Term
from autodiag.errors import AutoDiagError, check_choice
from autodiag.render import style
from autodiag.render.primitives import Dot, Point, Stroke
from autodiag.routing import geometry
from autodiag.routing.hugenholtz.layout import hugenholtz_layout
from autodiag.routing.layout import Layout

ToPx = Callable[[float, float], Point]
"""From grid steps, with y upward."""


class Skeleton(NamedTuple):
    curves: list[geometry.Curve]
    """One for each line of the wiring, in grid steps."""
    operators: list[Stroke | Dot]
    """One shape for each operator, latest first."""
    ornaments: list[Stroke | Dot]
    """What is painted over those."""
    heights: list[float]
    """The y of each operator, in grid steps."""


def goldstone(term: Term, layout: Layout, px: ToPx) -> Skeleton:
    """Each operator as a horizontal line through its vertices."""
    bars = geometry.bars(term.topology, layout)
    operators: list[Stroke | Dot] = []
    ornaments: list[Stroke | Dot] = []
    dots: list[Dot] = []
    for bar in bars:
        operator, look = bar.operator, style.LOOKS[bar.operator.spec.stroke]
        ends = px(bar.left, bar.y), px(bar.right, bar.y)
        operators.append(Stroke(look.role, "ink", look.pen, ends, kind=operator.spec))
        if bar.cross is not None and operator.spec.cross:
            ornaments += _cross(px(bar.cross, bar.y))
        if look.core:
            ornaments.append(Stroke("core", look.core, style.CORE, ends))
        # A vertex where a line ends without a partner is marked on any operator.
        marked = bar.vertices if look.vertex else bar.vertices[min(operator.outgoing, operator.incoming) :]
        dots += [dot for x in marked for dot in _discs(look.vertex or style.VERTEX, px(x, bar.y))]
    dots.sort(key=lambda dot: -dot.radius)
    return Skeleton(
        geometry.curves(term.topology, layout), operators, [*ornaments, *dots], [b.y for b in bars]
    )


def hugenholtz(term: Term, layout: Layout, px: ToPx) -> Skeleton:
    """Each operator as one dot. Only the order of the lines is taken from `layout`."""
    if term.topology.is_wired:
        raise AutoDiagError(
            f"a {term.orbitals.name} diagram has no Hugenholtz drawing, since a dot hides which lines meet "
            "at each vertex; leave out --style hugenholtz, or draw the antisymmetrised diagram"
        )
    centres, curves, _ = hugenholtz_layout(term.topology, layout.wiring)
    operators: list[Stroke | Dot] = []
    ornaments: list[Stroke | Dot] = []
    for operator, centre in zip(term.topology.operators, centres, strict=True):
        look = style.LOOKS[operator.spec.stroke]
        outer, *inner = _discs(look.dot, px(*centre))
        operators.append(outer._replace(role=look.role, kind=operator.spec))
        ornaments += inner
    return Skeleton(curves, operators, ornaments, [y for _, y in centres])


class Style(NamedTuple):
    skeleton: Callable[[Term, Layout, ToPx], Skeleton]
    has_vertices: bool
    """Whether it shows which lines meet, and so its loops. Only then are denominators shown unasked."""
    figure_steps: tuple[float, float]
    """Its grid step in a figure, without labels and with them. There diagrams shrink, but type does not."""


STYLES = {
    "goldstone": Style(goldstone, has_vertices=True, figure_steps=(style.STEP * 2 / 3,) * 2),
    "hugenholtz": Style(hugenholtz, has_vertices=False, figure_steps=(13, 20)),
}


def style_named(name: str) -> Style:
    return STYLES[check_choice(name, STYLES, "style", "styles")]


def _cross(centre: Point) -> Iterator[Stroke]:
    (x, y), arm = centre, style.CROSS_ARM
    for rise in (arm, -arm):
        yield Stroke("cross", "ink", style.CROSS, ((x - arm, y - rise), (x + arm, y + rise)))


def _discs(discs: style.Discs, centre: Point) -> list[Dot]:
    return [Dot(ink, centre, radius, "core" if k else "vertex") for k, (ink, radius) in enumerate(discs)]
