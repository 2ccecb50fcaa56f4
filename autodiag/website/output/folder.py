"""The output folder: a new site is written beside it, and takes its place only once it is complete.

A manifest lists the files that AutoDiag wrote. No other file is ever changed or removed.
"""

from __future__ import annotations

import ctypes
import filecmp
import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from autodiag.errors import AutoDiagError

MANIFEST = ".autodiag-site"
_HEADING = "# AutoDiag wrote the files listed here, and replaces or removes them when it builds again."
_SCRATCH = ".autodiag-build"
_HOSTING_AND_SYSTEM = re.compile(
    r"""\.git(ignore|attributes|keep|hub|lab-ci\.yml)? | \.hg(ignore)? | \.svn | \.keep
    | CNAME | \.nojekyll | \.domains | \.htaccess | \.htpasswd | \.well-known | robots\.txt | _headers
    | _redirects | netlify\.toml | \.netlify | vercel\.json | \.vercel | web\.config
    | \.DS_Store | \._.* | \.localized | Icon\r | \.Spotlight-V100 | \.Trash(es|-\d+) | \.fseventsd
    | (eh)?thumbs\.db | desktop\.ini | \$RECYCLE\.BIN | System\ Volume\ Information
    | lost\+found | \.directory | \.autodiag-build""",
    re.VERBOSE | re.IGNORECASE,
)
"""What version control, web hosts and file managers put in a folder that nobody has worked in."""
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


@contextmanager
def replacing(out: Path) -> Iterator[Path]:
    """An empty folder to write a site into, published at `out` if the block ends without an error.

    `out` must be absent, an AutoDiag site, or empty but for hosting and system files. If nothing is
    written, it stays as it is.
    """
    try:
        _check(out)
        with _scratch_folder(out.resolve()) as scratch:
            staging = scratch / "site"
            staging.mkdir()
            yield staging
            if any(staging.iterdir()):
                _publish(staging, out.resolve())
    except OSError as error:
        raise AutoDiagError(f"cannot write the site to {out}: {error.strerror or error}") from error


def write(root: Path, address: str, content: bytes, previous: Path | None = None) -> None:
    """Write one file of the site in `root`.

    If the site in `previous` has the very same file, that one is taken over, and so keeps its date.
    """
    path = _path(root, address)
    same = _path(previous, address) if previous and read(previous, address) == content else None
    try:
        _create(path, content, same)
    except (FileNotFoundError, FileExistsError):
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with suppress(FileNotFoundError):
            os.unlink(path)  # A task that runs again must not write through a link that it made.
        _create(path, content, same)


def _create(path: str, content: bytes, same: str | None) -> None:
    if same:
        with suppress(OSError):  # Not every disk has hard links.
            return os.link(same, path)
    with open(path, "xb") as file:
        file.write(content)


def read(root: Path, address: str) -> bytes | None:
    """One file of the site in `root`, or None unless a plain file stands there."""
    path = _path(root, address)
    with suppress(OSError):
        if stat.S_ISREG(os.lstat(path).st_mode):
            with open(path, "rb") as file:
                return file.read()
    return None


def lists_exactly(out: Path, files: Iterable[str]) -> bool:
    """Whether the manifest is the one that a site of these files has."""
    return read(out, MANIFEST) == _manifest(set(files))


def _path(root: Path, address: str) -> str:
    parts = address.split("/")
    if "\\" in address or ":" in address or not {"", ".", ".."}.isdisjoint(parts):
        raise AutoDiagError(f"{address!r} is not an address inside the site's folder")
    return f"{root}{os.sep}{address}"


