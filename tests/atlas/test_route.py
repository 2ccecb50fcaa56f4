"""Routing what is missing, and what the catalogue survives while that goes on."""

import os
import random
import resource
import signal
import time
from contextlib import suppress

import psutil
import pytest

from autodiag import AutoDiagError
from autodiag.atlas.route import ensure_layouts
from autodiag.catalog import database
from autodiag.catalog.store import Catalog
from tests.support.catalogs import is_whole, sql, stored, stretched, topologies_of
from tests.support.command import PATIENCE, run, start, wait_until

METHOD = "ccsdtq"


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The catalogue that one process makes when nothing goes wrong."""
    path = tmp_path_factory.mktemp("undisturbed") / "catalog.db"
    path.touch()
    ensure_layouts(topologies_of(METHOD), path, jobs=1)
    assert len(stored(path)) == 183
    return path


@pytest.fixture
def building(empty_catalog):
    """Starts a command that routes, and returns once it has saved something new."""
    builds = []

    def begin(*command, wait=True):
        had = len(stored(empty_catalog))
        arguments = "--method", METHOD, "--catalog", empty_catalog, "--jobs", 2
        builds.append(build := start(*command, *arguments, cwd=empty_catalog.parent))
        wait_until(lambda: not wait or build.poll() is not None or len(stored(empty_catalog)) > had)
        return build

    yield begin
    for build in builds:
        with suppress(ProcessLookupError):
            os.killpg(build.pid, signal.SIGKILL)


def _assert_resumes(path, undisturbed, capsys):
    """The next run routes the rest and no more, and ends as if nothing had happened."""
    assert is_whole(path)
    saved, wanted = stored(path), stored(undisturbed)
    assert 0 < len(saved) < len(wanted)
    ensure_layouts(topologies_of(METHOD), path)
    left = len(wanted) - len(saved)
    assert capsys.readouterr().err.endswith(f"Routing {left}/{left}\n")
    assert stored(path) == wanted


def test_the_file_has_the_same_bytes_for_any_number_of_jobs(empty_catalog, undisturbed):
    ensure_layouts(reversed(topologies_of(METHOD)), empty_catalog, jobs=3)
    assert empty_catalog.read_bytes() == undisturbed.read_bytes()


def test_a_build_with_nothing_missing_routes_nothing_and_changes_no_byte(catalog_copy, capsys):
    before = catalog_copy.read_bytes()
    assert len(ensure_layouts(topologies_of(METHOD), catalog_copy)) == 183
    assert catalog_copy.read_bytes() == before
    assert capsys.readouterr().err == ""


def test_only_rerouting_replaces_a_poor_layout(empty_catalog, undisturbed):
    topology = topologies_of("ccd")[0]
    good = Catalog(undisturbed).get(topology.hash)
    Catalog(empty_catalog).save([poor := stretched(good)])
    assert ensure_layouts([topology], empty_catalog) == {topology.hash: poor}
    assert ensure_layouts([topology], empty_catalog, reroute=True) == {topology.hash: good}


def test_a_misfit_is_reported_and_routed_again(catalog_copy, caplog, capsys):
    first, second, *_ = topologies = topologies_of("ccd")
    sql(
        catalog_copy,
        "UPDATE layouts SET layout = ? WHERE hash = ?",
        stored(catalog_copy)[second.hash],
        first.hash,
    )
    ensure_layouts(topologies, catalog_copy)[first.hash].layout.check(first)
    assert f"{first.hash} does not fit" in caplog.text
    assert capsys.readouterr().err.endswith("Routing 1/1\n")
    assert Catalog(catalog_copy).get(first.hash)


def test_kill_9_at_random_moments_loses_nothing_and_leaves_no_worker(
    empty_catalog, undisturbed, building, capsys
):
    chance = random.Random(9)
    for _ in range(3):
        build = building("build-site")
        seen = stored(empty_catalog)
        time.sleep(chance.uniform(0, 0.02))
        build.kill()
        # Its workers hold its standard error open, so this returns only when they too have gone.
        build.communicate(timeout=PATIENCE)
        assert is_whole(empty_catalog)
        assert seen.items() <= stored(empty_catalog).items()
    _assert_resumes(empty_catalog, undisturbed, capsys)


def test_ctrl_c_stops_with_one_message(empty_catalog, undisturbed, building, capsys):
    build = building("build-site")
    os.killpg(build.pid, signal.SIGINT)
    _, messages = build.communicate(timeout=PATIENCE)
    assert build.returncode == 130
    assert [line for line in messages.splitlines() if not line.startswith(("Compiling", "Routing"))] == [
        "Interrupted. Any layouts routed so far are saved."
    ]
    _assert_resumes(empty_catalog, undisturbed, capsys)


def test_a_dead_worker_is_replaced_and_changes_nothing(empty_catalog, undisturbed, building):
    build = building("route")
    psutil.Process(build.pid).children()[0].kill()
    _, messages = build.communicate(timeout=PATIENCE)
    assert build.returncode == 0
    assert "a worker process died" in messages and "Traceback" not in messages
    assert empty_catalog.read_bytes() == undisturbed.read_bytes()


def test_two_builds_at_once_share_one_catalogue(empty_catalog, undisturbed, building):
    builds = [building("build-site", "--out", out, wait=False) for out in ("one", "two")]
    messages = [build.communicate(timeout=PATIENCE)[1] for build in builds]
    assert [build.returncode for build in builds] == [0, 0], messages
    assert is_whole(empty_catalog)
    assert stored(empty_catalog).items() >= stored(undisturbed).items()  # the guide has diagrams too


def test_a_file_that_cannot_grow_keeps_what_it_had(empty_catalog, undisturbed, capsys):
    size = undisturbed.stat().st_size // 2
    done = run(
        *("build-site", "--method", METHOD, "--catalog", empty_catalog),
        cwd=empty_catalog.parent,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    assert done.returncode == 2
    assert "full" in done.stderr
    _assert_resumes(empty_catalog, undisturbed, capsys)


def test_a_full_disk_is_named(empty_catalog, undisturbed, monkeypatch, capsys):
    connect = database.Database._connect

    def on_a_small_disk(self):
        connection = connect(self)
        connection.execute("PRAGMA max_page_count = 10")  # past this, SQLite fails as it does on a full disk
        return connection

    with monkeypatch.context() as patch, pytest.raises(AutoDiagError, match=r"disk .* is full"):
        patch.setattr(database.Database, "_connect", on_a_small_disk)
        ensure_layouts(topologies_of(METHOD), empty_catalog)
    _assert_resumes(empty_catalog, undisturbed, capsys)
