"""`autodiag figure`."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Argument, Exit, Option

from autodiag.cli.console import NO_MATCH, emit, examples, tell
from autodiag.cli.options import OutFile, chosen_format, complete_method, flags, format_among

_FORMATS = ("svg", "tikz", "pdf", "png")

FIGURE_EXAMPLES = examples(
    "autodiag figure ccsd --equation doubles --out doubles.pdf",
    "autodiag figure ccsd --equation singles --width 8.5cm --out singles.tex",
    "autodiag figure mp3 --style hugenholtz --no-colour --out mp3.svg",
    "autodiag figure ring --scale 2 --out ring.png",
)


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
    format: Annotated[str | None, format_among(_FORMATS)] = None,
    out: OutFile = None,
    **options: Any,
) -> None:
    """Draw equations as sums of diagrams, for a paper. This routes what the catalogue lacks."""
    from autodiag.atlas.figure import NoMatchError, figure

    format = chosen_format(format, out, _FORMATS)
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
