"""`autodiag check`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from autodiag.atlas.options import MethodOptions, pick
from autodiag.cli.console import emit, examples, file_text, tell
from autodiag.cli.options import OutFile, chosen_format, complete_method, flags, format_among
from autodiag.errors import AutoDiagError

NOT_RIGHT = 1
_FORMATS = ("text", "json", "html")
CHECK_EXAMPLES = (
    examples(
        "autodiag check ccsd notes.tex",
        "autodiag check ccsd ccsd.py --out report.html",
        "autodiag check ccsd --call ccsd.py:doubles --equation doubles",
        "autodiag check ccsd --equation doubles --write-inputs in.txt",
        "autodiag check ccsd --equation doubles --inputs in.txt --result out.txt",
    )
    + "\n\nExit status: 0 right, 1 not right, 2 bad input."
)


@flags(
    "call write_inputs inputs result equation canonical ORBITALS tensors integrals",
    "format out notation letters catalog config",
)
def check(
    method: Annotated[
        str,
        Argument(
            metavar="METHOD_OR_EXPRESSION",
            autocompletion=complete_method,
            help="What the equations should be: a method's name, or an operator expression.",
        ),
    ],
    file: Annotated[
        Path | None,
        Argument(
            metavar="[FILE]",
            help="Printed equations or code, which is read and never run; - is standard input.",
        ),
    ] = None,
    call: Annotated[
        str | None, Option(metavar="FILE.py:FUNCTION", help="Run this Python function on random inputs.")
    ] = None,
    write_inputs: Annotated[
        Path | None, Option(metavar="PATH", help="Write random inputs for a program: .npz, or else text.")
    ] = None,
    inputs: Annotated[
        Path | None, Option(metavar="PATH", help="The inputs that the program was given.")
    ] = None,
    result: Annotated[
        Path | None, Option(metavar="PATH", help="What it made of them: .npy, .npz or text.")
    ] = None,
    canonical: Annotated[
        bool, Option("--canonical", help="Allow terms in f_{ia} and other off-diagonal f to be left out.")
    ] = False,
    format: Annotated[str | None, format_among(_FORMATS)] = None,
    out: OutFile = None,
    **options: Any,
) -> None:
    """Name the diagrams that are wrong in your equations or your program."""
    from autodiag.atlas import check as library
    from autodiag.checking.calling.user_code import load_function

    given = [each for each in (file, call, write_inputs, inputs or result) if each is not None]
    if len(given) != 1 or (inputs is None) != (result is None):
        raise AutoDiagError(
            "give one of: a FILE; --call FILE.py:FUNCTION; --write-inputs; --inputs with --result"
        )
    if out is not None and any(
        _is_same(out, path) for path in (file, inputs, result, call and call.rpartition(":")[0])
    ):
        raise AutoDiagError(f"--out would replace {out}, which is being checked")
    if write_inputs is not None:
        used = pick(MethodOptions, options) | {"integrals": options["integrals"]}
        task = library.write_inputs(method, write_inputs, canonical=canonical, **used)
        tell(
            f"Wrote {write_inputs}. {task}\nThen run this command with --inputs {write_inputs} --result FILE."
        )
        return
    format = chosen_format(format, out, _FORMATS)
    # With a line end, so that the text of standard input cannot pass for the name of a file.
    subject = file_text(file) + "\n" if file == Path("-") else file
    catalog = options.pop("catalog")
    with _output_as_messages():
        checked = load_function(call) if call is not None else subject
        report = library.check(method, checked, inputs=inputs, result=result, canonical=canonical, **options)
    emit(library.format_report(report, format, catalog=catalog), out)
    if not report.right:
        raise Exit(NOT_RIGHT)


def _is_same(one: Path, other: Path | str | None) -> bool:
    return bool(other) and one.exists() and Path(other or "").exists() and one.samefile(other or "")


@contextmanager
def _output_as_messages() -> Iterator[None]:
    """What a user's code prints, from Python or from a library, must not get into the report."""
    home, saved = os.getcwd(), os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
        os.chdir(home)
