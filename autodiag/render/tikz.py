"""A scene as TikZ to edit: lines run between named coordinates, and arrowheads and labels ride on them."""

from __future__ import annotations

from cmath import phase
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from math import degrees

from autodiag.notation.latex import label_latex
from autodiag.render import style
from autodiag.render.primitives import Arrowhead, Dot, Label, Point, Scene, Stroke, number
from autodiag.render.tikz_styles import PT, colours, length, options

NEEDS_TIKZ = r"""\ifdefined\tikzpicture\else
  \PackageError{autodiag}{This figure needs TikZ: put \string\usepackage{tikz} in the preamble}{}%
\expandafter\endinput\fi
"""
_ALONE_OR_INPUT = r"""% Compile this file with pdflatex or lualatex, or \input its tikzpicture in a paper.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\autodiagopen{}\def\autodiagclose{}\def\autodiagend{}%
\else % There is no document yet: make one whose pages are as large as what stands on them.
  \documentclass{article}\usepackage{tikz}\begin{document}
  \ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
  \hoffset=-1in \voffset=-1in \linewidth=\maxdimen
  \def\autodiagalone{}\def\autodiagopen{\setbox0=\hbox\bgroup}\def\autodiagend{\end{document}}
  \def\autodiagclose{\egroup\pdfpagewidth=\wd0 \pdfpageheight=\dimexpr\ht0+\dp0\relax\shipout\box0 }
\fi
"""
PREAMBLE = _ALONE_OR_INPUT + NEEDS_TIKZ
FILE_HEAD = PREAMBLE + "\\autodiagopen\n"
FILE_TAIL = "\\autodiagclose\\autodiagend\n"
PICTURE_TAIL = "\\end{tikzpicture}%\n"

_BASELINE = "baseline={([yshift=-0.5ex]current bounding box.center)}"
_LOOSENESS = 0.3915
"""The share of the chord at which TikZ puts the control points of a curve of looseness 1."""
_VERTICES = {style.VERTEX[0][1]: " pic{vertex}", style.OPEN_VERTEX[0][1]: " pic{open vertex}"}


def tikz(scene: Scene) -> str:
    """A `tikzpicture`, for a document that loads tikz. In a formula it stands centred like a fraction."""
    body = tikz_body(scene)
    return picture_head(scene.palette, scene.step, body) + body + PICTURE_TAIL


def tikz_file(scene: Scene) -> str:
    """A file that compiles to a page of the drawing's size, and that a document can input."""
    return FILE_HEAD + tikz(scene) + FILE_TAIL


def picture_head(
    palette: Mapping[str, str] = style.COLOUR, step: float = style.STEP, body: str | None = None
) -> str:
    """What stands before `body`; without one, what may stand before any."""
    styles = ",\n    ".join([_BASELINE, *options(step, PT, body)])
    inks = colours(palette, body and styles)
    return f"\\begin{{tikzpicture}}[{styles}]\n  {' '.join(inks)}\n"


def tikz_body(scene: Scene, pt: float = PT) -> str:
    """The commands of the picture, which is drawn at `pt` points to a px."""
    picture = _Picture(scene, pt)
    return "".join([f"  {line}\n" for line in (f"% {scene.title}", *picture.commands())])


@lru_cache(4096)
def grid_point(point: Point, step: float) -> str:
    return f"({number(point[0] / step)},{number(-point[1] / step)})"


