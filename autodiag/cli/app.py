"""The table of commands, and the one place where a failure becomes a message and an exit status."""

from __future__ import annotations

import atexit
import gc
import logging
import os
import re
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from autodiag import __version__
from autodiag.cli import catalog, check, diagrams, publish, theory
from autodiag.cli.console import BAD_INPUT, CLOSED_PIPE, INTERRUPTED, emit, examples, tell
from autodiag.errors import AutoDiagError

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
_NEGATIVE_TERM = re.compile(r"^-(?=[^-].*[ <⟨_^(])")


class _Commands(TyperGroup):
    """Sees a closed pipe and Ctrl-C before typer does, which would end with status 1 or without a word."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # The reader, such as `head`, has all it wants. Python would complain again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(CLOSED_PIPE) from None
        except KeyboardInterrupt:
            tell("Interrupted. Any layouts routed so far are saved.")
            raise typer.Exit(INTERRUPTED) from None


app = typer.Typer(
    cls=_Commands,
    # Plain help: patterns are full of brackets that markup would eat, and it starts faster.
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples(
        "autodiag build-site --open",
        "autodiag equations ccsd --format latex",
        "autodiag lookup ring --out ring.svg",
        "autodiag figure ccsd --equation doubles --out doubles.pdf",
        "autodiag check ccsd notes.tex",
    )
    + "\n\nExit status: 0 done, 1 nothing matched or not right, 2 bad input.",
)


def _show_version(asked: bool) -> None:
    if asked:
        emit(f"autodiag {__version__}\n")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """The atlas of coupled-cluster diagrams: derived, drawn and catalogued."""


app.command("build-site", epilog=publish.BUILD_SITE_EXAMPLES)(publish.build_site)
app.command(epilog=theory.METHODS_EXAMPLES)(theory.methods)
app.command(epilog=theory.EQUATIONS_EXAMPLES)(theory.equations)
app.command(epilog=diagrams.LOOKUP_EXAMPLES)(diagrams.lookup)
app.command(epilog=diagrams.FIGURE_EXAMPLES)(diagrams.figure)
app.command(epilog=check.CHECK_EXAMPLES)(check.check)
app.command(epilog=diagrams.ROUTE_EXAMPLES)(diagrams.route)
app.command(epilog=publish.ANALYSE_EXAMPLES)(publish.analyse)
app.add_typer(catalog.app, name="catalog")


def main() -> None:
    # A short command would spend a fifth of its time searching its imports for garbage, most of it at exit.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    # No command multiplies large matrices, so NumPy's threads would only cost time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    log = logging.getLogger("autodiag")
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())
    try:
        if sys.stdout is None:
            raise AutoDiagError("standard output is closed")
        # A pasted term may start with a minus sign. The parser reads U+2212 alike, and it is no option.
        app([_NEGATIVE_TERM.sub("−", word) for word in sys.argv[1:]], prog_name="autodiag")
    except AutoDiagError as error:
        tell(f"Error: {error}")
    except OSError as error:
        tell(f"Error: {error.strerror or error}" + (f": {error.filename}" if error.filename else ""))
    except MemoryError:
        tell("Error: out of memory")
    sys.exit(BAD_INPUT)
