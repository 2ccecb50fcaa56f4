"""JSON documents whose strings know the line that they stand on."""

from __future__ import annotations

import json
import json.scanner
from typing import Any

from autodiag.errors import AutoDiagError
from autodiag.limits import MAX_NESTING


class Located(str):
    line: int


def located(text: str, what: str) -> Any:
    """The document, in which each string that is a value is `Located`."""
    decoder: Any = json.JSONDecoder()
    scan = decoder.parse_string
    line, counted = 1, 0

    def parse_string(source: str, start: int, strict: bool) -> tuple[Located, int]:
        nonlocal line, counted
        line, counted = line + source.count("\n", counted, start), start
        value, end = scan(source, start, strict)
        string = Located(value)
        string.line = line
        return string, end

    decoder.parse_string = parse_string
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        return decoder.decode(text)
    except ValueError as error:
        raise AutoDiagError(f"the file looks like {what}, but is not valid JSON: {error}") from None
    except RecursionError:
        raise MAX_NESTING.error("the file") from None


def members(value: Any, key: str) -> list[Any]:
    """What an object has under a key, as a list; nothing if it is no object, or lacks the key."""
    found = value.get(key, []) if isinstance(value, dict) else []
    return found if isinstance(found, list) else [found]
