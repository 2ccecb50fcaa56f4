"""Files that must be refused, files that cannot be written, and files of an earlier format."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import autodiag
from autodiag import AutoDiagError
from autodiag.atlas.route import ensure_layouts
from autodiag.catalog import database, schema
from autodiag.catalog.store import Catalog
from autodiag.routing.routers import route_topology
from tests.support.catalogs import is_whole, sql, stored, topologies_of
from tests.support.command import bound_by_permissions, run

VERSION_1 = Path(__file__).with_name("version1.db")
"""CCD as format 1 stored it. It is never regenerated: every later AutoDiag must read it."""


def _overwrite_a_page(path):
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 8192 * 4096)
        file.write(b"\xff" * 4096)


def _foreign(path, *pragmas):
    path.unlink()
    for statement in (*pragmas, "CREATE TABLE layouts (keyboard TEXT)"):
        sql(path, statement)


UNUSABLE = {
    "text": (lambda path: path.write_text("my notes\n"), "not a catalogue"),
    "truncated": (lambda path: os.truncate(path, path.stat().st_size // 2), "corrupt"),
    "overwritten": (_overwrite_a_page, "corrupt"),
    "tableless": (lambda path: sql(path, "DROP TABLE layouts"), "altered by another program"),
    "foreign": (_foreign, "another program's database"),
    "foreign, version 1": (lambda path: _foreign(path, "PRAGMA user_version = 1"), "another program's"),
    "foreign, WAL": (lambda path: _foreign(path, "PRAGMA journal_mode = WAL"), "another program's"),
    "newer": (lambda path: sql(path, "PRAGMA user_version = 99"), "version 99, newer"),
}
USES = [
    lambda path: autodiag.lookup("V T2", catalog=path),
    lambda path: autodiag.route("<0| V T2", catalog=path),
    lambda path: ensure_layouts(topologies_of("ccd"), path),
    lambda path: autodiag.check_catalog(path),
    lambda path: autodiag.catalog_stats(path),
    lambda path: autodiag.merge_catalog(VERSION_1, path),
    lambda path: autodiag.merge_catalog(path, path.with_name("target.db")),
]


@pytest.mark.parametrize("kind", UNUSABLE)
def test_an_unusable_file_is_refused_and_left_untouched(catalog_copy, kind):
    spoil, reason = UNUSABLE[kind]
    spoil(catalog_copy)
    before = catalog_copy.read_bytes()
    for use in USES:
        with pytest.raises(AutoDiagError, match=reason) as refusal:
            use(catalog_copy)
        assert str(catalog_copy) in str(refusal.value)
    assert catalog_copy.read_bytes() == before
    assert os.listdir(catalog_copy.parent) == [catalog_copy.name]


def test_a_folder_is_no_catalogue(tmp_path):
    with pytest.raises(AutoDiagError, match="not a file"):
        Catalog(tmp_path)


def test_a_read_only_catalogue_serves_look_ups_and_refuses_routing_before_the_work(catalog_copy):
    folder, before = catalog_copy.parent, catalog_copy.read_bytes()
    catalog_copy.chmod(0o444)
    folder.chmod(0o555)
    arguments = "<2| V T2 (1-2:ph)", "--catalog", catalog_copy
    try:
        found = run("lookup", *arguments, cwd=folder, prefix=bound_by_permissions())
        refused = run("route", *arguments, cwd=folder, prefix=bound_by_permissions())
    finally:
        folder.chmod(0o755)
    assert (found.returncode, refused.returncode) == (0, 2)
    assert "ccsd" in found.stdout
    assert "read-only" in refused.stderr and "Routing" not in refused.stderr
    assert catalog_copy.read_bytes() == before


def test_a_kill_in_the_middle_of_a_write_is_rolled_back_by_the_next_reader(catalog_copy):
    before = catalog_copy.read_bytes()
    script = """
import os, pathlib, signal, sys
from autodiag.catalog.database import Database
with Database(pathlib.Path(sys.argv[1])).writing() as connection:
    connection.exec_driver_sql("PRAGMA cache_size = 1")  # so that pages reach the file before the commit
    connection.exec_driver_sql("UPDATE layouts SET layout = 'half-written'")
    os.kill(os.getpid(), signal.SIGKILL)
