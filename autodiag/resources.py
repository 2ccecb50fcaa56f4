"""What is installed with the code: the templates, the default catalogue and the extras."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from autodiag.errors import AutoDiagError

_PACKAGE = Path(__file__).resolve().parent


def templates_dir() -> Path:
    """The folder of Jinja templates, style sheets and scripts."""
    return _data_dir() / "templates"


def packaged_catalog() -> Path:
    """The routed default catalogue."""
    return _data_dir() / "catalog.db"


@contextmanager
def extra(name: str) -> Iterator[None]:
    """Turn a failed import of an optional library into the command that installs it."""
    try:
        yield
    except ModuleNotFoundError as error:
        # The name `autodiag` on PyPI is someone else's, so the advice is by path or URL only.
        raise AutoDiagError(
            f"this needs the '{name}' extra, as {error.name} is not installed. In a clone of AutoDiag, run\n"
            f'  pip install ".[{name}]"\n'
            f'or, with the address of the repository: pip install "autodiag-cc[{name}] @ git+URL"'
        ) from error


def _data_dir() -> Path:
    """A wheel holds the data inside the package; a checkout holds it beside the package."""
    inside = _PACKAGE / "data"
    return inside if inside.is_dir() else _PACKAGE.parent


def jinja_options() -> dict[str, Any]:
    """For every template: text is escaped unless it is marked as markup, and an unknown name is an error."""
    from jinja2 import FileSystemLoader, StrictUndefined

    return {
        "loader": FileSystemLoader(templates_dir()),
        "autoescape": True,
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "keep_trailing_newline": True,
    }
