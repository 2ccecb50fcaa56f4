"""Whole catalogues: check one, sum one up, merge one into another."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import func, select

from autodiag.catalog.database import Database
from autodiag.catalog.schema import layouts
from autodiag.catalog.store import Catalog, Saved
from autodiag.errors import AutoDiagError
from autodiag.resources import packaged_catalog

_LAYOUTS_PER_TRANSACTION = 500


@dataclass(frozen=True)
class CatalogCheck:
    """The verdict on a file whose pages and indexes are whole."""

    path: Path
    sound: int
    """How many layouts fit their topology."""
    misfits: dict[str, str]
    """Why each of the others does not, by hash."""


@dataclass(frozen=True)
class CatalogStats:
    """A catalogue in figures. `loops` and `crossings` are sums over its diagrams."""

    path: Path
    format: int
    bytes: int
    diagrams: int
    routers: dict[str, int]
    loops: int
    crossings: int
    without_crossings: int
    proven: int
    """How many have the fewest crossings possible, by an exact search."""


def check_catalog(catalog: Path | str | None = None) -> CatalogCheck:
    """Verify a catalogue's pages, its indexes and every layout. Raises `AutoDiagError` if it is corrupt.

    The default is ./catalog.db, or the packaged catalogue where there is none.
    """
    path = _existing(catalog)
    Database(path).check_pages(thorough=True)
    opened = Catalog(path)
    return CatalogCheck(path, len(opened.everything()), opened.misfits)


def catalog_stats(catalog: Path | str | None = None) -> CatalogStats:
    """Count what a catalogue holds, without checking its rows. The default is that of `check_catalog`."""
    database = Database(_existing(catalog))
    sums = select(
        func.count(),
        func.total(layouts.c.loops),
        func.total(layouts.c.crossings),
        func.total(layouts.c.crossings == 0),
        func.total(layouts.c.proven),
    )
    by_router = select(layouts.c.router, func.count()).group_by(layouts.c.router)
    with database.reading() as connection:
        diagrams, loops, crossings, without_crossings, proven = map(int, connection.execute(sums).one())
        routers = {str(router): count for router, count in connection.execute(by_router)}
    size = database.path.stat().st_size
    return CatalogStats(
        database.path, database.format, size, diagrams, routers, loops, crossings, without_crossings, proven
    )


def merge_catalog(source: Path | str, catalog: Path | str = "catalog.db") -> Saved:
    """Give `catalog` each layout of `source` that it lacks or that is cheaper than its own.

    Both are costed afresh, so files from different versions compare fairly. `source` is only read.
    """
    from autodiag.routing.routers import evaluate

    offered = Catalog(_existing(source)).everything()
    target = Catalog(catalog)
    target.create().check_writable()
    held = target.get_many(routed.topology for routed in offered)
    different = [
        evaluate(routed.topology, routed.layout, routed.router)
        for routed in offered
        if routed.topology.hash not in held or held[routed.topology.hash].layout != routed.layout
    ]
    added = replaced = 0
    for start in range(0, len(different), _LAYOUTS_PER_TRANSACTION):
        saved = target.save(different[start : start + _LAYOUTS_PER_TRANSACTION])
        added, replaced = added + saved.added, replaced + saved.replaced
    return Saved(added, replaced, len(offered) - added - replaced)


def _existing(catalog: Path | str | None) -> Path:
    if catalog is None:
        catalog = "catalog.db" if Path("catalog.db").exists() else packaged_catalog()
    if not Path(catalog).exists():
        raise AutoDiagError(f"there is no catalogue at {catalog}")
    return Path(catalog)
