"""Kernels are plain Python that numba can also compile. Both ways give the same numbers.

Compiling takes many seconds, once; plain kernels start at once and run some hundred times slower. So that
the two agree, a kernel never overflows 63 bits, divides by zero or raises a float to a power.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

_unregistered: list[Callable[..., Any]] = []


def kernel(function: _Function) -> _Function:
    """Mark a function that compiled code may call. It stays as it is, and numba is not imported."""
    _unregistered.append(function)
    return function


class Field(NamedTuple):
    kind: str
    """As NumPy spells it: "i8" or "f8"."""
    length: int = 0
    """0 for a single number."""


class Record:
    """A kind of record. Fixed capacities let numba pass one as a bare pointer."""

    def __init__(self, *groups: tuple[str, Field]) -> None:
        self.fields = {name: field for names, field in groups for name in names.split()}
        self._plain = type("Plain", (), {"__slots__": tuple(self.fields)})

    def as_objects(self, count: int) -> Any:
        """Zeros, as lists in objects, which Python reads several times as fast as NumPy's records."""
        made = [self._plain() for _ in range(count)]
        for one in made:
            for name, field in self.fields.items():
                setattr(one, name, [0] * field.length if field.length else 0)
        return made

    def as_array(self, count: int) -> Any:
        """Zeros, as the array that compiled kernels take."""
        import numpy as np

        return np.zeros(count, _dtype(self))


@cache
def _dtype(record: Record) -> Any:
    import numpy as np

    fields = [(name, kind, (length,) if length else ()) for name, (kind, length) in record.fields.items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


@cache
def _compile(function: Callable[..., Any]) -> Any:
    """It is compiled when first called, and kept on disk with all that it calls."""
    import numba
    from numba.extending import register_jitable

    # Unlike `njit`, this compiles a kernel once however many different constants it is called with.
    while _unregistered:
        register_jitable(error_model="numpy", no_cfunc_wrapper=True)(_unregistered.pop())
    config: Any = numba.config
    folder = cache_folder()
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return numba.njit(error_model="numpy", cache=folder is not None)(function)
    finally:
        config.CACHE_DIR = usual


class Engine(NamedTuple):
    """One way to run kernels."""

    records: Callable[[Record, int], Any]
    """Makes so many records."""
    ready: Callable[[_Function], _Function]
    """Gives the form of a kernel that takes those records."""


PLAIN = Engine(Record.as_objects, lambda function: function)
COMPILED = Engine(Record.as_array, _compile)


def can_compile() -> bool:
    """False if numba's own switch forbids it."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0")


def is_on_disk(function: Callable[..., Any]) -> bool:
    """Whether an earlier run has compiled this kernel, so that it need only be loaded."""
    folder, module = cache_folder(), function.__module__.rpartition(".")[2]
    return folder is not None and any(folder.glob(f"*/{module}.{function.__name__}-*.nbc"))


@cache
def cache_folder() -> Path | None:
    """A writable folder named after all the kernels' sources, since numba notices edits in one only."""
    from importlib.metadata import version  # slow to import, and every command imports this module

    kernels = Path(__file__).parent
    constants = ["../geometry.py", "../layout.py", "../weights.py", "../../limits.py"]
    sources = [*sorted(kernels.glob("*.py")), *(kernels / name for name in constants)]
    # numba also compiles again when it is upgraded, and for each copy of the package.
    setting = f"{version('numba')} {kernels}".encode(errors="replace")
    digest = hashlib.sha256(b"".join([setting, *(path.read_bytes() for path in sources)])).hexdigest()[:16]
    bases = (
        os.environ.get("NUMBA_CACHE_DIR"),
        os.environ.get("XDG_CACHE_HOME"),
        os.path.expanduser("~/.cache"),
    )
    for base in bases:
        if not base or base.startswith("~"):
            continue
        folder = Path(base, "autodiag", digest)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None
