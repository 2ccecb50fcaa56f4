"""`autodiag methods` and `autodiag equations`."""

from __future__ import annotations

from dataclasses import asdict
from typing import Annotated, Any

from typer import Argument

import autodiag
from autodiag.atlas.options import NotationOptions
from autodiag.cli.console import emit, examples, json_list, tell
from autodiag.cli.options import Listing, OutFile, chosen_format, complete_method, flags, format_among

_FORMATS = ("text", "latex", "json", "numpy")

METHODS_EXAMPLES = examples("autodiag methods", "autodiag methods --format json")
EQUATIONS_EXAMPLES = examples(
    "autodiag equations ccsd",
    "autodiag equations ccsd --equation doubles --notation textbook",
    "autodiag equations ccsd-closed-shell --out rccsd.py",
    "autodiag equations '<2| H exp(T1+T2) |0>_c' --format latex",
)


@flags("format config")
def methods(format: Listing = "text", **options: Any) -> None:
    """List the default methods, and your own."""
    known = autodiag.methods(**options)
    if format == "json":
        emit(json_list([asdict(method) for method in known]))
        return
    width = max(len(method.name) for method in known)
    families: dict[str, str] = {}
    for method in known:
        families.setdefault(method.family, f"{method.family}\n")
        families[method.family] += f"  {method.name:{width}}  {method.title}\n"
    emit("\n".join(families.values()))
    tell("\nNames follow rules, so others work too: ccsdtqp, eom-ip-ccsdt, hbar-ccsd-closed-shell.")


@flags("format equation ORBITALS notation letters integrals out config max_terms")
def equations(
    method: Annotated[
        str,
        Argument(
            metavar="METHOD_OR_EXPRESSION",
            autocompletion=complete_method,
            help="A method's name, or an operator expression.",
        ),
    ],
    format: Annotated[str | None, format_among(_FORMATS)] = None,
    out: OutFile = None,
    **options: Any,
) -> None:
    """Derive a method's equations. This never routes."""
    from autodiag.atlas.methods import configured_notation
    from autodiag.notation.notation import PAPER
    from autodiag.theory.config import read_config

    format = chosen_format(format, out, _FORMATS)
    written = {name: options.pop(name) for name in NotationOptions.__annotations__}
    notation = configured_notation(read_config(options["config"]), PAPER).changed(**written)
    emit(autodiag.format_method(autodiag.equations(method, **options), format, notation=notation), out)
