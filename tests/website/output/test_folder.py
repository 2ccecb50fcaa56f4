"""The output folder loses nothing, whether the site is swapped in whole or moved over file by file."""

import errno
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from autodiag.errors import AutoDiagError
from autodiag.website.output import folder
from tests.support.site_pages import snapshot

OLD = {"index.html": b"old", "same.html": b"same", "gone/deep/page.html": b"old", "shared/old.html": b"old"}
NEW = {"index.html": b"new", "same.html": b"same", "fresh/page.html": b"new"}
FOREIGN = {"CNAME": b"example.org", ".git/objects/ab/cd": b"blob", "shared/notes.txt": b"mine"}


def fill(root, files):
    for address, content in files.items():
        folder.write(root, address, content)


def publish(out, files):
    with folder.replacing(out) as staging:
        fill(staging, files)


def contents(out):
    return {name: content for name, content in snapshot(out).items() if name != folder.MANIFEST}


@pytest.fixture(params=["swapped", "file by file"])
def out(request, tmp_path, monkeypatch):
    """The old site. A folder that is the working directory is never swapped."""
    out = tmp_path / "site"
    publish(out, OLD)
    fill(out, FOREIGN)
    monkeypatch.chdir(out if request.param == "file by file" else tmp_path)
    return out


def test_stale_files_go_and_foreign_ones_stay(out):
    (out / ".git/refs").mkdir()
    (out / ".git").chmod(0o700)
    (out / "link").symlink_to("nowhere")
    publish(out, NEW)
    assert contents(out) == NEW | FOREIGN
    assert not (out / "gone").exists() and (out / ".git/refs").is_dir()
    assert (out / ".git").stat().st_mode & 0o777 == 0o700
    assert os.readlink(out / "link") == "nowhere"
    assert list(out.parent.iterdir()) == [out]
    assert os.path.isdir(os.getcwd())


def test_a_full_disk_leaves_the_previous_site(out):
    before = snapshot(out.parent)
    with pytest.raises(AutoDiagError, match="No space left"), folder.replacing(out) as staging:
        fill(staging, NEW)
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert snapshot(out.parent) == before


@pytest.mark.parametrize("foreign", ["fresh/page.html", "fresh", "fresh/page.html/inside"])
def test_a_foreign_file_is_never_overwritten(out, foreign):
    fill(out, {foreign: b"mine"})
    before = snapshot(out)
    with pytest.raises(AutoDiagError, match="was not written by AutoDiag"):
        publish(out, NEW)
    assert snapshot(out) == before


def test_nothing_outside_is_touched_through_a_link_or_the_manifest(out, tmp_path):
    outside = tmp_path / "outside"
    (out / "gone").rename(outside)
    (out / "gone").symlink_to(outside)
    (out / "index.html").unlink()
    (out / "index.html").symlink_to(outside / "deep/page.html")
    with (out / folder.MANIFEST).open("a") as manifest:
        manifest.write(f"../outside/deep/page.html\n{outside}/deep/page.html\n")
    publish(out, NEW)
    assert snapshot(outside) == {"deep/page.html": b"old"}
    assert (out / "index.html").read_bytes() == b"new"


@pytest.mark.parametrize(
    "address", ["../page.html", "/page.html", "a/../../page.html", "..\\page.html", "C:page"]
)
def test_an_address_cannot_leave_the_folder(tmp_path, address):
    with pytest.raises(AutoDiagError):
        folder.write(tmp_path / "site", address, b"")
    assert not snapshot(tmp_path)


@pytest.mark.parametrize(
    "files", [{"thesis.tex": b"x"}, {"index.html": b"x"}, {folder.MANIFEST: b"thesis.tex"}]
)
def test_a_folder_that_is_no_site_is_refused(tmp_path, files):
    fill(tmp_path / "site", files)
    with pytest.raises(AutoDiagError, match="not an AutoDiag site"):
        publish(tmp_path / "site", NEW)
    assert snapshot(tmp_path / "site") == files


@pytest.mark.parametrize(
    "files",
    [
        {".git/HEAD": b"ref: refs/heads/gh-pages", "CNAME": b"example.org", ".nojekyll": b""},
        {".git": b"gitdir: ../.git/worktrees/site"},
        {".DS_Store": b"x", "._CNAME": b"x", "Thumbs.db": b"x", "Desktop.ini": b"x"},
    ],
)
def test_a_folder_of_hosting_and_system_files_is_taken_and_they_are_kept(tmp_path, files):
    fill(tmp_path / "site", files)
    publish(tmp_path / "site", NEW)
    assert contents(tmp_path / "site") == NEW | files


def test_a_refusal_names_the_work_in_the_folder_and_says_what_to_do(tmp_path):
    fill(tmp_path / "site", {"CNAME": b"x", ".git/HEAD": b"x", ".bashrc": b"x", "notes/a.txt": b"x"})
    with pytest.raises(AutoDiagError, match=r"holds \.bashrc, notes and is not .* move what it holds away"):
        publish(tmp_path / "site", NEW)


def test_a_file_is_refused(tmp_path):
    (tmp_path / "site").touch()
    with pytest.raises(AutoDiagError, match="is a file"):
        publish(tmp_path / "site", NEW)


def test_a_link_to_the_folder_stays_a_link(tmp_path):
    (tmp_path / "www").mkdir()
    (tmp_path / "site").symlink_to("www")
    publish(tmp_path / "site", OLD)
    publish(tmp_path / "site", NEW)
    assert (tmp_path / "site").is_symlink() and contents(tmp_path / "www") == NEW


def test_a_mount_point_is_built_from_within(out, monkeypatch):
    monkeypatch.setattr(os.path, "ismount", lambda path: path == out)
    with folder.replacing(out) as staging:
        assert staging.is_relative_to(out)
        fill(staging, NEW)
    assert contents(out) == NEW | FOREIGN


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux exchanges folders")
def test_the_old_folder_is_not_touched_until_it_is_exchanged_whole(tmp_path, monkeypatch):
    publish(tmp_path / "site", OLD)
    fill(tmp_path / "site", FOREIGN)
    for step in ("replace", "rename"):
        monkeypatch.setattr(os, step, lambda *_: pytest.fail("a file was moved by itself"))
    publish(tmp_path / "site", NEW)
    assert contents(tmp_path / "site") == NEW | FOREIGN


@pytest.mark.parametrize("moves", range(4))
def test_moving_file_by_file_can_be_cut_short_anywhere_and_finished_later(tmp_path, monkeypatch, moves):
    out, replace, allowed = tmp_path / "site", os.replace, [None] * moves
    publish(out, OLD)
    monkeypatch.chdir(out)

    def replace_a_few(source, target):
        allowed.pop()
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(IndexError):
        patch.setattr(os, "replace", replace_a_few)
        publish(out, NEW)
    left = contents(out)
    # Whichever home page is there has every file of its own site to link to.
    assert left.keys() >= (OLD if left["index.html"] == b"old" else NEW).keys()
    publish(out, {"index.html": b"third"})
    assert contents(out) == {"index.html": b"third"}


def test_two_builds_at_once_take_turns(tmp_path):
    out, started = tmp_path / "site", Event()

    def second():
        started.set()
        publish(out, NEW)

    with ThreadPoolExecutor(1) as pool:
        with folder.replacing(out) as staging:
            fill(staging, OLD)
            waiting = pool.submit(second)
            started.wait()
            with pytest.raises(TimeoutError):
                waiting.result(timeout=0.2)
        waiting.result()
    assert contents(out) == NEW
