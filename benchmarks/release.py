"""The newest release of AutoDiag, unpacked from git, to measure beside today's code."""

from __future__ import annotations

import compileall
import io
import os
import subprocess
import tarfile
from pathlib import Path

RELEASE = "4b928cb"
"""The commit of version 0.2.0."""
CHECKOUT = Path(__file__).resolve().parents[1]


def unpack_release(folder: Path) -> Path:
    """The release's package, templates and catalogue in `folder`, with its bytecode compiled."""
    command = ["git", "archive", RELEASE, "autodiag", "templates", "catalog.db"]
    archive = subprocess.run(command, cwd=CHECKOUT, check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
    compileall.compile_dir(folder / "autodiag", quiet=1)
    return folder


def environment_of(tree: Path) -> dict[str, str]:
    """The environment in which `python -m autodiag`, run outside any checkout, is the code in `tree`."""
    return {**os.environ, "PYTHONPATH": str(tree)}
