"""Name the diagrams that are wrong in someone's equations or program."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from autodiag.atlas.methods import configured_notation, narrowed
from autodiag.atlas.options import CheckOptions, MethodOptions, NotationOptions, pick, with_options
from autodiag.checking.calling.check import check_function
from autodiag.checking.calling.user_code import name_of
from autodiag.checking.files.input_file import encoded, input_arrays
from autodiag.checking.files.result_file import check_files
from autodiag.checking.fitting.notes import with_phases
from autodiag.checking.fitting.target import MAX_TERMS, Target
from autodiag.checking.report import Report
from autodiag.diagram.orbitals import ORBITALS, SPIN_ORBITALS, Orbitals, chosen_orbitals
from autodiag.errors import AutoDiagError, check_choice
from autodiag.notation.notation import TEXTBOOK
from autodiag.query.terms.factors import tensor_names
from autodiag.textfile import read_text
from autodiag.theory.config import Config, read_config
from autodiag.theory.methods import derive
from autodiag.theory.model import Method

FORMATS = ("text", "json", "html")
MAX_TEXT_BYTES = 5_000_000
_FILE_NAME = re.compile(r"[^\n{}<>⟨|*=]*\.\w+")


@with_options
def check(
    method: str,
    subject: Callable[..., Any] | os.PathLike[str] | str | None = None,
    *,
    inputs: Path | str | None = None,
    result: Path | str | None = None,
    canonical: bool = False,
    tensors: Mapping[str, str] | str | None = None,
    **options: Unpack[CheckOptions],
) -> Report:
    """Compare someone's equations with those of a method or an operator expression, diagram by diagram.

    `subject` is a Python function, which is called; or a file of equations or their text, which is only
    read. Without one, `result` is the file that a program made of the `inputs` from `write_inputs`.
    `canonical` allows terms in off-diagonal f to be left out. The report is true if all is right.
    """
    if (subject is None) == (inputs is None and result is None) or (inputs is None) != (result is None):
        raise AutoDiagError(
            "give one thing to check: a function, a file of equations, or inputs and a result"
        )
    settings, equation = read_config(options["config"]), options["equation"]
    shown = configured_notation(settings, TEXTBOOK).changed(**pick(NotationOptions, options))
    integrals = options["integrals"] and shown.integrals
    true = _derived(method, settings, chosen_orbitals(options))
    if inputs is not None and result is not None:
        found = check_files(_one_target(true, equation, canonical), Path(inputs), Path(result), integrals)
        return Report(true.title, str(result), tuple(with_phases([found], true)), notation=shown)
    against = _checker(subject, tensor_names(tensors), integrals, options["letters"] or settings.letters)
    report = against(_targets(true, equation, canonical))
    report = replace(report, equations=tuple(with_phases(report.equations, true)))
    # Equations in other orbitals look alike, and each is far off as the other.
    for orbitals in ORBITALS if _is_far_off(report) else ():
        if orbitals is not true.orbitals:
            with suppress(AutoDiagError):
                other = _derived(true.spin_orbital or method, settings, orbitals)
                targets = [replace(target, thorough=False) for target in _targets(other, equation, canonical)]
                if not any(target.is_large for target in targets) and not _is_far_off(against(targets)):
                    report = replace(report, notes=(*report.notes, _looks_like(orbitals, true)))
    return replace(report, notation=shown)


def assert_right(method: str, subject: Callable[..., Any] | os.PathLike[str] | str, **options: Any) -> None:
    """For a test suite: `check`, and raise `AssertionError` with the report unless all is right."""
    __tracebackhide__ = True  # pytest then points at the caller
    if not (report := check(method, subject, **options)):
        raise AssertionError(f"{report.subject} is not {report.method}\n{report}")


@with_options
def write_inputs(
    method: str,
    path: Path | str,
    *,
    canonical: bool = False,
    integrals: str | None = None,
    **options: Unpack[MethodOptions],
) -> str:
    """Write random inputs for one equation, as `.npz` or else as text. Returns what to compute from them."""
    from autodiag.atlas.export import write_file

    true = _derived(method, read_config(options["config"]), chosen_orbitals(options))
    target = _one_target(true, options["equation"], canonical)
    arrays, task = input_arrays(target, integrals and TEXTBOOK.changed(integrals=integrals).integrals)
    write_file(Path(path), encoded(arrays, Path(path)))
    return task


def format_report(report: Report, format: str = "text", *, catalog: Path | str = "catalog.db") -> str:
    """A report as `text`, as `json`, or as one `html` page with the drawings. The catalogue is only read."""
    check_choice(format, FORMATS, "format")
    if format == "html":
        from autodiag.atlas.check_page import report_html

        return report_html(report, Path(catalog))
    return (json.dumps(report.to_json(), indent=1) if format == "json" else str(report)) + "\n"


def _derived(method: str, config: Config, orbitals: Orbitals) -> Method:
    return derive(method, config, MAX_TERMS, orbitals=orbitals, limit_of="a check")


def _checker(
    subject: object, tensors: Mapping[str, str], integrals: str | None, letters: str | None
) -> Callable[[list[Target]], Report]:
    if callable(subject):
        return lambda targets: Report(
            targets[0].method.title,
            name_of(subject),
            tuple(check_function(subject, targets, tensors, integrals)),
        )
    if not isinstance(subject, str | os.PathLike):
        raise AutoDiagError(f"cannot check a {type(subject).__name__}; give a function, a path or text")
    from autodiag.checking.text.check import check_text

    if isinstance(subject, str) and not (_FILE_NAME.fullmatch(subject) or os.path.isfile(subject)):
        name, text = "the text", subject
    else:
        name, text = os.fspath(subject), read_text(Path(subject), max_bytes=MAX_TEXT_BYTES)
    return lambda targets: check_text(text, name, targets, tensors, integrals, letters)


def _targets(method: Method, equation: str | None, canonical: bool) -> list[Target]:
    chosen = narrowed(method, equation).equations
    targets = [Target(method, each, canonical) for each in chosen if each.terms]
    if not targets:
        raise AutoDiagError(f"{method.title} has no diagrams to check against. {chosen[0].note}".strip())
    return targets


def _one_target(method: Method, equation: str | None, canonical: bool) -> Target:
    target, *others = _targets(method, equation, canonical)
    if others:
        names = ", ".join(each.name for each in method.equations)
        raise AutoDiagError(f"say with --equation which equation the program computes: {names}")
    target.require_within_limits()
    return target


def _is_far_off(report: Report) -> bool:
    confirmed = sum(each.confirmed for each in report.equations)
    return not report.right and 2 * confirmed <= sum(each.diagrams for each in report.equations)


def _looks_like(orbitals: Orbitals, method: Method) -> str:
    """The note that a subject fits the method in other orbitals, and how to ask for those."""
    if orbitals is SPIN_ORBITALS:
        advice = f"try {method.spin_orbital or 'that form'}"
    else:
        advice = f"try {method.name}{orbitals.suffix}, or " if method.name != "expression" else ""
        advice += f"add --{orbitals.name}"
    return f"These look like {orbitals.name} equations: {advice}."
