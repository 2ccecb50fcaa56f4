"""From a term and its layout to the scene that every back end draws."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, floor
from typing import NamedTuple

from autodiag.diagram.term import Term
from autodiag.notation.notation import PAPER, IndexLabel, Notation
from autodiag.prose import counted, listed
from autodiag.render.drawing.clearance import Obstacle
from autodiag.render.drawing.placement import place
from autodiag.render.drawing.skeleton import ToPx, style_named
from autodiag.render.primitives import Arrowhead, Box, Dot, Label, Point, Primitive, Scene, Stroke
from autodiag.render.style import BLACK_AND_WHITE, COLOUR, CUT, CUT_OVERHANG, LINE, MARGIN, STEP
from autodiag.render.text.labels import lettering
from autodiag.routing.geometry import Curve
from autodiag.routing.layout import Layout
from autodiag.tensors.indices import PARTICLE


class Drawn(NamedTuple):
    """A diagram of a figure or a booklet."""

    term: Term
    layout: Layout
    notation: Notation = PAPER


def draw(
    term: Term,
    layout: Layout,
    *,
    labels: bool = True,
    colour: bool = True,
    cuts: bool | None = None,
    notation: Notation = PAPER,
    style: str = "goldstone",
    mirror: bool = False,
    step: float = STEP,
) -> Scene:
    """The drawing of `term`, with the indices of `term.as_drawn(layout.wiring)` in the notation's letters.

    `cuts` shows the denominators as thin horizontal lines. Left at None, it shows all of them or none, and
    none in the Hugenholtz style or for a fixpoint term, whose denominators mostly span a part of the drawing
    only. A smaller grid `step` shrinks the diagram, but not its pens and labels.
    """
    if term.drawn != layout.wiring:
        term = term.as_drawn(layout.wiring)
    across = -step if mirror else step

    def px(x: float, y: float) -> Point:
        return x * across, -y * step

    chosen, letters = style_named(style), notation.labels(term)
    curves, operators, ornaments, heights = chosen.skeleton(term, layout, px)
    lines = [_line(curve, letters[index], px) for curve, index in zip(curves, term.indices, strict=True)]
    box = _bounds([*lines, *operators])
    denominators = []
    if term.cuts and (chosen.has_vertices and not term.substitutions if cuts is None else cuts):
        left, right = round(box.left) - CUT_OVERHANG, round(box.right) + CUT_OVERHANG
        ys = _denominator_heights(term, heights, curves)
        if cuts or len(ys) == len(set(term.cuts)):
            denominators = [Stroke("cut", "cut", CUT, ((left, -y * step), (right, -y * step))) for y in ys]

    obstacles = [
        _obstacle(shape) for shape in (*operators, *ornaments, *denominators) if shape.role != "core"
    ]
    placed = place(lines, obstacles, [lettering(letters[index].text) for index in term.indices])
    marks: list[Primitive] = []
    for index, line, at in zip(term.indices, lines, placed, strict=True):
        marks.append(Arrowhead(line.ink, at.arrow, index, at.arrow_place))
        if labels:
            marks.append(Label(line.ink, at.label, index, letters[index].text, at.label_place))

    lines.sort(key=lambda line: line.ink)
    marks.sort(key=lambda mark: (mark.ink, isinstance(mark, Label)))
    box = _bounds([*denominators, *marks], box)
    left, top = floor(box.left) - MARGIN, floor(box.top) - MARGIN
    return Scene(
        title=term.topology.pattern,
        description=_description(term, style),
        left=left,
        top=top,
        width=ceil(box.right) + MARGIN - left,
        height=ceil(box.bottom) + MARGIN - top,
        shapes=(*denominators, *lines, *marks, *operators, *ornaments),
        palette=COLOUR if colour else BLACK_AND_WHITE,
        step=step,
        floor=-step * min([min(curve.tail[1], curve.head[1]) for curve in curves]),
    )


def _obstacle(shape: Stroke | Dot) -> Obstacle:
    if isinstance(shape, Dot):
        return Obstacle(*shape.centre, 0, 0, shape.radius)
    (x0, y0), (x1, y1) = shape.points
    return Obstacle((x0 + x1) / 2, (y0 + y1) / 2, abs(x1 - x0) / 2, abs(y1 - y0) / 2, shape.pen.width / 2)


def _line(curve: Curve, index: IndexLabel, px: ToPx) -> Stroke:
    knots = (curve.tail, curve.head) if curve.is_straight else (curve.tail, curve.control, curve.head)
    role, ink = ("particle", "p") if index.space is PARTICLE else ("hole", "h")
    return Stroke(role, ink, LINE, tuple([px(*knot) for knot in knots]), line=index.name, label=index.text)


def _bounds(shapes: Sequence[Primitive], around: Box | None = None) -> Box:
    """The box around the centre lines of strokes and the ink of marks, and `around` too."""
    points: list[Point] = [around[:2], around[2:]] if around else []
    for shape in shapes:
        if isinstance(shape, Label):
            (x, y), letters = shape.centre, lettering(shape.text)
            points += [
                (x - letters.half_width, y - letters.half_height),
                (x + letters.half_width, y + letters.half_height),
            ]
        elif isinstance(shape, Dot):
            points.append(shape.centre)
        elif len(shape.points) == 3:
            (x0, y0), (x1, y1), (x2, y2) = shape.points
            points += [(x0, y0), (x2, y2), (_extreme(x0, x1, x2), _extreme(y0, y1, y2))]
        else:
            points += shape.points
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))


def _extreme(start: float, control: float, end: float) -> float:
    """Where one coordinate of a quadratic curve turns back, or its start if it never does."""
    if (control - start) * (control - end) <= 0:
        return start
    return (start * end - control**2) / (start + end - 2 * control)


def _description(term: Term, style: str) -> str:
    holes = term.hole_lines
    parts = [counted(len(term.wiring) - holes, "particle line"), counted(holes, "hole line")]
    if style_named(style).has_vertices:
        parts.append(counted(term.loops, "loop"))
    diagram = f"{style.title()} diagram {term.topology.hash} of {term.topology.product}"
    return f"{diagram}, with {listed(parts)}. Time runs upward."


def _denominator_heights(term: Term, levels: Sequence[float], curves: Sequence[Curve]) -> list[float]:
    """The y, in grid steps, of each denominator that a horizontal line can stand for.

    `levels` holds the y of each operator. A reader takes a cut to mean the lines that it crosses, so a
    denominator gets none unless some height just above its operators crosses all of its lines and no other.
    """
    spans = [sorted((curve.tail[1], curve.head[1])) for curve in curves]
    stops = sorted({y for span in spans for y in span})
    heights = []
    for cut in term.cuts:
        top = max(levels[node - 1] for node in cut if not term.topology.is_outside(node))
        above = next((y for y in stops if y > top), None)
        if above is not None and all(
            (low <= top < high) == ((line.tail in cut) != (line.head in cut))
            for line, (low, high) in zip(term.wiring, spans, strict=True)
        ):
            heights.append((top + above) / 2)
    return sorted(set(heights))
