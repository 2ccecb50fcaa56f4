"""Methods and their equations, by name, with the user's configuration applied."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from autodiag.atlas.options import MethodOptions, with_options
from autodiag.diagram.orbitals import chosen_orbitals
from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_TERMS
from autodiag.prose import folded
from autodiag.theory.config import Config, located, read_config
from autodiag.theory.methods import DEFAULT_METHODS, derive, describe
from autodiag.theory.model import Method

if TYPE_CHECKING:
    from autodiag.notation.notation import Notation


@dataclass(frozen=True)
class MethodSummary:
    """What is known of a method without deriving it."""

    name: str
    title: str
    family: str
    description: str


def methods(*, config: Path | str | None = None) -> list[MethodSummary]:
    """The default methods, then the others that the configuration names or defines."""
    settings = read_config(config)
    described = [describe(name, settings) for name in method_names(settings)]
    return list(dict.fromkeys(MethodSummary(d.name, d.title, d.family, d.description) for d in described))


@with_options
def equations(method: str, *, max_terms: int = MAX_TERMS, **options: Unpack[MethodOptions]) -> Method:
    """Derive a method, given its name or an operator expression such as `<2| H exp(T2) |0>_c`.

    `equation` keeps the equation of that name alone, and `closed_shell` spin-adapts the equations.
    """
    whole = derive(method, read_config(options["config"]), max_terms, orbitals=chosen_orbitals(options))
    return narrowed(whole, options["equation"])


def narrowed(method: Method, equation: str | None) -> Method:
    """The method with one of its equations, which its description then says; for None, with all."""
    if equation is None:
        return method
    kept = [e for e in method.equations if e.name == equation]
    kept = kept or [e for e in method.equations if folded(e.name) == folded(equation)]
    if len(kept) != 1:
        names = ", ".join(e.name for e in method.equations)
        raise AutoDiagError(f"{method.title} has no equation {equation!r}; choose from {names}")
    if len(method.equations) == 1:
        return method
    remark = f"Only one of its {len(method.equations)} equations is shown: {kept[0].name}."
    return replace(method, equations=tuple(kept), description=f"{method.description} {remark}".strip())


def configured_notation(config: Config, default: Notation) -> Notation:
    """A command's default notation, with what the configuration says of it."""
    with located("the configuration"):
        return default.changed(config.notation, config.letters)


def method_names(config: Config) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*DEFAULT_METHODS, *config.methods, *config.definitions]))
