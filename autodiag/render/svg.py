"""A scene as SVG: a file that stands alone, or an element for a web page.

The forms differ only in their groups and labels. Shapes stand on a grid and recur from one diagram to the
next, so each is written once, for every form and every drawing that has it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache, partial
from itertools import groupby, pairwise
from typing import Any

from autodiag.operators.kinds import KINDS
from autodiag.render import style
from autodiag.render.markup import NAMESPACE, element, tags, terse, translated
from autodiag.render.primitives import Arrowhead, Dot, Label, Pen, Point, Scene, Stroke, number
from autodiag.render.text.labels import italic, lettering

_REMEMBERED = 1 << 15
_FONT = {"font-family": f"'{style.FONT}',math,serif", "font-size": str(style.LABEL_SIZE)}


def svg(scene: Scene) -> str:
    """A whole file, which needs no font and no style sheet."""
    return svg_file(scene.title, scene.description, _frame(scene), _groups(scene, "file"))


def svg_file(title: str, description: str, frame: Mapping[str, object], inner: str) -> str:
    words = element("title", {}, text=title) + element("desc", {}, text=description)
    return element("svg", {"xmlns": NAMESPACE, "role": "img", **frame}, words + inner) + "\n"


def inline_svg(scene: Scene, *, bare: bool = False) -> str:
    """An `<svg class="diagram">` for HTML. Each ink is the CSS `color` of the groups that have its class.

    A `bare` one is smaller: it leaves all paint to the style sheet that `inline_css` gives, and its
    arrowheads, labels and dots have no class.
    """
    attributes = {"class": "diagram", "role": "img", "aria-label": scene.description, **_frame(scene)}
    return element("svg", attributes, _groups(scene, "bare" if bare else "inline"))


def inline_css() -> str:
    """The pens of bare inline drawings. The page sets `color` on the class of each ink."""
    pens = {".particle": style.LINE, ".hole": style.LINE, ".cut": style.CUT, ".cross": style.CROSS}
    pens[".core"] = style.CORE
    for stroke, look in style.LOOKS.items():
        pens |= {f'[data-tensor="{k.tensor}"]': look.pen for k in KINDS.values() if k.stroke == stroke}
    selectors: dict[Pen, list[str]] = {}
    for selector, pen in pens.items():
        selectors.setdefault(pen, []).append(selector)
    rules = {"g": {"fill": "currentColor"}, "text": {**_FONT, "font-size": f"{style.LABEL_SIZE}px"}}
    rules |= {f"path:is({', '.join(them)})": _pen(pen, "currentColor") for pen, them in selectors.items()}
    return "".join(
        f":where(.diagram {selector}) {{ {'; '.join(f'{key}: {value}' for key, value in rule.items())}; }}\n"
        for selector, rule in rules.items()
    )


def svg_group(scene: Scene, x: float = 0, y: float = 0) -> str:
    """The drawing as part of a larger SVG, with the top left of its frame at (x, y)."""
    return translated(_groups(scene, "file"), x - scene.left, y - scene.top)


def _frame(scene: Scene) -> dict[str, object]:
    box = f"{scene.left} {scene.top} {scene.width} {scene.height}"
    return {"viewBox": box, "width": scene.width, "height": scene.height}


def _groups(scene: Scene, form: str) -> str:
    """The shapes, with each run of one ink and pen in a group that says so once."""
    writers, has_pens = _WRITERS[form], form != "bare"
    parts = []
    for (ink, pen), run in groupby(
        scene.shapes, lambda s: (s.ink, s.pen if has_pens and type(s) is Stroke else None)
    ):
        shapes = list(run)
        start, end = _group(form, ink, scene.palette[ink], pen, type(shapes[-1]) is Label)
        parts += [start, *[writers[type(shape)](shape) for shape in shapes], end]
    return "".join(parts)


@cache
def _group(form: str, ink: str, colour: str, pen: Pen | None, has_labels: bool) -> tuple[str, str]:
    if form == "bare":
        return tags("g", {"class": ink})
    paint = colour if form == "file" else "currentColor"
    attributes = _pen(pen, paint) if pen else {"fill": paint}
    if form == "inline":
        attributes |= {"class": ink, "color": colour, **(_FONT if has_labels else {})}
    return tags("g", attributes)


def _pen(pen: Pen, paint: str) -> dict[str, str]:
    attributes = {"fill": "none", "stroke": paint, "stroke-width": number(pen.width)}
    if pen.round_ends:
        attributes["stroke-linecap"] = "round"
    if pen.dash:
        dash, gap = pen.dash
        attributes["stroke-dasharray"] = f"{number(dash)} {number(gap, 3)}"
        attributes["stroke-dashoffset"] = number(dash + gap / 2)
    return attributes


@lru_cache(_REMEMBERED)
def _stroke(stroke: Stroke) -> str:
    first, *rest = stroke.points
    path = f"M{_points([first])}{'Q' if len(rest) == 2 else 'L'}{_points(rest)}"
    names = {
        "data-index": stroke.line,
        "data-label": stroke.label,
        "data-tensor": stroke.kind and stroke.kind.tensor,
    }
    return element("path", {"class": stroke.role, "d": path, **names})


@lru_cache(_REMEMBERED)
def _arrowhead(arrow: Arrowhead) -> str:
    return element("path", {"class": "arrow", "d": _polygon(arrow.points), "data-index": arrow.line})


@lru_cache(_REMEMBERED)
def _polygon(points: tuple[Point, ...]) -> str:
    corners = [(round(10 * x), round(10 * y)) for x, y in points]
    steps = [corners[0], *[(x - u, y - v) for (u, v), (x, y) in pairwise(corners)]]
    return "m" + " ".join([_step(x, y) for x, y in steps]).replace(" -", "-") + "z"


@lru_cache(_REMEMBERED)
def _step(x: int, y: int) -> str:
    """Given in tenths of a px."""
    return terse(f"{x / 10:g} {y / 10:g}")


@lru_cache(_REMEMBERED)
def _dot(dot: Dot, bare: bool = False) -> str:
    (x, y), role = map(number, dot.centre), None if bare and not dot.kind else dot.role
    return element(
        "circle",
        {
            "class": role,
            "cx": x,
            "cy": y,
            "r": number(dot.radius),
            "data-tensor": dot.kind and dot.kind.tensor,
        },
    )


@lru_cache(_REMEMBERED)
def _outlined(label: Label) -> str:
    (x, y), letters = label.centre, lettering(label.text)
    path = f"M{_points([(x + letters.start[0], y + letters.start[1])], 1)}{letters.outline}"
    return element("path", {"class": "label", "d": path, "data-index": label.line})


@lru_cache(_REMEMBERED)
def _typeset(label: Label, bare: bool = False) -> str:
    (x, y), (left, base) = label.centre, lettering(label.text).origin
    place = {"x": number(x + left, 1), "y": number(y + base, 1)}
    digits, lowered = label.text[1:], {"dy": style.SUBSCRIPT_DROP, "font-size": style.SUBSCRIPT_SIZE}
    attributes = {"class": None if bare else "label", "data-index": label.line, **place}
    return element(
        "text", attributes, digits and element("tspan", lowered, text=digits), italic(label.text[0])
    )


def _points(points: Sequence[Point], digits: int = 2) -> str:
    return " ".join([f"{number(x, digits)} {number(y, digits)}" for x, y in points])


_WRITERS: dict[str, dict[type, Callable[[Any], str]]] = {
    "file": {Stroke: _stroke, Arrowhead: _arrowhead, Dot: _dot, Label: _outlined},
    "inline": {Stroke: _stroke, Arrowhead: _arrowhead, Dot: _dot, Label: _typeset},
    "bare": {
        Stroke: _stroke,
        Arrowhead: lambda arrow: _arrowhead(arrow).replace(' class="arrow"', ""),
        Dot: partial(_dot, bare=True),
        Label: partial(_typeset, bare=True),
    },
}
