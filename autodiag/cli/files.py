"""`autodiag lookup --from`: reads the file, and reports what became of each of its terms."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from typer import Exit

import autodiag
from autodiag.cli.advice import Asked, explanation
from autodiag.cli.console import BAD_INPUT, NO_MATCH, tell
from autodiag.cli.output import Output
from autodiag.errors import AutoDiagError, LimitError
from autodiag.prose import counted

if TYPE_CHECKING:
    from autodiag import LineMatches

MAX_FILE_BYTES = 50_000_000

_IN_FULL = 3
"""So many messages of one kind are printed before the rest are summed up."""
_MOST_RANGES = 120
_PARTICULARS = re.compile(r"\S*[0-9_.(<]\S*|\b[A-Za-z]'*(?!\w)|(?<=tensor )\w+|^\w+(?= (?:is|was) )|\n.*")


def lookup_file(source: Path, output: Output, asked: Asked) -> None:
    found = autodiag.lookup_lines(file_text(source), **asked)
    output.lines(found.lines)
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
    raise Exit(0 if matched else BAD_INPUT if is_refused else NO_MATCH)


def file_text(source: Path) -> str:
    """The text of a file; `-` is standard input."""
    from autodiag.textfile import decode, read_text

    if str(source) != "-":
        return read_text(source, max_bytes=MAX_FILE_BYTES)
    if sys.stdin is None:
        raise AutoDiagError("standard input is closed")
    data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"standard input is past the limit of {MAX_FILE_BYTES:,} bytes")
    return decode(data, "standard input")


def _explanations(lines: Iterable[LineMatches], asked: Asked) -> Iterator[tuple[int, str]]:
    """For each term that lacks a diagram, or the layout of one."""
    for line in lines:
        if line.reason and not asked["method"]:
            yield line.number, f"The catalogue has no diagram for it: {line.reason}."
        elif line.missing[1:] and (line.warnings or "=" in line.query):
            # Out of its file such a term is no query, so each diagram is named by its pattern.
            for topology in line.missing:
                yield line.number, explanation(autodiag.Matches(line.diagrams, (topology,)), None, asked)
        elif line.missing or not line.diagrams:
            yield line.number, explanation(line, line.query, asked)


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
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] + 1 == number:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    shown = ", ".join(
        str(first) if first == last else f"{first}-{last}" for first, last in runs[:_MOST_RANGES]
    )
    return f"{counted(len(numbers), 'more line')}: {shown}{' and so on' * (len(runs) > _MOST_RANGES)}"
