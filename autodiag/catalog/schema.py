"""The catalogue's format: its table, the migrations from earlier formats, and a routed diagram as a row.

A stored row is checked, never trusted.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from math import isfinite
from typing import Any

from sqlalchemy import Column, Connection, Integer, MetaData, Table, Text

from autodiag.diagram.topology import Topology
from autodiag.errors import AutoDiagError
from autodiag.query.shape import product_key
from autodiag.routing.layout import Layout, Routed
from autodiag.routing.weights import TERMS

APPLICATION_ID = int.from_bytes(b"AuDi")
"""Marks a SQLite file as a catalogue, in `PRAGMA application_id`."""

layouts = Table(
    "layouts",
    MetaData(),
    Column("hash", Text, primary_key=True),
    Column("topology", Text),
    Column("product", Text),
    Column("layout", Text),
    Column("costs", Text),
    Column("loops", Integer),
    Column("crossings", Integer),
    Column("router", Text),
    Column("proven", Integer),
)


MIGRATIONS = [
    [
        f"PRAGMA application_id = {APPLICATION_ID}",
        "CREATE TABLE layouts (hash TEXT NOT NULL PRIMARY KEY, topology TEXT NOT NULL, "
        "product TEXT NOT NULL, layout TEXT NOT NULL, costs TEXT NOT NULL, loops INTEGER NOT NULL, "
        "crossings INTEGER NOT NULL, router TEXT NOT NULL)",
        "CREATE INDEX layouts_by_product ON layouts (product)",
    ],
    [
        # The rows that are there get NULL, which marks them as costed by an earlier cost function.
        "ALTER TABLE layouts ADD COLUMN proven INTEGER",
        "CREATE INDEX layouts_inherited ON layouts (proven) WHERE proven IS NULL",
    ],
]
"""Step n takes a file from format n to n + 1, and an empty file is format 0.

A released step never changes, so each spells out its own SQL instead of reading the table above.
"""


def current_format() -> int:
    return len(MIGRATIONS)


def stored_format(connection: Connection) -> int:
    return int(connection.exec_driver_sql("PRAGMA user_version").scalar_one())


def migrate(connection: Connection) -> None:
    """Take every step that the file lacks, within the caller's transaction."""
    for version in range(stored_format(connection), current_format()):
        for statement in MIGRATIONS[version]:
            connection.exec_driver_sql(statement)
        connection.exec_driver_sql(f"PRAGMA user_version = {version + 1}")


def to_row(routed: Routed) -> dict[str, Any]:
    return {
        "hash": routed.topology.hash,
        "topology": routed.topology.serial,
        "product": product_key(routed.topology),
        "layout": _compact(routed.layout.to_json()),
        "costs": _compact({key: cost for key, cost in routed.costs.items() if cost}),
        "loops": routed.loops,
        "crossings": routed.crossings,
        "router": routed.router,
        "proven": int(routed.proven),
    }


def topology_of(row: Mapping[Any, Any], expected: Topology | None = None) -> Topology:
    """Raises `AutoDiagError` unless it has the row's hash. Knowing what to expect saves parsing it."""
    serial = str(row["topology"])
    topology = expected if expected and expected.serial == serial else Topology.parse(serial)
    if topology.hash != row["hash"]:
        raise AutoDiagError("its topology has another hash")
    return topology


def from_row(row: Mapping[Any, Any], topology: Topology) -> Routed:
    """Raises `AutoDiagError` unless the row is sound and its layout fits `topology`."""
    if product_key(topology) != row["product"]:
        raise AutoDiagError("it is filed under another product")
    try:
        layout = Layout.from_json(json.loads(row["layout"]), topology)
        stored = json.loads(row["costs"])
        costs = {key: float(stored.get(key, 0)) for key in TERMS}
        counts_are_sound = all(type(row[key]) is int and row[key] >= 0 for key in ("loops", "crossings"))
        if not (counts_are_sound and all(map(isfinite, costs.values())) and row["router"].isprintable()):
            raise ValueError(row)
        if row["proven"] not in (None, 0, 1):
            raise ValueError(row)
    except (AttributeError, OverflowError, RecursionError, TypeError, ValueError) as error:
        raise AutoDiagError("its row is not well-formed") from error
    return Routed(
        topology, layout, costs, row["loops"], row["crossings"], row["router"], proven=bool(row["proven"])
    )


def is_outdated(row: Mapping[Any, Any], routed: Routed) -> bool:
    """Whether a sound row was costed before curves were smooth, or was merged from such a one."""
    return row["proven"] is None or routed.costs["cusps"] > 0


def _compact(data: object) -> str:
    return json.dumps(data, separators=(",", ":"))
