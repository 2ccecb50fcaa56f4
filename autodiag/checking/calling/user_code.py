"""Load a user's function, and show what it raises as their own."""

from __future__ import annotations

import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from importlib.machinery import SourceFileLoader
from pathlib import Path
from textwrap import shorten
from types import ModuleType
from typing import Any

import numpy as np

from autodiag.errors import AutoDiagError
from autodiag.prose import one_line

Function = Callable[..., Any]


class Raised(AutoDiagError):
    """The user's code raised an exception. `progress` orders such failures by how far the code got."""

    def __init__(self, error: BaseException, what: str) -> None:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_users(frame.filename)]
        message = one_line(str(error))[:300]
        text = f"{what} raised {type(error).__name__}" + (f": {message}" if message else "")
        for frame in frames[-2:]:
            code = shorten(one_line(frame.line or ""), 120, placeholder=" ...")
            text += f"\n  {frame.filename}, line {frame.lineno}, in {frame.name}: {code}"
        super().__init__(text)
        self.progress = [frame.lineno or 0 for frame in frames]


def load_function(address: str) -> Function:
    """The function that `FILE.py:NAME` names. This runs the file, as an import does."""
    file, _, name = address.rpartition(":")
    if not file or not all(part.isidentifier() for part in name.split(".")):
        raise AutoDiagError(f"--call takes FILE.py:FUNCTION, such as ccsd.py:doubles, not {address!r}")
    path = Path(file)
    if not path.is_file():
        raise AutoDiagError(f"cannot read {path}: there is no such file")
    # Under a name of its own, so that a user's ccsd.py or numpy.py hides no module that is loaded.
    module = sys.modules["_checked"] = ModuleType("_checked")
    module.__file__ = str(path)
    sys.path.insert(0, str(path.resolve().parent))
    with as_users_own(f"loading {path}"):
        loader = SourceFileLoader(module.__name__, str(path))
        exec(loader.source_to_code(path.read_bytes(), str(path)), vars(module))
    try:
        function: Function = reduce(getattr, name.split("."), module)  # type: ignore[assignment]
    except AttributeError:
        own = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
        ]
        raise AutoDiagError(
            f"{path} has no {name}; it defines {', '.join(own[:12]) or 'no function'}"
        ) from None
    if not callable(function):
        raise AutoDiagError(f"{name} in {path} is not a function")
    return function


def name_of(function: Function) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", "the function"))


@contextmanager
def as_users_own(what: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise Raised(error, what) from error


def _is_users(filename: str) -> bool:
    """Whether a frame is neither AutoDiag's, NumPy's nor the interpreter's."""
    with suppress(OSError, ValueError):
        homes = (os.path.dirname(path) + os.sep for path in (np.__file__, os.path.dirname(__file__)))
        return not filename.startswith(("<frozen", *homes)) and not filename.endswith("contextlib.py")
    return True
