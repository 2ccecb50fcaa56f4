"""How `lookup` and `route` hand over diagrams: as a listing, as drawings or as a booklet."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Any

import autodiag
from autodiag.cli.console import emit, json_list, tell
from autodiag.errors import AutoDiagError
from autodiag.prose import counted

if TYPE_CHECKING:
    from autodiag import Diagram, LineMatches

FORMATS = ("text", "json", "svg", "tikz", "png", "pdf")


@dataclass(frozen=True)
class Output:
    """What was asked for on the command line."""

    format: str
    out: str | None
    drawing: Mapping[str, Any]
    """The `DrawingOptions`."""
    whole_method: bool

    def diagrams(self, diagrams: Sequence[Diagram]) -> None:
        if self.format == "json":
            emit(json_list([diagram.to_json() for diagram in diagrams]), self.out)
        elif not diagrams:
            return
        elif self.format == "text":
            emit(self._notice(diagrams) + "\n".join(map(_entry, diagrams)), self.out)
        else:
            self._drawings(diagrams)

    def lines(self, lines: Sequence[LineMatches]) -> None:
        """As `diagrams`, with the line that asked for each."""
        # A long file finds the same few diagrams again and again.
        distinct = {id(diagram): diagram for line in lines for diagram in line.diagrams}
        if self.format == "json":
            ends = {key: json.dumps(diagram.to_json())[1:] for key, diagram in distinct.items()}
            records = [
                f'  {{"line": {line.number}, "query": {json.dumps(line.query)}, {ends[id(diagram)]}'
                for line in lines
                for diagram in line.diagrams
            ]
            emit("[\n" + ",\n".join(records) + "\n]\n" if records else json_list([]), self.out)
        elif self.format == "text" and lines:
            entries = {key: indent(_entry(diagram), "  ") for key, diagram in distinct.items()}
            emit("\n".join(_line_entry(line, entries) for line in lines), self.out)
        else:
            self.diagrams(list({diagram.hash: diagram for diagram in distinct.values()}.values()))

    def _notice(self, diagrams: Sequence[Diagram]) -> str:
        """The comment that heads a file, or a method's listing, if the catalogue lacks some diagrams."""
        from autodiag.atlas.export import caveat

        is_partial = diagrams[0].lacking and (self.out is not None or self.whole_method)
        return f"# {caveat(diagrams)}.\n\n" if is_partial else ""

    def _drawings(self, diagrams: Sequence[Diagram]) -> None:
        # One drawing of a method that has more would pass for the whole of it.
        several = len(diagrams) > 1 or (self.whole_method and diagrams[0].lacking != 0)
        if self.out is not None and self._is_folder(self.out, several):
            written = autodiag.export_all(diagrams, self.out, self.format, **self.drawing)
            tell(f"Wrote {counted(len(written), 'file')} in {self.out}")
        elif self.format == "pdf" and (several or self.whole_method):
            emit(autodiag.booklet(diagrams, title=None, **self.drawing), self.out)
        elif not several:
            emit(autodiag.export(diagrams[0], self.format, **self.drawing), self.out)
        elif self.format == "tikz":
            emit(autodiag.tikz_pictures(diagrams, **self.drawing), self.out)
            if self.whole_method:
                tell("These are separate pictures. `autodiag figure` sets them as equations.")
        else:
            count = len(diagrams) + max(0, diagrams[0].lacking)
            raise AutoDiagError(
                f"{count} diagrams match, and one {self.format} file holds one; "
                "name a folder with --out, or narrow the query"
            )

    def _is_folder(self, out: str, several: bool) -> bool:
        if os.path.exists(out):
            return os.path.isdir(out)
        return out.endswith(("/", os.sep)) or (several and not Path(out).suffix)


def _entry(diagram: Diagram) -> str:
    routed = diagram.routed
    facts = [f"cost {routed.cost:.2f}", counted(routed.loops, "loop"), counted(routed.crossings, "crossing")]
    if routed.crossings:
        facts[-1] += " (the fewest)" if routed.proven else " (not proven fewest)"
    facts.append(f"{routed.router} router")
    if routed.generations is not None:
        facts.append(counted(routed.generations, "generation"))
    if routed.seconds is not None:
        facts.append(f"{routed.seconds:.3f} s")
    methods = list(diagram.methods) or ["none"]
    if diagram.equation:
        methods[0] += f" ({diagram.equation})"
    return (
        f"{diagram.hash}  {diagram.pattern}\n"
        f"  term     {diagram.formula}\n"
        f"  name     {', '.join(diagram.names) or diagram.title}\n"
        f"  methods  {', '.join(methods)}\n"
        f"  layout   {', '.join(facts)}\n"
    )


def _line_entry(line: LineMatches, entries: Mapping[int, str]) -> str:
    found = "".join([entries[id(diagram)] for diagram in line.diagrams]) or (
        "  not in the catalogue\n" if line.missing else "  no match\n"
    )
    warned = f"  read with {counted(len(line.warnings), 'warning')}\n" if line.warnings else ""
    return f"line {line.number}: {line.query}\n{found}{warned}"
