"""Reading a TOML file so that every fault names its key and its likely cause."""

from __future__ import annotations

import re
import tomllib
from difflib import get_close_matches
from typing import Any, TypeVar

from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_CHARACTERS, MAX_NESTING

MAX_NAME = 64

# tomllib takes time and memory that grow with the square of the number of parts in one key.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY_PART}\.){{{MAX_NESTING}}}", re.MULTILINE)
_TYPE_NAMES = {str: "text in quotes", bool: "true or false", list: "a list", dict: "a table"}

_Value = TypeVar("_Value")


class Table:
    """A TOML table that knows its own key, for messages."""

    def __init__(self, values: dict[str, Any], path: str, keys: tuple[str, ...] = ()) -> None:
        self.values, self.path = values, path
        for key in values:
            if keys and key not in keys:
                nearest = get_close_matches(key[:MAX_NAME].lower(), keys, n=1)
                advice = f"did you mean {nearest[0]}?" if nearest else f"the keys are {', '.join(keys)}"
                raise AutoDiagError(f"{self.key(key)}: unknown key; {advice}")

    def key(self, key: str) -> str:
        shown = key[:MAX_NAME] if re.fullmatch(r"[\w-]+", key, re.ASCII) else repr(key[:MAX_NAME])
        return f"{self.path}.{shown}" if self.path else shown

    def get(self, key: str, default: _Value) -> _Value:
        value: _Value = self.values.get(key, default)
        if type(value) is not type(default):
            raise AutoDiagError(f"{self.key(key)}: must be {_TYPE_NAMES[type(default)]}")
        return value

    def text(self, key: str, default: str = "") -> str:
        """One line of text, however it was wrapped in the file."""
        value = " ".join(self.get(key, "").split())
        MAX_CHARACTERS.check(len(value), f"{self.key(key)}: it")
        if re.search(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", value):
            raise AutoDiagError(
                f"{self.key(key)}: holds a control character; write a backslash inside 'single quotes'"
            )
        return value or default

    def table(self, key: str, keys: tuple[str, ...] = ()) -> Table:
        return Table(self.get(key, {}), self.key(key), keys)


def read_toml(text: str) -> dict[str, Any]:
    too_deep = MAX_NESTING.error("it")
    if _DEEP_KEY.search(text):
        raise too_deep
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise AutoDiagError(f"not valid TOML: {error}{_toml_advice(text, str(error))}") from error


def _toml_advice(text: str, message: str) -> str:
    """The line that tomllib stopped at, which shows the key, and the likely cause."""
    found = re.search(r"at line (\d+), column (\d+)", message)
    lines = text.rstrip("\n").split("\n")
    line = lines[min(int(found[1]), len(lines)) - 1] if found else lines[-1]
    column = int(found[2]) - 1 if found else len(line)
    character = line[column : column + 1]
    cause = ""
    if character and character in "“”„‘’":
        cause = '; TOML needs straight quotes (")'
    elif character.isspace() and not character.isascii():
        cause = "; there is a non-breaking space there, and TOML needs a plain one"
    elif "\\" in message or "hex value" in message:
        cause = "; write text that holds a backslash inside 'single quotes'"
    return f"{cause}\n  {''.join(c if c.isprintable() else ' ' for c in line[:100])}"
