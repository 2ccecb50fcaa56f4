"""Diagrams as files: one drawing, a folder of drawings, or a booklet."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from autodiag.atlas.diagram import Diagram
from autodiag.atlas.options import DrawingOptions, ExportOptions, NotationOptions, pick, with_options
from autodiag.errors import AutoDiagError
from autodiag.notation.latex_text import latex_text
from autodiag.notation.notation import Notation
from autodiag.prose import one_line

if TYPE_CHECKING:
    from autodiag.render.primitives import Scene

NOTICE = "INCOMPLETE.txt"
"""The file that marks a folder of drawings for which the catalogue lacked some."""


@with_options
def export(diagram: Diagram, format: str = "svg", **options: Unpack[ExportOptions]) -> bytes:
    """One drawing as "svg", "tikz", "png" or "pdf".

    `notation`, `letters` and `integrals` are by default those of the look-up that found the diagram.
    `style` is "goldstone" or "hugenholtz", and `mirror` flips the drawing left to right.
    """
    from autodiag.render import exports

    return exports.export(_scene(diagram, options), format)


@with_options
def export_all(
    diagrams: Iterable[Diagram], folder: Path | str, format: str = "svg", **options: Unpack[ExportOptions]
) -> list[Path]:
    """Write each drawing into `folder`, named by its hash, and return the files. The options are `export`'s.

    For as long as the catalogue lacks some that match, the folder also holds a file that says so.
    """
    from autodiag.render.exports import FORMATS

    diagrams, files = list(diagrams), []
    for hash_, diagram in {diagram.hash: diagram for diagram in diagrams}.items():
        drawing = export(diagram, format, **options)
        files.append(Path(folder, hash_ + FORMATS[format].suffix))
        write_file(files[-1], drawing)
    _update_notice(Path(folder, NOTICE), diagrams)
    return files


@with_options
def tikz_pictures(diagrams: Iterable[Diagram], **options: Unpack[ExportOptions]) -> str:
    """One `tikzpicture` after another, to paste or `\\input` into a document that loads TikZ.

    The options are `export`'s. If the catalogue lacked some that match, the document prints that.
    """
    from autodiag.render.tikz import NEEDS_TIKZ, tikz

    diagrams = list(diagrams)
    words = caveat(diagrams)
    head = f"% {words}\n" if words else ""
    printed = f"\\par\\noindent {latex_text(words)}\\par\n" if any(d.lacking for d in diagrams) else ""
    return head + NEEDS_TIKZ + printed + "\n".join(tikz(_scene(diagram, options)) for diagram in diagrams)


@with_options
def booklet(diagrams: Sequence[Diagram], title: str | None = None, **options: Unpack[ExportOptions]) -> bytes:
    """A PDF of the drawings with their formulas, titled and divided as the method that was asked for.

    The options are `export`'s. One that holds less than that method, or than what matched, says so.
    """
    from autodiag.render.figures import booklet
    from autodiag.render.scene import Drawn

    if not diagrams:
        raise AutoDiagError("a booklet needs at least one diagram")
    sections = []
    for (equation, sizes), group in groupby(diagrams, lambda d: (d.equation or "", d.equation_sizes)):
        section = [Drawn(d.term, d.routed.layout, _notation(d, options)) for d in group]
        size = dict(sizes).get(equation, 0)
        sections.append(
            (f"{equation} ({len(section)} of {size})" if len(section) < size else equation, section)
        )
    title = title or diagrams[0].method_title or "Diagrams"
    return booklet.booklet(title, sections, caveat=caveat(diagrams), **pick(DrawingOptions, options))


def caveat(diagrams: Sequence[Diagram]) -> str:
    """What these diagrams leave out of the method or the query that found them, or "" if nothing."""
    held = Counter((d.method_title, sum(size for _, size in d.equation_sizes)) for d in diagrams)
    parts = [
        f"{count:,} of the {size:,} diagrams of {one_line(title)}"
        for (title, size), count in held.items()
        if title and count < size
    ]
    lacking = {diagram.lacking for diagram in diagrams} - {0}
    if not lacking:
        return f"A selection: {'; '.join(parts)}" if parts else ""
    more = f"{max(lacking):,} more" if len(lacking) == 1 and max(lacking) > 0 else "more"
    return "Incomplete: " + "; ".join(
        [*parts, f"the catalogue lacks {more}{' of those that match' * (not parts)}"]
    )


def _notation(diagram: Diagram, options: ExportOptions) -> Notation:
    return diagram.notation.changed(**pick(NotationOptions, options))


def _scene(diagram: Diagram, options: ExportOptions) -> Scene:
    from autodiag.render.scene import draw

    notation = _notation(diagram, options)
    return draw(diagram.term, diagram.routed.layout, notation=notation, **pick(DrawingOptions, options))


def _update_notice(notice: Path, diagrams: Sequence[Diagram]) -> None:
    """Write the notice, or take back the one that an earlier export of the same diagrams left."""
    if not diagrams:
        return
    subject = f"It concerns {one_line(diagrams[0].method_title or diagrams[0].routed.topology.product)}.\n"
    if any(diagram.lacking for diagram in diagrams):
        write_file(
            notice, f"{caveat(diagrams)}.\nRun `autodiag route`, and export again.\n{subject}".encode()
        )
    elif not caveat(diagrams):
        with suppress(OSError):
            if notice.read_bytes().endswith(subject.encode()):
                notice.unlink()


def write_file(path: Path, data: bytes) -> None:
    """Replace `path` whole or not at all, so that a full disk does not cost the file that was there."""
    try:
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            path.write_bytes(data)  # a device or a pipe takes it; anything else raises the right error
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".autodiag-{os.getpid()}")
        try:
            temporary.write_bytes(data)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise AutoDiagError(f"cannot write {path}: {error.strerror}") from error
