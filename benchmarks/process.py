"""Time and peak memory of the `autodiag` command as a whole process, with its workers."""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event, Thread

import psutil

import autodiag

_SECONDS_BETWEEN_SAMPLES = 0.5
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    """Of the process and the workers that it waited for."""
    megabytes: float
    """The sampled peak over all processes, with the pages that they share counted once."""


def measure(*arguments: object, cwd: Path, env: Mapping[str, str] | None = None) -> Usage:
    """Run the command, which must succeed."""
    samples, ended = [0], Event()
    with tempfile.TemporaryFile("w+") as messages:
        start, spent = time.perf_counter(), _children_cpu_seconds()
        command = [sys.executable, "-m", "autodiag", *map(str, arguments)]
        process = subprocess.Popen(command, cwd=cwd, env=env, stdout=subprocess.DEVNULL, stderr=messages)

        def watch() -> None:
            while not ended.wait(_SECONDS_BETWEEN_SAMPLES):
                with suppress(psutil.Error):
                    parent = psutil.Process(process.pid)
                    samples.append(sum(map(_bytes_of, [parent, *parent.children(recursive=True)])))

        Thread(target=watch, daemon=True).start()
        status = process.wait()
        seconds = time.perf_counter() - start
        ended.set()
        if status:
            messages.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{messages.read()}")
    return Usage(seconds, _children_cpu_seconds() - spent, max(samples) / 1e6)


def compile_bytecode() -> None:
    """As installing does, so that no measurement includes it."""
    compileall.compile_dir(Path(autodiag.__file__).parent, quiet=1)


def restart_on_one_thread() -> None:
    """The numerical libraries read their number of threads when they are loaded."""
    if not _ONE_THREAD.items() <= os.environ.items():
        sys.exit(subprocess.call([sys.executable, *sys.orig_argv[1:]], env=os.environ | _ONE_THREAD))


def empty_catalog(path: Path) -> Path:
    path.write_bytes(b"")
    return path


def print_table(rows: Iterable[Sequence[object]]) -> None:
    """Each row is what was measured and its figure. A target and whether it is met may follow."""
    print("| measure | figure |\n|---|---|")
    for name, figure, *target in rows:
        cell = str(name).replace("|", "\\|")
        print(f"| {cell} | {figure} |", flush=True)
        if target and target[1] is False:
            print(f"missed: {name} should be {target[0]}", file=sys.stderr, flush=True)


def _children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _bytes_of(process: psutil.Process) -> int:
    memory = process.memory_full_info()
    return int(getattr(memory, "pss", memory.rss))
