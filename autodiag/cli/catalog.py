"""`autodiag catalog check`, `stats` and `merge`."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import autodiag
from autodiag.cli.console import emit, examples
from autodiag.cli.options import CatalogPath, Listing
from autodiag.errors import AutoDiagError
from autodiag.prose import counted

app = Typer(
    help="Check a catalogue, sum it up, or merge another into it.",
    no_args_is_help=True,
    epilog=examples("autodiag catalog check", "autodiag catalog stats", "autodiag catalog merge other.db"),
)

_Existing = Annotated[
    Path | None,
    Option(metavar="FILE", help="The catalogue.  [default: catalog.db, or else the packaged one]"),
]


@app.command(epilog=examples("autodiag catalog check", "autodiag catalog check --catalog other.db"))
def check(catalog: _Existing = None) -> None:
    """Verify the file and every layout in it. Exits with status 2 if anything is wrong."""
    report = autodiag.check_catalog(catalog)
    emit("".join(f"{hash_}  {reason}\n" for hash_, reason in report.misfits.items()))
    if report.misfits:
        raise AutoDiagError(
            f"{report.path} holds {counted(len(report.misfits), 'misfit')} beside "
            f"{counted(report.sound, 'sound layout')}; `build-site` or `route HASH` replaces them"
        )
    emit(f"{report.path}: ok, {counted(report.sound, 'layout')}\n")


@app.command(epilog=examples("autodiag catalog stats", "autodiag catalog stats --format json"))
def stats(catalog: _Existing = None, format: Listing = "text") -> None:
    """Count the diagrams, routers, loops and crossings."""
    figures = asdict(autodiag.catalog_stats(catalog))
    if format == "json":
        emit(json.dumps(figures, default=str, indent=2) + "\n")
        return
    figures["routers"] = ", ".join(f"{name} {count}" for name, count in figures["routers"].items()) or "none"
    emit("".join(f"{name.replace('_', ' '):19}{value}\n" for name, value in figures.items()))


@app.command(epilog=examples("autodiag catalog merge other.db", "autodiag catalog merge a.db --catalog b.db"))
def merge(
    source: Annotated[Path, Argument(metavar="SOURCE", help="The catalogue to take from; it is only read.")],
    catalog: CatalogPath = Path("catalog.db"),
) -> None:
    """Take another catalogue's layouts where they are new or cheaper."""
    saved = autodiag.merge_catalog(source, catalog)
    emit(f"{catalog}: {saved.added} added, {saved.replaced} replaced, {saved.kept} kept\n")
