"""The options that several commands share, each declared once, and the decorator that adds them to one."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

from typer import CallbackParam, Option

from autodiag.atlas import options as library
from autodiag.cli.console import tell
from autodiag.diagram.orbitals import OTHER_ORBITALS
from autodiag.errors import AutoDiagError

_SUFFIXES = {
    ".txt": ("text",),
    ".json": ("json",),
    ".tex": ("latex", "tikz"),
    ".tikz": ("tikz",),
    ".py": ("numpy",),
    ".svg": ("svg",),
    ".png": ("png",),
    ".pdf": ("pdf",),
    ".html": ("html",),
    ".htm": ("html",),
    # No command writes these, and text under such a name would pass for a broken file.
    **dict.fromkeys([".bmp", ".emf", ".eps", ".gif", ".jpeg", ".jpg", ".ps", ".svgz", ".tif", ".tiff"], ()),
    **dict.fromkeys([".doc", ".docx", ".ipynb", ".odt", ".pptx", ".webp", ".wmf", ".xlsx", ".zip"], ()),
}
"""The formats that each suffix of --out can mean."""


def one_of(*choices: str, help: str) -> Any:
    """An option that takes one of a few words, completes them, and lists them for any other."""

    def complete(incomplete: str) -> list[str]:
        return [choice for choice in choices if choice.startswith(incomplete)]

    def check(param: CallbackParam, value: str | None) -> str | None:
        if value is not None and value.lower() not in choices:
            raise AutoDiagError(f"unknown {param.opts[0]} {value!r}; choose from {', '.join(choices)}")
        return value and value.lower()

    return Option(metavar="|".join(choices), autocompletion=complete, callback=check, help=help)


def format_among(formats: Sequence[str]) -> Any:
    """The --format of a command that has --out. `chosen_format` settles it."""
    return one_of(*formats, help=f"What to write.  [default: by the suffix of --out, or {formats[0]}]")


def chosen_format(format: str | None, out: Path | str | None, formats: Sequence[str]) -> str:
    """The format that --format names, or else the suffix of --out implies, or else the first."""
    if out is None and format in ("png", "pdf") and sys.stdout.isatty():
        raise AutoDiagError(f"{format} is not text; name a file with --out, or redirect the output")
    is_file = out is not None and not os.path.isdir(out) and not str(out).endswith(("/", os.sep))
    suffix = Path(out or "").suffix.lower() if is_file else ""
    if suffix not in _SUFFIXES:
        return format or formats[0]
    implied = [name for name in _SUFFIXES[suffix] if name in formats]
    if format is None and not implied:
        raise AutoDiagError(
            f"{out}: this command writes no {suffix} files; its formats are {', '.join(formats)}"
        )
    if format is not None and format not in implied:
        tell(f"Warning: {out} ends in {suffix}, but is written as {format}, which --format asks for.")
    return format or implied[0]


def complete_method(incomplete: str) -> list[str]:
    from autodiag.theory.methods import DEFAULT_METHODS

    return [name for name in DEFAULT_METHODS if name.startswith(incomplete.lower())]


def _complete_router(incomplete: str) -> list[str]:
    from autodiag.routing.routers import ROUTERS

    return [name for name in ROUTERS if name.startswith(incomplete)]


CatalogPath = Annotated[
    Path,
    Option(
        metavar="FILE", help="The catalogue of layouts. One that does not exist starts as the packaged one."
    ),
]
Listing = Annotated[str, one_of("text", "json", help="How to print them.")]
OutFile = Annotated[Path | None, Option(metavar="FILE", help="Write here, not to standard output.")]
Weights = Annotated[
    str, one_of("full", "paper", help="Every cost term, or the paper's terms and weights alone.")
]

_SHARED = {
    "catalog": CatalogPath,
    **{each.key: Annotated[bool, Option(f"--{each.name}", help=each.flag_help)] for each in OTHER_ORBITALS},
    "colour": Annotated[
        bool, Option("--colour/--no-colour", "--color/--no-color", help="Or black and white.")
    ],
    "config": Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Your own methods and site settings.  [default: autodiag.toml, if there is one]",
        ),
    ],
    "equation": Annotated[
        str | None,
        Option(metavar="NAME", help="One equation of the method, such as doubles.  [default: all]"),
    ],
    "integrals": Annotated[
        str | None,
        one_of("physicists", "chemists", help="The order of two-electron integrals: <pq|rs> or (pq|rs)."),
    ],
    "jobs": Annotated[
        int | None, Option(metavar="N", help="Processes that route.  [default: one for each core]")
    ],
    "labels": Annotated[bool, Option("--labels/--no-labels", help="Name the lines of a drawing.")],
    "letters": Annotated[
        str | None,
        Option(
            metavar="ab,ij,cd,kl",
            help="The letters of external particles, external holes, summed particles and summed holes.",
        ),
    ],
    "max_terms": Annotated[
        int, Option(metavar="N", min=1, help="Refuse a method with more terms than this.")
    ],
    "method": Annotated[
        str | None,
        Option(
            metavar="NAME",
            autocompletion=complete_method,
            help="Keep the diagrams of this method; without a query, take them all.",
        ),
    ],
    "mirror": Annotated[bool, Option("--mirror", help="Flip each drawing left to right.")],
    "notation": Annotated[
        str | None,
        one_of("textbook", "paper", help="Formulas as <kb||cj> t_{ik}^{ac}, or as v^{iB}_{aJ} t^{Aa}_{Ii}."),
    ],
    "router": Annotated[
        str,
        Option(
            metavar="NAME", autocompletion=_complete_router, help="fast, or genetic for the paper's search."
        ),
    ],
    "scheduler": Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Route on the Dask cluster at this address, not on this machine."),
    ],
    "seed": Annotated[int, Option(metavar="N", help="One seed gives one result, for any --jobs.")],
    "style": Annotated[
        str, one_of("goldstone", "hugenholtz", help="Each operator as a line, or as one dot.")
    ],
    "tensors": Annotated[
        str | None,
        Option(metavar="NAME=TENSOR,...", help="What your own names stand for, such as MO=v,C2=t."),
    ],
    "weights": Weights,
}
"""By the library's keyword, which with hyphens is the flag."""
DEFAULTS = library.DEFAULTS | {"catalog": Path("catalog.db"), "router": "fast", "seed": 0, "weights": "full"}


def flags(*lines: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the options with these names, in this order in --help, after its arguments.

    For `@flags("out catalog config")`, `def command(out: OutFile = None, **options)` gets `catalog` and
    `config` in `options`, ready to be passed to the library. ORBITALS stands for each orbitals' flag.
    """
    names = " ".join(lines).replace("ORBITALS", " ".join(library.OrbitalsOptions.__annotations__)).split()

    def add(command: Callable[..., None]) -> Callable[..., None]:
        *own, _ = signature(command, eval_str=True).parameters.values()
        known = {each.name: each.replace(kind=Parameter.KEYWORD_ONLY) for each in own}
        arguments = [name for name in known if name not in names]
        for name in set(names) - set(known):
            known[name] = Parameter(
                name, Parameter.KEYWORD_ONLY, default=DEFAULTS.get(name), annotation=_SHARED[name]
            )
        library.declare(command, [known[name] for name in arguments + names])
        return command

    return add
