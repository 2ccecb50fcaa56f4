"""A scene as the bytes of a file, in each format that AutoDiag exports."""

from __future__ import annotations

from collections.abc import Callable

from autodiag.errors import AutoDiagError
from autodiag.render.convert import pdf, png
from autodiag.render.primitives import Scene
from autodiag.render.svg import svg
from autodiag.render.tikz import tikz_file


def export(scene: Scene, format: str) -> bytes:
    """The file of a scene in one of `FORMATS`."""
    return FORMATS[known_format(format)](scene)


def known_format(format: str) -> str:
    if format not in FORMATS:
        raise AutoDiagError(f"unknown picture format {format!r}; the formats are {', '.join(FORMATS)}")
    return format


FORMATS: dict[str, Callable[[Scene], bytes]] = {
    "svg": lambda scene: svg(scene).encode(),
    "tikz": lambda scene: tikz_file(scene).encode(),
    "png": lambda scene: png(svg(scene), scene.width, scene.height),
    "pdf": lambda scene: pdf([svg(scene)], scene.title),
}
