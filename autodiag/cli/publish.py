"""`autodiag build-site` and `autodiag analyse`: the commands that fill a folder."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import autodiag
from autodiag.cli.console import emit, examples, tell
from autodiag.cli.options import Weights, complete_method, flags
from autodiag.prose import counted

BUILD_SITE_EXAMPLES = examples(
    "autodiag build-site --open",
    "autodiag build-site --method ccd --method ccsd --out lecture",
    "autodiag build-site --method ccsd --reroute --router genetic",
)
ANALYSE_EXAMPLES = examples("autodiag analyse", "autodiag analyse '<2| V T2 (1-2:ph)' --seeds 3 --sample 5")


@flags(
    "method out catalog config notation letters integrals",
    "router reroute jobs scheduler base_url max_terms open_",
)
def build_site(
    method: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            autocompletion=complete_method,
            help="A method to publish; repeat it for more.  [default: the configured methods, or all]",
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="FOLDER", help="Where the site goes.")] = Path("site"),
    reroute: Annotated[
        bool, Option("--reroute", help="Route every diagram again, and keep the cheaper layout.")
    ] = False,
    base_url: Annotated[
        str | None, Option(metavar="URL", help="The site's public address, for the sitemap and citations.")
    ] = None,
    open_: Annotated[bool, Option("--open", help="Show the finished site in a browser.")] = False,
    **options: Any,
) -> None:
    """Write the static website. Routes only what the catalogue lacks."""
    report = autodiag.build_site(method or (), out=out, reroute=reroute, base_url=base_url, **options)
    contents = f"{counted(report.methods, 'method')} and {counted(report.diagrams, 'diagram')}"
    tell(f"Built {counted(report.pages, 'page')}: {contents}.")
    emit(f"{report.index}\n")
    if open_:
        import webbrowser

        if not webbrowser.open(report.index.resolve().as_uri()):
            tell(f"No browser was found; open {report.index} in one.")


@flags("out seed seeds sample weights jobs")
def analyse(
    query: Annotated[
        str | None, Argument(metavar="QUERY", help="The diagram to study.  [default: one like the paper's]")
    ] = None,
    out: Annotated[Path, Option(metavar="FOLDER", help="Where the plots and tables go.")] = Path("analysis"),
    seeds: Annotated[int, Option(metavar="N", min=1, help="Runs of that diagram, to compare seeds.")] = 5,
    sample: Annotated[int, Option(metavar="N", min=1, help="Diagrams in the timing study.")] = 30,
    weights: Weights = "paper",
    **options: Any,
) -> None:
    """Repeat the paper's studies of its router. Writes plots and CSV, and needs the 'plots' extra."""
    written = autodiag.analyse(query, out=out, seeds=seeds, sample=sample, weights=weights, **options)
    emit("".join(f"{path}\n" for path in written))
