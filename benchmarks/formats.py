"""How long `autodiag equations` takes for the largest methods in each format, as a whole process.

python -m benchmarks.formats [--runs N]
"""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import median

from autodiag.atlas.formats import FORMATS
from benchmarks.process import compile_bytecode, measure, print_table

TARGET_SECONDS = {"ccsdtq": 1, "mp5": 2, "ccsdtq-closed-shell": 5, "ccsdtqph78": 5}


def rows(runs: int, folder: Path) -> Iterator[tuple[str, str, str, bool]]:
    for (method, target), format_ in product(TARGET_SECONDS.items(), FORMATS):
        command = "equations", method, "--format", format_
        seconds = median(measure(*command, cwd=folder).seconds for _ in range(runs))
        yield f"`autodiag {' '.join(command)}`", f"{seconds:.2f} s", f"under {target} s", seconds < target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="of each command; the median is shown")
    runs = parser.parse_args().runs
    compile_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        print_table(rows(runs, Path(folder)))


if __name__ == "__main__":
    main()
