"""The keywords that several library functions share, and their defaults.

A function takes a group as `**options: Unpack[LookupOptions]`, which type checkers understand, and passes
it on as one value. To add a keyword to all of them, add it to its group here.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Any, ParamSpec, TypedDict, TypeVar, get_args

from autodiag.limits import MAX_TERMS

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class NotationOptions(TypedDict, total=False):
    """How formulas and labels are written: the arguments of `Notation.changed`."""

    notation: str | None
    letters: str | None
    integrals: str | None


class DrawingOptions(TypedDict, total=False):
    """How a diagram looks: arguments of `draw`."""

    labels: bool
    colour: bool
    style: str
    mirror: bool


class OrbitalsOptions(TypedDict, total=False):
    """The `key` of each kind of orbitals."""

    closed_shell: bool


class MethodOptions(OrbitalsOptions, total=False):
    """Which of a method's equations are meant, and where the user's own methods are."""

    equation: str | None
    config: Path | str | None


class ScopeOptions(NotationOptions, MethodOptions, total=False):
    """Which diagrams a query can find, and where their layouts are."""

    method: str | None
    catalog: Path | str
    max_terms: int


class LookupOptions(ScopeOptions, total=False):
    tensors: str | Mapping[str, str] | None


class CheckOptions(NotationOptions, MethodOptions): ...


class ExportOptions(DrawingOptions, NotationOptions): ...


class FigureOptions(ScopeOptions, DrawingOptions): ...


DEFAULTS: dict[str, object] = {
    "labels": True,
    "colour": True,
    "style": "goldstone",
    "mirror": False,
    **dict.fromkeys(OrbitalsOptions.__annotations__, False),
    "catalog": "catalog.db",
    "max_terms": MAX_TERMS,
}
"""The default of every other option is None."""


def pick(group: type, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of one group, as in `draw(term, layout, **pick(DrawingOptions, options))`."""
    return {name: options[name] for name in group.__annotations__}


def with_options(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make `**options: Unpack[Group]` act as if each keyword of the group were written out.

    `help` and `inspect.signature` list them, any other keyword is a `TypeError`, and the function gets all
    of them, with their defaults filled in.
    """
    written = signature(function, eval_str=True)
    *parameters, options = written.parameters.values()
    (group,) = get_args(options.annotation)
    defaults: dict[str, Any] = {name: DEFAULTS.get(name) for name in group.__annotations__}
    for name, annotation in group.__annotations__.items():
        parameters.append(
            Parameter(name, Parameter.KEYWORD_ONLY, default=defaults[name], annotation=annotation)
        )
    known = {parameter.name for parameter in parameters}

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords:
            if name not in known:
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
        return function(*arguments, **(defaults | keywords))

    declare(call, parameters, written.return_annotation)
    return call


def declare(function: Any, parameters: list[Parameter], returns: object = None) -> None:
    """Set what `inspect.signature` and `typing.get_type_hints` report for a function."""
    function.__signature__ = Signature(parameters, return_annotation=returns)
    function.__annotations__ = {each.name: each.annotation for each in parameters} | {"return": returns}
