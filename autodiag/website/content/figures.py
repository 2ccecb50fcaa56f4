"""A term's picture and formula, ready to stand on any page, and the bundles that store them.

A bundle holds the figures of some diagrams as one script, since `fetch` fails under file://. The browser
loads it to show diagrams that its page does not hold. The build reads it for the pages that show these
diagrams again, so none is drawn twice, in this build or in the next.
"""

from __future__ import annotations

import json
import re
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from autodiag.diagram.term import Term
from autodiag.diagram.topology import Topology
from autodiag.diagram.wiring import Wiring
from autodiag.notation.formula import Formula, Part, Scripted, formula
from autodiag.notation.mathml import term_mathml
from autodiag.notation.notation import Notation
from autodiag.query.names import names_of
from autodiag.render.primitives import Scene
from autodiag.render.scene import draw
from autodiag.render.svg import inline_svg
from autodiag.routing.layout import Layout
from autodiag.tensors.order import Scaling, scaling

_DESCRIPTION = re.compile(r' aria-label="[^"]*"')
_NARROWEST, _WIDEST_FORMULA = 140, 480


@dataclass(frozen=True)
class TermFigure:
    picture: str
    formula: str
    width: int
    height: int
    room: int
    """The width in px that holds the picture, and the formula on one line unless it is very long."""
    scaling: Scaling
    hugenholtz: str = ""
    """The picture in that style, where the site shows it."""

    @property
    def silent_picture(self) -> str:
        """For inside a link, whose own label is what a screen reader says."""
        return _DESCRIPTION.sub(' aria-hidden="true"', self.picture, count=1)

    @classmethod
    def of(cls, term: Term, scene: Scene, notation: Notation, hugenholtz: Scene | None = None) -> TermFigure:
        """`term` is as drawn in `scene`."""
        room = max(scene.width, min(_formula_width(formula(term, notation)), _WIDEST_FORMULA), _NARROWEST)
        written, dots = unstyled(term_mathml(term, notation)), _inline(hugenholtz) if hugenholtz else ""
        return cls(_inline(scene), written, scene.width, scene.height, room, scaling(term.contraction), dots)

    @classmethod
    @lru_cache(maxsize=256)
    def drawn(cls, term: Term, layout: Layout, notation: Notation, *, hugenholtz: bool = False) -> TermFigure:
        term = as_drawn(term, layout.wiring)
        dots = draw(term, layout, notation=notation, style="hugenholtz") if hugenholtz else None
        return cls.of(term, draw(term, layout, notation=notation), notation, dots)


@dataclass(frozen=True, slots=True)
class Shown:
    """A figure, and the page that it links to if the site has one."""

    figure: TermFigure
    topology: Topology
    address: str | None

    @property
    def name(self) -> str:
        """What the field calls it, if anything."""
        return next(iter(names_of(self.topology)), "")


@lru_cache(maxsize=2048)
def as_drawn(term: Term, wiring: Wiring) -> Term:
    """One object for a method's downloads and its pages, so that its indices and sign are found once."""
    return term.as_drawn(wiring)


def unstyled(mathml: str) -> str:
    """Without what the style sheet says once: it tells particles from holes by their `data-index`."""
    uncoloured = mathml.replace('" class="p">', '">').replace('" class="h">', '">')
    return uncoloured.replace('<math displaystyle="true">', "<math>")


def _inline(scene: Scene) -> str:
    # As character references: one italic letter would make Python spend four bytes on every character.
    return inline_svg(scene, bare=True).encode("ascii", "xmlcharrefreplace").decode()


def _formula_width(written: Formula) -> int:
    """An estimate, in px at a card's type size. A formula that turns out wider wraps."""
    tensors = sum(max(_width(tensor), sum(map(_width, below))) for tensor, below in written.factors)
    return 30 + sum(map(_width, written.operators)) + max(26, 6 * len(written.summed)) + tensors


def _width(part: Part) -> int:
    if isinstance(part, Scripted):
        letter = 30 if part.dagger else 17 if part.name.isupper() else 12
        return letter + 8 * max(len(part.upper), len(part.lower))
    return 14 + 7 * (len(part.name) + len(part.groups)) + 9 * sum(map(len, part.groups))


def pack(address: str, figures: Mapping[str, TermFigure]) -> str:
    """Drawings are much alike, so deflated they take a sixth of the room. static/figures.js unpacks them."""
    records = {
        name: {**vars(figure), "scaling": [figure.scaling.holes, figure.scaling.particles]}
        for name, figure in figures.items()
    }
    packed = zlib.compress(json.dumps(records, separators=(",", ":")).encode(), level=5)
    return f'AutoDiagFigures.receive("{address}", "{b64encode(packed).decode()}");\n'


def unpack(script: bytes) -> list[TermFigure]:
    records = json.loads(zlib.decompress(b64decode(script.split(b'"')[3])))
    return [TermFigure(**{**it, "scaling": Scaling(*it["scaling"])}) for it in records.values()]