class _Picture:
    """A scene's shapes, sorted by what they hang on."""

    def __init__(self, scene: Scene, pt: float) -> None:
        self.scene, self.pt = scene, pt
        self.lines: list[Stroke] = []
        self.cuts: list[Stroke] = []
        self.operators: list[Stroke | Dot] = []
        self.arrows: dict[str | None, Arrowhead] = {}
        self.labels: dict[str | None, Label] = {}
        self.marks: dict[Point, str] = {}
        for shape in scene.shapes:
            if isinstance(shape, Arrowhead):
                self.arrows[shape.line] = shape
            elif isinstance(shape, Label):
                self.labels[shape.line] = shape
            elif shape.kind:
                self.operators.append(shape)
            elif isinstance(shape, Stroke) and (shape.line or shape.role == "cut"):
                (self.lines if shape.line else self.cuts).append(shape)
            elif isinstance(shape, Dot) and shape.role == "vertex":
                self.marks[shape.centre] = _VERTICES[shape.radius]
        self.names: dict[Point, str] = {}

    def commands(self) -> Iterator[str]:
        scene = self.scene
        ends = sorted({line.points[k] for line in self.lines for k in (0, -1)})
        vertices = [[point for point in ends if _holds(operator, point)] for operator in self.operators]
        used: Counter[str] = Counter()
        for operator, points in zip(self.operators, vertices, strict=True):
            assert operator.kind
            letter = operator.kind.tensor[0]
            for point in points:
                used[letter] += 1
                self.names[point] = f"({letter}{used[letter]})"
                yield rf"\coordinate {self.names[point]} at {self._at(point)};"
        corners = (scene.left, scene.top), (scene.left + scene.width, scene.top + scene.height)
        yield rf"\path {self._at(corners[0])} {self._at(corners[1])}; % the margin"
        yield from (
            rf"\draw[cut] {self._at(cut.points[0])} -- {self._at(cut.points[1])};" for cut in self.cuts
        )
        yield from map(self._line, self.lines)
        yield from map(self._operator, self.operators, vertices)

    def _line(self, line: Stroke) -> str:
        """A free end is given from the line's vertex, so that an external line moves with that."""
        tail, head = line.points[0], line.points[-1]
        start = self.names.get(tail) or f"{self.names[head]} +{self._from(head, tail)}"
        end = self.names.get(head) or f"+{self._from(tail, head)}"
        knots = tuple([complex(x - tail[0], tail[1] - y) for x, y in line.points])
        place = self.arrows[line.line].place
        riders = "pic{arrow}" if place == 0.5 else f"pic[pos={place:.2g}]{{arrow}}"
        if label := self.labels.get(line.line):
            centre = complex(label.centre[0] - tail[0], tail[1] - label.centre[1])
            where = "" if label.place == 0.5 else f"pos={label.place:.2g}, "
            offset = length(_offset(knots, label.place, centre), self.pt, 1)
            riders += f" node[{where}beside={offset}]{{${label_latex(label.text)}$}}"
        return rf"\draw[{line.role}] {start} to{_bend(knots)} {riders} {end};"

    def _operator(self, operator: Stroke | Dot, vertices: list[Point]) -> str:
        assert operator.kind
        name, first = style.LOOKS[operator.kind.stroke].name, vertices[0]
        if isinstance(operator, Dot):
            return rf"\pic at {self.names[first]} {{{name} dot}};"
        stops = [self.names[point] + self.marks.get(point, "") for point in vertices]
        beyond = [f"+{self._from(first, end)}" for end in operator.points if end not in vertices]
        if len(beyond) == 2:
            return rf"\draw[{name}] {stops[0]} {beyond[0]} -- {beyond[1]};"
        return rf"\draw[{name}] {' -- '.join(stops + beyond)}{' pic{cross}' * operator.kind.cross};"

    def _at(self, point: Point) -> str:
        return grid_point(point, self.scene.step)

    def _from(self, origin: Point, point: Point) -> str:
        return self._at((point[0] - origin[0], point[1] - origin[1]))


def _holds(operator: Stroke | Dot, point: Point) -> bool:
    if isinstance(operator, Dot):
        return point == operator.centre
    (x0, y), (x1, _) = operator.points
    return point[1] == y and min(x0, x1) <= point[0] <= max(x0, x1)


@lru_cache(1024)
def _bend(knots: tuple[complex, ...]) -> str:
    """The same parabola as a `to` path, whose controls lie two thirds of the way to the quadratic's."""
    if len(knots) == 2:
        return ""
    _, control, head = knots
    out, in_ = control / head, (control - head) / head
    loose = [number(2 / 3 * abs(arm) / _LOOSENESS) for arm in (out, in_)]
    angle = degrees(phase(out))
    if loose[0] == loose[1]:
        return f"[bend {'left' if angle > 0 else 'right'}={number(abs(angle), 1)}, looseness={loose[0]}]"
    angles = f"out={number(angle, 1)}, in={number(degrees(phase(in_)), 1)}"
    return f"[relative, {angles}, out looseness={loose[0]}, in looseness={loose[1]}]"


def _offset(knots: tuple[complex, ...], t: float, centre: complex) -> float:
    """How far a point lies to the left of a curve that starts at the origin."""
    head = knots[-1]
    control = knots[1] if len(knots) == 3 else head / 2
    tangent = (1 - 2 * t) * control + t * head
    return ((centre - 2 * t * (1 - t) * control - t * t * head) * abs(tangent) / tangent).imag