"""
    assert subprocess.run([sys.executable, "-c", script, catalog_copy]).returncode == -signal.SIGKILL
    assert catalog_copy.read_bytes() != before
    assert len(autodiag.lookup(method="ccd", catalog=catalog_copy).diagrams) == 11
    assert catalog_copy.read_bytes() == before


def test_a_lock_that_is_never_released_is_named(empty_catalog, monkeypatch):
    monkeypatch.setattr(database, "LOCK_SECONDS", 0.05)
    store, routed = Catalog(empty_catalog), route_topology(topologies_of("ccd")[0])
    with closing(sqlite3.connect(empty_catalog, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(AutoDiagError, match="locked"):
            store.save([routed])


def _another_process_can_write(path):
    script = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN IMMEDIATE')"
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert done.returncode == 0 or "database is locked" in done.stderr
    return done.returncode == 0


READS = {
    "lookup": lambda path: autodiag.lookup("V T2", catalog=path),
    "check": lambda path: autodiag.check_catalog(path),
    "stats": lambda path: autodiag.catalog_stats(path),
    "merge": lambda path: autodiag.merge_catalog(path, path.with_name("target.db")),
    "copy": lambda path: database.create(path.with_name("target.db"), path),
    "build": lambda path: autodiag.build_site(["mp2"], out=path.with_name("site"), catalog=path, jobs=1),
}


@pytest.mark.parametrize("read", READS)
def test_reading_a_catalogue_keeps_the_write_lock_that_this_process_holds(catalog_copy, read):
    with closing(sqlite3.connect(catalog_copy, isolation_level=None)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        READS[read](catalog_copy)
        assert not _another_process_can_write(catalog_copy)
    assert _another_process_can_write(catalog_copy)


def test_a_new_catalogue_has_the_bytes_of_its_original(catalog_copy):
    database.create(catalog_copy.with_name("new.db"), catalog_copy)
    assert catalog_copy.with_name("new.db").read_bytes() == catalog_copy.read_bytes()


def test_a_windows_share_has_a_uri_that_sqlite_opens(catalog_copy):
    assert database.sqlite_uri(PureWindowsPath(r"C:\my work\a#1.db")) == "file:///C:/my%20work/a%231.db"
    assert database.sqlite_uri(PureWindowsPath(r"\\server\share\a.db")) == "file:////server/share/a.db"
    # On POSIX, //tmp/x is /tmp/x, so the folders of a local file can play the server and the share.
    share = PureWindowsPath(f"/{catalog_copy}")
    with closing(sqlite3.connect(f"{database.sqlite_uri(share)}?mode=ro", uri=True)) as connection:
        assert connection.execute("PRAGMA application_id").fetchone() == (schema.APPLICATION_ID,)


def test_a_sound_file_that_sqlite_cannot_open_is_not_called_corrupt(catalog_copy, monkeypatch):
    monkeypatch.setattr(database, "sqlite_uri", lambda path: f"file://server{path}")
    with pytest.raises(AutoDiagError, match="invalid uri authority") as refusal:
        Catalog(catalog_copy)
    assert "corrupt" not in str(refusal.value) and "aside" not in str(refusal.value)


@pytest.fixture
def old_file(tmp_path):
    return shutil.copyfile(VERSION_1, tmp_path / "old.db")


ADD_A_COLUMN = ["ALTER TABLE layouts ADD COLUMN note TEXT", "UPDATE layouts SET router = 'migrated'"]


def test_a_version_1_file_is_read_and_extended(old_file):
    assert sql(old_file, "PRAGMA user_version") == [(1,)]
    assert autodiag.check_catalog(old_file).sound == 11
    before = stored(old_file)
    ensure_layouts(topologies_of("ccd") + topologies_of("ccsdtqp")[-1:], old_file, jobs=1)
    assert before.items() < stored(old_file).items()
    assert sql(old_file, "PRAGMA user_version") == [(schema.current_format(),)]


def test_an_older_file_is_migrated_in_memory_for_reading_and_on_disk_by_the_first_write(
    old_file, monkeypatch
):
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, ADD_A_COLUMN])
    store = Catalog(old_file)
    assert [routed.router for routed in store.everything()] == ["migrated"] * 11
    assert old_file.read_bytes() == VERSION_1.read_bytes()
    store.save([route_topology(topologies_of("mp2")[0])])
    assert len(store.everything()) == 12
    assert sql(old_file, "PRAGMA user_version") == [(schema.current_format(),)]
    assert sql(old_file, "SELECT count(*) FROM layouts WHERE note IS NULL AND router = 'migrated'") == [(11,)]


def test_a_migration_that_fails_half_way_changes_nothing(old_file, monkeypatch):
    store = Catalog(old_file)
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, ADD_A_COLUMN, ADD_A_COLUMN])
    with pytest.raises(AutoDiagError, match="duplicate column"):
        store.save([route_topology(topologies_of("mp2")[0])])
    assert old_file.read_bytes() == VERSION_1.read_bytes()
    assert is_whole(old_file)