def _check(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise AutoDiagError(f"{out} is a file, so it cannot hold the site; name a folder with --out")
    if not out.exists() or _own_files(out):
        return
    if work := sorted(name for name in os.listdir(out) if not _HOSTING_AND_SYSTEM.fullmatch(name)):
        named = ", ".join(work[:3]) + (f" and {len(work) - 3:,} more" if work[3:] else "")
        raise AutoDiagError(
            f"{out} holds {named} and is not an AutoDiag site, so it was left as it is; name a new or an "
            "empty folder with --out, or move what it holds away for the first build (later ones keep it)"
        )


def _own_files(out: Path) -> set[str]:
    """What the manifest lists, if there is one."""
    if not (out / MANIFEST).is_file():
        return set()
    lines = (out / MANIFEST).read_text(encoding="utf-8", errors="replace").splitlines()
    return {MANIFEST, *lines[1:]} if lines[:1] == [_HEADING] else set()


def _entries(root: Path, prefix: str = "") -> Iterator[str]:
    """Each file, link and empty folder under `root`. Links are not followed, so none lies outside it."""
    with os.scandir(root) as scan:
        entries = [entry for entry in scan if entry.name != _SCRATCH]
    if prefix and not entries:
        yield prefix
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from _entries(Path(entry.path), f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name


@contextmanager
def _scratch_folder(out: Path) -> Iterator[Path]:
    """A private folder on the disk of `out`, cleared of whatever a killed build left in it."""
    if out.is_dir() and (os.path.ismount(out) or not os.access(out.parent, os.W_OK)):
        scratch = out / _SCRATCH
    else:
        scratch = out.with_name(f".{out.name}{_SCRATCH}")
    with _locked(scratch):
        try:
            for left in scratch.iterdir():
                shutil.rmtree(left, ignore_errors=True)
            (scratch / ".gitignore").write_text("*\n")
            yield Path(tempfile.mkdtemp(dir=scratch))
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Make `folder`, and wait until no other build is using it."""
    if sys.platform == "win32":
        folder.mkdir(parents=True, exist_ok=True)
        yield
        return
    import fcntl

    while True:
        folder.mkdir(parents=True, exist_ok=True)
        handle = os.open(folder, os.O_RDONLY)
        try:
            with suppress(OSError):  # Some network disks have no locks.
                fcntl.flock(handle, fcntl.LOCK_EX)
            # The build that held the lock removes the folder as it ends.
            if folder.exists() and os.path.samestat(os.fstat(handle), folder.stat()):
                yield
                return
        finally:
            os.close(handle)


def _publish(staging: Path, out: Path) -> None:
    new = {MANIFEST, *_entries(staging)}
    own = _own_files(out)
    write(staging, MANIFEST, _manifest(new))
    if not out.exists():
        staging.rename(out)
        return
    present = set(_entries(out))
    foreign = present - own
    _refuse_clashes(out, foreign, new)
    if not _swap(staging, out, foreign):
        _update(staging, out, new, stale=(present & own) - new)


def _manifest(files: set[str]) -> bytes:
    return "".join(f"{line}\n" for line in [_HEADING, *sorted(files - {MANIFEST})]).encode()


def _folders(names: Iterable[str]) -> set[str]:
    """Every folder on the way to these entries, the top one as ""."""
    split = [name.split("/") for name in names]
    return {"", *("/".join(parts[:depth]) for parts in split for depth in range(len(parts)))}


def _refuse_clashes(out: Path, foreign: set[str], new: set[str]) -> None:
    if clashes := foreign & (new | _folders(new)) | _folders(foreign) & new:
        raise AutoDiagError(
            f"{out / min(clashes)} was not written by AutoDiag, and the site needs its place; "
            "move it away and build again"
        )


def _swap(staging: Path, out: Path, foreign: set[str]) -> bool:
    """Exchange the two folders in one step, with the foreign files in both. False if that cannot be done."""
    if sys.platform != "linux" or not hasattr(libc := ctypes.CDLL(None), "renameat2"):
        return False
    folders = sorted(_folders(foreign))
    try:
        # A working directory would stay behind in the old folder, and another's folders would become ours.
        if any(path.is_relative_to(out) for path in (staging, Path.cwd())) or any(
            (out / folder).stat().st_uid != os.geteuid() for folder in folders
        ):
            return False
        for folder in folders:
            (staging / folder).mkdir(exist_ok=True)
        for name in foreign:
            if not name.endswith("/"):
                os.link(out / name, staging / name, follow_symlinks=False)
        for folder in folders:
            os.chown(staging / folder, -1, (out / folder).stat().st_gid)
            shutil.copystat(out / folder, staging / folder)
    except OSError:
        return False
    return not libc.renameat2(_AT_FDCWD, bytes(staging), _AT_FDCWD, bytes(out), _RENAME_EXCHANGE)


def _update(staging: Path, out: Path, new: set[str], stale: set[str]) -> None:
    """Move the files over one by one, in an order that never leaves a link without its target."""
    files = sorted(new - {MANIFEST})
    added = [name for name in files if not os.path.lexists(out / name)]
    changed = [
        name
        for name in files
        if (out / name).is_symlink()
        or ((out / name).exists() and not filecmp.cmp(staging / name, out / name, shallow=False))
    ]
    # If this is cut short, the next build must know both sites' files as its own.
    write(staging.parent, MANIFEST, _manifest(new | stale))
    os.replace(staging.parent / MANIFEST, out / MANIFEST)
    for name in added + changed:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(staging / name, out / name)
    for name in stale:
        (out / name).unlink()
    for folder in sorted(_folders(stale), reverse=True):
        if not any((out / folder).iterdir()):
            (out / folder).rmdir()
    os.replace(staging / MANIFEST, out / MANIFEST)
