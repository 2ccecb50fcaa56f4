"""Layouts by hash, by hash prefix and by operator product; a stored one gives way only to a cheaper."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any

from sqlalchemy import ColumnElement, RowMapping, and_, insert, select, true, update

from autodiag.catalog.database import Database, create
from autodiag.catalog.schema import from_row, is_outdated, layouts, to_row, topology_of
from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.resources import packaged_catalog
from autodiag.routing.layout import Routed

_log = logging.getLogger(__name__)

_COST, _HASH = attrgetter("cost"), attrgetter("topology.hash")
_HASHES_PER_QUERY = 500
_MISFITS_SHOWN = 5


@dataclass(frozen=True)
class Saved:
    """What became of the layouts that were offered to a catalogue."""

    added: int = 0
    replaced: int = 0
    """How many took the place of a costlier layout or a misfit."""
    kept: int = 0
    """How many were no cheaper than the stored layout, which stays."""


class Catalog:
    """A catalogue file. A path that does not exist reads as the packaged one, until `create` copies that.

    A file from an earlier release gives the packaged layout where it has none, or an outdated costlier one.

    Raises `AutoDiagError` for a file that is corrupt, another program's, or of a newer format.
    """

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self.misfits: dict[str, str] = {}
        """Why each unsound row that was met is unsound, by hash. Such a row reads as absent."""
        self.misfit_topologies: dict[str, Topology] = {}
        """The topologies of those misfits that still name one, and so can be routed again."""
        source = self.path if self.path.exists() else packaged_catalog()
        self._database = Database(source) if source.exists() else None

    def get(self, hash_: str) -> Routed | None:
        return next(iter(self._where(layouts.c.hash == hash_)), None)

    def get_many(self, topologies: Iterable[Topology]) -> dict[str, Routed]:
        """The layouts of those topologies that it holds, by hash."""
        wanted = {topology.hash: topology for topology in topologies}
        found: dict[str, Routed] = {}
        for condition in _with_hashes(list(wanted)):
            found |= self._read(condition, wanted)
        return found

    def by_prefix(self, prefix: str) -> list[Routed]:
        """The layouts whose hash starts with `prefix`."""
        # A range can use the index, which LIKE cannot; "g" sorts after every hex digit.
        return self._where(layouts.c.hash.between(prefix, prefix + "g"))

    def by_product(self, key: str) -> list[Routed]:
        """The layouts of one operator product, as `autodiag.query.shape.product_key` spells it."""
        return self._where(layouts.c.product == key)

    def holding(self, key: str) -> list[Routed]:
        """As `by_product`, for every product that holds these operators among others, and a few more."""
        return self._where(
            and_(true(), *(layouts.c.product.contains(n, autoescape=True) for n in key.split()))
        )

    def everything(self) -> list[Routed]:
        """Every sound layout as the file itself holds it."""
        return sorted((routed for _, routed in self._sound(true(), {})), key=_HASH)

    def create(self) -> Database:
        """The file at `path`, which starts as a copy of the packaged catalogue if there is none."""
        if self._database is None or self._database.path != self.path:
            create(self.path, self._database.path if self._database else None)
            self._database = Database(self.path)
        return self._database

    def save(self, candidates: Sequence[Routed]) -> Saved:
        """Store in one transaction each layout that is new or cheaper. Its costs must be the current ones."""
        added = replaced = 0
        with self.create().writing() as connection:
            hashes = [candidate.topology.hash for candidate in candidates]
            rows: dict[str, Mapping[Any, Any]] = {
                row["hash"]: row
                for condition in _with_hashes(hashes)
                for row in connection.execute(select(layouts).where(condition)).mappings()
            }
            for hash_, candidate in zip(hashes, candidates, strict=True):
                old = rows.get(hash_)
                rival = self._rival(old, candidate) if old else None
                wins = rival is None or candidate.cost < rival.cost
                rows[hash_] = row = to_row(rival if rival and not wins else candidate)
                if old is None:
                    connection.execute(insert(layouts), row)
                    added += 1
                elif row != dict(old):
                    connection.execute(update(layouts).where(layouts.c.hash == hash_), row)
                    replaced += wins
        return Saved(added, replaced, len(candidates) - added - replaced)

    def _rival(self, row: Mapping[Any, Any], candidate: Routed) -> Routed | None:
        """What a row reads as, costed afresh. None for a misfit."""
        try:
            stored = from_row(row, topology_of(row, candidate.topology))
        except AutoDiagError:
            return None
        rival = _costed(stored, candidate)
        packaged = self._packaged.get(row["hash"]) if is_outdated(row, stored) and self._packaged else None
        return min(rival, packaged, key=_COST) if packaged else rival

    @cached_property
    def _packaged(self) -> Catalog | None:
        packaged = packaged_catalog()
        is_other = self._database and packaged.exists() and not packaged.samefile(self._database.path)
        return Catalog(packaged) if is_other else None

    @cached_property
    def _fallback(self) -> Catalog | None:
        """The packaged catalogue, if this one still has a row of an earlier release."""
        return self._packaged if self._select(layouts.c.proven.is_(None), limit=1) else None

    def _select(self, condition: ColumnElement[bool], limit: int | None = None) -> Sequence[RowMapping]:
        if self._database is None:
            return []
        with self._database.reading() as connection:
            return connection.execute(select(layouts).where(condition).limit(limit)).mappings().all()

    def _where(self, condition: ColumnElement[bool]) -> list[Routed]:
        return sorted(self._read(condition, {}).values(), key=_HASH)

    def _read(self, condition: ColumnElement[bool], topologies: Mapping[str, Topology]) -> dict[str, Routed]:
        """The layouts by hash, with the packaged ones that fill a gap or beat an outdated row."""
        sound = list(self._sound(condition, topologies))
        found = {routed.topology.hash: routed for _, routed in sound}
        outdated = [routed.topology for row, routed in sound if is_outdated(row, routed)]
        if outdated and self._packaged:
            for hash_, packaged in self._packaged.get_many(outdated).items():
                found[hash_] = min(_costed(found[hash_], packaged), packaged, key=_COST)
        if self._fallback:
            return self._fallback._read(condition, topologies) | found
        return found

    def _sound(
        self, condition: ColumnElement[bool], topologies: Mapping[str, Topology]
    ) -> Iterator[tuple[RowMapping, Routed]]:
        """The rows that pass their check. `topologies` are those that need not be parsed."""
        for row in self._select(condition):
            topology = None
            try:
                topology = topology_of(row, topologies.get(row["hash"]))
                yield row, from_row(row, topology)
            except AutoDiagError as error:
                if topology:
                    self.misfit_topologies[topology.hash] = topology
                self._report(str(row["hash"]), str(error))

    def _report(self, hash_: str, reason: str) -> None:
        if hash_ in self.misfits:
            return
        self.misfits[hash_] = reason
        if len(self.misfits) <= _MISFITS_SHOWN:
            _log.warning(
                "%s: the layout of %s does not fit (%s); it needs routing again", self.path, hash_, reason
            )
        elif len(self.misfits) == _MISFITS_SHOWN + 1:
            _log.warning("%s: more layouts do not fit; `autodiag catalog check` lists them all", self.path)


def _with_hashes(hashes: Sequence[str]) -> Iterator[ColumnElement[bool]]:
    """Conditions that together select these rows. SQLite limits the parameters of one query."""
    for start in range(0, len(hashes), _HASHES_PER_QUERY):
        yield layouts.c.hash.in_(hashes[start : start + _HASHES_PER_QUERY])


def _costed(stored: Routed, current: Routed) -> Routed:
    """A stored layout under the current cost function. A proven one of its diagram saves the search."""
    from autodiag.routing.exact import Minimum
    from autodiag.routing.routers import evaluate

    minimum = Minimum(current.loops, current.crossings) if current.proven else None
    return evaluate(stored.topology, stored.layout, stored.router, minimum=minimum)
