"""What a look-up says beside its answer: what was guessed, what is missing, and why nothing matches."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import autodiag
from autodiag.atlas.options import OrbitalsOptions
from autodiag.cli.console import BAD_INPUT, NO_MATCH, tell
from autodiag.cli.options import DEFAULTS
from autodiag.errors import LimitError
from autodiag.prose import counted, ranges

if TYPE_CHECKING:
    from autodiag import LineMatches, Matches, TextMatches

Asked = Mapping[str, Any]
"""The `LookupOptions` of a command."""
_ORBITALS = OrbitalsOptions.__annotations__
_SELECTING = ("method", "equation", *_ORBITALS, "tensors", "integrals", "catalog", "config", "max_terms")
"""Those that decide which diagrams a query finds."""

_IN_FULL = 3
"""So many messages of one kind are printed before the rest are summed up."""
_MOST_RANGES = 120
_PARTICULARS = re.compile(r"\S*[0-9_.(<]\S*|\b[A-Za-z]'*(?!\w)|(?<=tensor )\w+|^\w+(?= (?:is|was) )|\n.*")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def explain(matches: Matches, query: str | None, asked: Asked) -> None:
    if matches.missing or not matches.diagrams:
        tell(_explanation(matches, query, asked))


def _explanation(matches: Matches, query: str | None, asked: Asked) -> str:
    """What the catalogue lacks and how to add it, or else that nothing matches."""
    missing = matches.missing
    if not missing:
        return _no_match(asked, matches.reason)
    target = missing[0].pattern if len(missing) == 1 else query
    lacking = counted(len(missing), "more valid diagram" if matches.diagrams else "valid diagram")
    command = shlex.join(["autodiag", "route", *([target] if target else []), *_flags(asked)])
    return f"The catalogue lacks {lacking}. To add {'it' if len(missing) == 1 else 'them'}:\n  {command}"


def _flags(asked: Asked) -> list[str]:
    """The options that `route` needs to see the same diagrams and the same catalogue."""
    words = []
    for name in _SELECTING:
        if (value := asked[name]) and value != DEFAULTS.get(name):
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
    return words


def _no_match(asked: Asked, reason: str | None) -> str:
    if asked["method"]:
        where = f" in its equation {asked['equation']}" if asked["equation"] else ""
        return f"No diagram of {asked['method']} matches{where}{f': {reason}' if reason else ''}."
    return "No diagram matches. For a hash that the catalogue lacks, name its method with --method."


def report_file(found: TextMatches, asked: Asked) -> int:
    """Say what became of each term of a file, and return the exit status."""
    matched = [line for line in found.lines if line.diagrams]
    messages = [(line.number, f"warning: {warning}") for line in found.lines for warning in line.warnings]
    messages += [(number, str(fault)) for number, fault in found.faults]
    messages += _explanations(found.lines, asked)
    for message in _summed_up(messages):
        tell(message)
    if warned := sum(bool(line.warnings) for line in matched):
        tell(f"Read {counted(warned, 'matched term')} with a warning.")
    if found.faults:
        tell(f"Left out {counted(len(found.faults), 'term')}, for the causes above.")
    if matched:
        tell(
            "This matches shapes only. `autodiag check` compares signs and factors, and finds missing terms."
        )
    passed_over = counted(found.passed_over, "line")
    terms = counted(len(found.lines), "term")
    tell(f"Matched {len(matched)} of {terms}; passed over {passed_over} without one.")
    is_refused = any(isinstance(fault, LimitError) for _, fault in found.faults)
    return 0 if matched else BAD_INPUT if is_refused else NO_MATCH


def _explanations(lines: Iterable[LineMatches], asked: Asked) -> Iterator[tuple[int, str]]:
    """For each term that lacks a diagram, or the layout of one."""
    for line in lines:
        if line.reason and not asked["method"]:
            yield line.number, f"The catalogue has no diagram for it: {line.reason}."
        elif line.missing[1:] and (line.warnings or "=" in line.query):
            # Out of its file such a term is no query, so each diagram is named by its pattern.
            for topology in line.missing:
                yield line.number, _explanation(autodiag.Matches(line.diagrams, (topology,)), None, asked)
        elif line.missing or not line.diagrams:
            yield line.number, _explanation(line, line.query, asked)


def _summed_up(messages: Iterable[tuple[int, str]]) -> Iterator[str]:
    """By line. A message that repeats, or differs only in its names, gives way to a list of its lines."""
    lines: dict[str, list[int]] = {}
    for number, message in messages:
        lines.setdefault(message, []).append(number)
    kinds: dict[str, list[str]] = {}
    for message in lines:
        kinds.setdefault(_PARTICULARS.sub("", message), []).append(message)
    report = []
    for alike in kinds.values():
        shown = alike if sum(len(lines[message]) for message in alike) <= 4 * _IN_FULL else alike[:_IN_FULL]
        for message in shown:
            numbers = sorted(set(lines[message]))
            if len(numbers) <= _IN_FULL:
                report += [(number, f"line {number}: {message}") for number in numbers]
            else:
                report.append(
                    (numbers[0], f"line {numbers[0]}: {message}\n  The same on {_listed(numbers[1:])}.")
                )
        if rest := sorted({number for message in alike[len(shown) :] for number in lines[message]}):
            report[-1] = report[-1][0], f"{report[-1][1]}\n  The like on {_listed(rest)}."
    return (message for _, message in sorted(report, key=lambda entry: entry[0]))


def _listed(numbers: list[int]) -> str:
    """Such as "4 more lines: 3, 7-9"."""
    runs = ranges(numbers)
    shown = ", ".join(runs[:_MOST_RANGES])
    return f"{counted(len(numbers), 'more line')}: {shown}{' and so on' * (len(runs) > _MOST_RANGES)}"
