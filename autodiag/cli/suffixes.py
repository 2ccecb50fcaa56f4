"""Which format to write: the one that --format names, or else the one that the suffix of --out implies."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from autodiag.cli.console import tell
from autodiag.errors import AutoDiagError

_FORMATS = {
    ".txt": ("text",),
    ".json": ("json",),
    ".tex": ("latex", "tikz"),
    ".tikz": ("tikz",),
    ".py": ("numpy",),
    ".svg": ("svg",),
    ".png": ("png",),
    ".pdf": ("pdf",),
    ".html": ("html",),
    ".htm": ("html",),
    # No command writes these, and text under such a name would pass for a broken file.
    **dict.fromkeys([".bmp", ".emf", ".eps", ".gif", ".jpeg", ".jpg", ".ps", ".svgz", ".tif", ".tiff"], ()),
    **dict.fromkeys([".doc", ".docx", ".ipynb", ".odt", ".pptx", ".webp", ".wmf", ".xlsx", ".zip"], ()),
}


def chosen_format(format: str | None, out: Path | str | None, formats: Sequence[str]) -> str:
    """One of a command's `formats`; the first is its default."""
    if out is None and format in ("png", "pdf") and sys.stdout.isatty():
        raise AutoDiagError(f"{format} is not text; name a file with --out, or redirect the output")
    is_file = out is not None and not os.path.isdir(out) and not str(out).endswith(("/", os.sep))
    suffix = Path(out or "").suffix.lower() if is_file else ""
    if suffix not in _FORMATS:
        return format or formats[0]
    implied = [name for name in _FORMATS[suffix] if name in formats]
    if format is None and not implied:
        raise AutoDiagError(
            f"{out}: this command writes no {suffix} files; its formats are {', '.join(formats)}"
        )
    if format is not None and format not in implied:
        tell(f"Warning: {out} ends in {suffix}, but is written as {format}, which --format asks for.")
    return format or implied[0]
