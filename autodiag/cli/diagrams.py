"""`autodiag lookup`, `route` and `figure`: the commands that draw."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import autodiag
from autodiag.atlas.options import DrawingOptions, LookupOptions, pick
from autodiag.cli.advice import explain, report_file, warn
from autodiag.cli.console import NO_MATCH, emit, examples, file_text, tell
from autodiag.cli.options import OutFile, chosen_format, complete_method, flags, format_among
from autodiag.cli.output import FORMATS, Output
from autodiag.errors import AutoDiagError

LOOKUP_EXAMPLES = examples(
    "autodiag lookup ring --notation textbook --out ring.svg",
    "autodiag lookup 'V T2 T2' --method ccd",
    "autodiag lookup '<kb||cj> t_{ik}^{ac}' --format tikz",
    "autodiag lookup --from ccsd.py --tensors MO=v",
    "autodiag lookup --method ccsd --format pdf --out ccsd.pdf",
)
FIGURE_EXAMPLES = examples(
    "autodiag figure ccsd --equation doubles --out doubles.pdf",
    "autodiag figure ccsd --equation singles --width 8.5cm --out singles.tex",
    "autodiag figure mp3 --style hugenholtz --no-colour --out mp3.svg",
    "autodiag figure ring --scale 2 --out ring.png",
)
ROUTE_EXAMPLES = examples(
    "autodiag route '<5| V T2 T3 (1-2:1, 1-3:1)' --format svg --out drawings",
    "autodiag route --method ccd --seed 3 --format json",
    "autodiag route '<2| V T2 (1-2:ph)' --router genetic --weights paper",
)

_Query = Annotated[
    str | None,
    Argument(metavar="QUERY", help="A diagram's name, a contraction pattern, a hash or an algebraic term."),
]
_FIGURE_FORMATS = ("svg", "tikz", "pdf", "png")
_Format = Annotated[str | None, format_among(FORMATS)]
_Out = Annotated[str | None, Option(metavar="PATH", help="A file, or a folder for one drawing each.")]
_SELECTION = "method equation ORBITALS tensors integrals catalog"
_OUTPUT = "format out notation letters style mirror labels colour"


@flags("from_", _SELECTION, _OUTPUT, "config max_terms")
def lookup(
    query: _Query = None,
    from_: Annotated[
        Path | None,
        Option(
            "--from",
            metavar="FILE",
            help="A program, a notebook, LaTeX, a tool's output, or one query a line; - is standard input.",
        ),
    ] = None,
    format: _Format = None,
    out: _Out = None,
    **options: Any,
) -> None:
    """Find diagrams in the catalogue. This never routes."""
    whole_method = query is None and from_ is None
    output = Output(chosen_format(format, out, FORMATS), out, pick(DrawingOptions, options), whole_method)
    asked = pick(LookupOptions, options)
    if from_ is None:
        matches = autodiag.lookup(query, **asked)
        output.diagrams(matches.diagrams)
        warn(matches.warnings)
        explain(matches, query, asked)
        raise Exit(0 if matches.diagrams else NO_MATCH)
    if query is not None:
        raise AutoDiagError("give either a query or --from, not both")
    found = autodiag.lookup_lines(file_text(from_), **asked)
    output.lines(found.lines)
    raise Exit(report_file(found, asked))


@flags(_SELECTION, "router seed weights jobs scheduler", _OUTPUT, "config max_terms")
def route(query: _Query = None, format: _Format = None, out: _Out = None, **options: Any) -> None:
    """Route diagrams and report this run. The catalogue keeps those that are new or cheaper."""
    drawing = {name: options.pop(name) for name in DrawingOptions.__annotations__}
    output = Output(chosen_format(format, out, FORMATS), out, drawing, whole_method=query is None)
    diagrams = autodiag.route(query, **options)
    output.diagrams(diagrams)
    if not diagrams:
        asked = pick(LookupOptions, options)
        explain(autodiag.lookup(query, **asked), query, asked)
        raise Exit(NO_MATCH)
    warn(diagrams[0].warnings)


@flags(
    "equation method width height scale formulas format out labels colour style mirror",
    "ORBITALS notation letters integrals catalog jobs config max_terms",
)
def figure(
    subject: Annotated[
        str | None,
        Argument(
            metavar="METHOD_EXPRESSION_OR_QUERY",
            autocompletion=complete_method,
            help="A method, an operator expression, or a diagram's name, pattern, hash or term.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        Option(metavar="NAME", autocompletion=complete_method, help="Keep a query to this method."),
    ] = None,
    width: Annotated[str, Option(metavar="LENGTH", help="Wrap to this width, in cm, mm, in or pt.")] = "17cm",
    height: Annotated[str, Option(metavar="LENGTH", help="Split a pdf or tikz that is taller.")] = "23cm",
    scale: Annotated[float, Option(metavar="FACTOR", help="Enlarge diagrams and type, as for slides.")] = 1.0,
    formulas: Annotated[
        bool, Option("--formulas/--no-formulas", help="Print each under its diagram.")
    ] = True,
    format: Annotated[str | None, format_among(_FIGURE_FORMATS)] = None,
    out: OutFile = None,
    **options: Any,
) -> None:
    """Draw equations as sums of diagrams, for a paper. This routes what the catalogue lacks."""
    from autodiag.atlas.figure import NoMatchError, figure

    format = chosen_format(format, out, _FIGURE_FORMATS)
    try:
        file = figure(
            subject,
            format,
            method=method,
            width=width,
            height=height,
            scale=scale,
            formulas=formulas,
            **options,
        )
    except NoMatchError as error:
        tell(str(error))
        raise Exit(NO_MATCH) from None
    emit(file, out)
