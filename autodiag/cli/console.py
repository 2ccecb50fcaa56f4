"""Input from a file or standard input, results to standard output, messages, and the exit statuses."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from autodiag.errors import AutoDiagError, LimitError

NO_MATCH = 1
BAD_INPUT = 2
INTERRUPTED = 130
CLOSED_PIPE = 141

MAX_FILE_BYTES = 50_000_000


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


def emit(result: str | bytes, out: Path | str | None = None) -> None:
    """Write a result to the file `out`, or to standard output. Text is UTF-8 whatever the locale."""
    data = result.encode(errors="backslashreplace") if isinstance(result, str) else result
    if out is not None:
        from autodiag.atlas.export import write_file

        if str(out).endswith(("/", os.sep)):
            raise AutoDiagError(f"{out} is a folder, which takes drawings; add --format svg, or name a file")
        write_file(Path(out), data)
        tell(f"Wrote {out}")
        return
    # Past the buffer, so that a failure shows here and not a second time as Python exits.
    with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
        stream.write(data)


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def json_list(records: Sequence[Mapping[str, object]]) -> str:
    """A JSON list with one record a line, which both `jq` and `grep` can read."""
    if not records:
        return "[]\n"
    return "[\n" + ",\n".join(f"  {json.dumps(record)}" for record in records) + "\n]\n"


def examples(*commands: str) -> str:
    """The closing paragraph of a command's help. The backspace keeps it from being re-wrapped."""
    return "\b\nExamples:\n" + "\n".join(f"  {command}" for command in commands)
