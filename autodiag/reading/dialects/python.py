"""Python: einsum with letters or integers, contract, tensordot, and the array arithmetic around them."""

from __future__ import annotations

import re
import warnings

from autodiag.reading.file import OpenFile
from autodiag.reading.python.calls import CONTRACTING
from autodiag.reading.python.lines import outline
from autodiag.reading.python.program import CodeWalker

_PROGRAM = r"^[ \t]*(?:def \w+\(|import \w|from [\w.]+ import )"
_ARRAYS = r"\b(?:np|numpy)\.\w+\(|\.dot\(|\w @ \w|\w\[[ov], ?[ov][],]"
SIGN = rf"{_PROGRAM}|{CONTRACTING.pattern}|{_ARRAYS}|\(['\"][a-z]++,[a-z,]++(?:->|['\"])"


def read(file: OpenFile) -> None:
    file.is_program = bool(re.search(_PROGRAM, "\n".join(file.lines), re.MULTILINE))
    # What Python has to say about the style of the code is not ours to pass on.
    with warnings.catch_warnings(action="ignore"):
        CodeWalker(file).run(outline(file.lines))
