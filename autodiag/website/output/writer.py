"""Write the site's files on every core, noting the links and the digest of each.

A part that the previous site already has is taken over, and not made again.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from autodiag.atlas.progress import progress_bar
from autodiag.routing.executors import executor_for
from autodiag.website.output import folder
from autodiag.website.output.links import Links
from autodiag.website.output.record import Digests, digest, digest_of_file, intact
from autodiag.website.templating import Site, render

_LONGEST_RUN = 1000
"""Diagram pages in one task: some seconds of work, so that the progress moves."""


@dataclass
class Writer:
    site: Site
    staging: Path
    """The folder that the new site is written into."""
    previous: Path
    """The folder of the site that it is to replace."""
    links: Links = field(default_factory=Links)
    digests: Digests = field(default_factory=dict)

    def file(self, address: str, content: str | bytes) -> None:
        content = content.encode() if isinstance(content, str) else content
        self.links.add(address, content)
        self.digests[address] = digest_of_file(content)
        folder.write(self.staging, address, content, self.previous)

    def page(self, address: str, template: str, **context: Any) -> None:
        self.file(address, render(self.site, address, template, **context))


class SitePart(Protocol):
    """A dataclass that writes some files. Its fields and the `Site` are all that those depend on."""

    @property
    def size(self) -> int:
        """How many diagram pages it holds."""

    def write(self, writer: Writer) -> None: ...


class _Job(NamedTuple):
    key: str
    part: SitePart
    earlier: Digests | None
    """Its files in the previous site, if that had it."""


def write_parts(
    groups: Iterable[Sequence[SitePart]], earlier: Mapping[str, Digests], writer: Writer, jobs: int | None
) -> dict[str, Digests]:
    """The files of each part, by its digest; `earlier` is the same of the previous site.

    The parts of a group have much work in common, so they go to one process where the cores allow it.
    Their links are added to those of `writer`.
    """
    keyed = [[(digest(writer.site, part), part) for part in group] for group in groups]
    listed = [[_Job(key, part, earlier.get(key)) for key, part in group] for group in keyed]
    executor, total = executor_for(jobs), sum(map(_size, listed))
    longest = min(_LONGEST_RUN, 2 * total // (3 * getattr(executor, "jobs", 1)))
    # The longest first, so that none runs alone at the end.
    runs = sorted((run for group in listed for run in _runs(group, longest)), key=_size, reverse=True)
    blank = partial(Writer, writer.site, writer.staging, writer.previous)
    results = executor.map(operator.call, [partial(_write, run, blank()) for run in runs])
    written: dict[str, Digests] = {}
    with closing(results), progress_bar("Writing", total) as advance:
        for (links, files), run in zip(results, runs, strict=True):
            writer.links.update(links)
            written |= files
            if _size(run):
                advance(_size(run))
    return dict(sorted(written.items()))


def _size(run: Iterable[_Job]) -> int:
    return sum(job.part.size for job in run)


def _runs(group: Iterable[_Job], longest: int) -> Iterator[list[_Job]]:
    run: list[_Job] = []
    for job in group:
        if _size(run) > longest:
            yield run
            run = []
        run.append(job)
    yield run


def _write(run: Iterable[_Job], writer: Writer) -> tuple[Links, dict[str, Digests]]:
    """A task that runs twice, because its worker died, only writes the same files again."""
    files: dict[str, Digests] = {}
    for key, part, earlier in run:
        writer.digests = files[key] = {}
        if earlier is None or (kept := intact(writer.previous, earlier)) is None:
            part.write(writer)
        else:
            for address, content in kept.items():
                writer.file(address, content)
    return writer.links, files
