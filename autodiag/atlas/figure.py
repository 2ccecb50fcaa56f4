"""The figure for a paper: equations as sums of diagrams, or the diagrams that match a query."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Sequence
from functools import partial
from math import ceil
from pathlib import Path
from typing import Unpack

from autodiag.atlas.lookup import Matches, lookup
from autodiag.atlas.methods import configured_notation, narrowed
from autodiag.atlas.options import (
    DrawingOptions,
    FigureOptions,
    NotationOptions,
    ScopeOptions,
    pick,
    with_options,
)
from autodiag.atlas.route import ensure_layouts
from autodiag.catalog.store import Catalog
from autodiag.diagram.orbitals import Orbitals, chosen_orbitals
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError, LimitError
from autodiag.notation.notation import TEXTBOOK, Notation
from autodiag.prose import counted
from autodiag.query.parse import read_query
from autodiag.render.drawing.skeleton import style_named
from autodiag.render.exports import known_format
from autodiag.render.figures.figure import CM, DiagramSum, Figure, equation_sum, lay_out
from autodiag.render.figures.formats import ADVICE, FIGURE_FORMATS, PAGED
from autodiag.render.scene import Drawn
from autodiag.routing.layout import Routed
from autodiag.theory.config import Config, read_config
from autodiag.theory.expression.parser import parse_expression
from autodiag.theory.methods import derive, describe
from autodiag.theory.model import Method

_log = logging.getLogger(__name__)

MAX_DIAGRAMS, MAX_PAGED_DIAGRAMS = 500, 2000
"""In one picture, and in a figure that can be split."""

_POINTS = {"cm": CM, "mm": CM / 10, "in": 72.27, "pt": 1.0, "bp": 72.27 / 72, "pc": 12.0, "px": 72.27 / 96}
_LENGTH = re.compile(rf"\s*(\d+\.?\d*|\.\d+)\s*({'|'.join(_POINTS)})\s*", re.ASCII | re.IGNORECASE)
_SHORTEST_CM, _LONGEST_CM = 1, 200
_SMALLEST_SCALE, _LARGEST_SCALE = 0.25, 10
_NAME = re.compile(r"\s*[^\W\d][\w()-]*(\sclosed.shell)?\s*")
_EXPRESSION = re.compile(r"exp\b|\bH(bar)?\b|[>⟩]\s*_")

_Router = Callable[[Sequence[Topology]], dict[str, Routed]]


class NoMatchError(AutoDiagError):
    """A valid query that no diagram matches."""


@with_options
def figure(
    subject: str | None = None,
    format: str = "svg",
    *,
    width: str = "17cm",
    height: str = "23cm",
    scale: float = 1.0,
    formulas: bool = True,
    jobs: int | None = None,
    **options: Unpack[FigureOptions],
) -> bytes:
    """One cropped picture, as "svg", "tikz", "png" or "pdf". What the catalogue lacks is routed.

    A method or an expression gives its equations, or the one named `equation`, as sums of diagrams. A
    query gives the diagrams that match, among those of `method` if that is given. Rows are wrapped to
    `width`, such as "8.5cm" or "3.4in"; "pdf" and "tikz" are split into parts no taller than `height`.
    The notation is the textbook's unless the configuration or `notation` says otherwise.
    """
    known_format(format)
    style_named(options["style"])
    across, up = _points(width, "width"), _points(height, "height")
    if not _SMALLEST_SCALE <= scale <= _LARGEST_SCALE:
        raise AutoDiagError(f"the scale must lie between {_SMALLEST_SCALE} and {_LARGEST_SCALE}, not {scale}")
    config = read_config(options["config"])
    notation = configured_notation(config, TEXTBOOK).changed(**pick(NotationOptions, options))
    route = partial(_layouts, catalog=Path(options["catalog"]), jobs=jobs, format=format)
    if subject is None:
        subject, options["method"] = options["method"], None
    if subject is None:
        raise AutoDiagError("give a method, an expression or a query")
    equation, orbitals = options["equation"], chosen_orbitals(options)
    if options["method"] is None and _has_equations(subject, config, orbitals):
        method = narrowed(derive(subject, config, options["max_terms"], orbitals=orbitals), equation)
        title = f"{method.title}: {method.equations[0].title}" if equation else method.title
        sums = _sums(method, notation, route)
    else:
        options["notation"] = notation.name
        title, sums = subject, [_gallery(partial(lookup, subject, **pick(ScopeOptions, options)), route)]
    drawing = pick(DrawingOptions, options)
    made = lay_out(title, sums, width=across, height=up, scale=scale, formulas=formulas, **drawing)
    file = FIGURE_FORMATS[format](made)
    _report(made, format, height)
    return file


def _points(length: str, name: str) -> float:
    """A length in TeX points."""
    found = _LENGTH.fullmatch(str(length))
    if not found:
        raise AutoDiagError(
            f"the {name} {str(length)[:40]!r} is not a length such as 8.5cm; use {', '.join(_POINTS)}"
        )
    points = float(found[1]) * _POINTS[found[2].lower()]
    if not _SHORTEST_CM <= round(points / CM, 6) <= _LONGEST_CM:
        raise LimitError(f"the {name} must lie between {_SHORTEST_CM}cm and {_LONGEST_CM}cm")
    return points


def _has_equations(subject: str, config: Config, orbitals: Orbitals) -> bool:
    """Whether it is a method or an expression, and not a query. If it is neither, the likelier complains."""
    try:
        describe(subject, config)
        return True
    except AutoDiagError as error:
        as_method = error
    try:
        parse_expression(subject)
        return True
    except AutoDiagError as error:
        as_expression = error
    try:
        read_query(subject, orbitals, config=config)
    except AutoDiagError:
        if _EXPRESSION.search(subject):
            raise as_expression from None
        if _NAME.fullmatch(subject):
            raise as_method from None
        raise
    return False


def _sums(method: Method, notation: Notation, route: _Router) -> list[DiagramSum]:
    found = route([term.topology for equation in method.equations for term in equation.terms])
    layouts = {hash_: routed.layout for hash_, routed in found.items()}
    for equation in method.equations:
        if equation.note:
            _log.warning("%s", equation.note)
    return [equation_sum(equation, layouts, notation) for equation in method.equations]


def _gallery(find: Callable[[], Matches], route: _Router) -> DiagramSum:
    matches = find()
    if any(diagram.lacking < 0 for diagram in matches.diagrams):
        raise LimitError("too many diagrams match to be listed; narrow the query, or give --method")
    route([*(diagram.routed.topology for diagram in matches.diagrams), *matches.missing])
    diagrams = (find() if matches.missing else matches).diagrams
    if not diagrams:
        raise NoMatchError(
            f"No diagram matches: {matches.reason}." if matches.reason else "No diagram matches."
        )
    for warning in matches.warnings:
        _log.warning("Warning: %s", warning)
    return DiagramSum("diagrams", None, [Drawn(d.term, d.routed.layout, d.notation) for d in diagrams])


def _layouts(
    topologies: Sequence[Topology], catalog: Path, jobs: int | None, format: str
) -> dict[str, Routed]:
    """A catalogue is written, or made, only if something has to be routed."""
    limit = MAX_PAGED_DIAGRAMS if format in PAGED else MAX_DIAGRAMS
    if len(topologies) > limit:
        advice = (
            ADVICE
            if len(topologies) <= MAX_PAGED_DIAGRAMS
            else "choose one --equation, or give a query with --method"
        )
        raise LimitError(
            f"{len(topologies):,} diagrams are past the limit of {limit:,} in one {format} figure; {advice}"
        )
    found = Catalog(catalog).get_many(topologies)
    missing = [topology for topology in topologies if topology.hash not in found]
    return found | ensure_layouts(missing, catalog, jobs=jobs) if missing else found


def _report(made: Figure, format: str, height: str) -> None:
    if len(made.pages) == 1:
        return
    taller = f"The figure is {ceil(made.height * made.pt / CM)}cm tall, more than {height}"
    if format not in PAGED:
        _log.info("%s; as pdf or tikz it would be split into pages.", taller)
    elif format == "pdf":
        _log.info("%s, so it has %s.", taller, counted(len(made.pages), "page"))
    else:
        _log.info(
            "%s, so it has %s. \\input it outside a float, or one part in each after \\def\\autodiagpart{1}.",
            taller,
            counted(len(made.pages), "part"),
        )
