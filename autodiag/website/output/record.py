"""What a build notes in its site, so that the next one can tell what it need not write again."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field, fields, is_dataclass
from fractions import Fraction
from functools import cache
from importlib import metadata
from pathlib import Path

from autodiag import __version__
from autodiag.diagram.orbitals import Orbitals
from autodiag.diagram.topology import Topology
from autodiag.resources import templates_dir
from autodiag.website.output import folder

FILE = ".autodiag-ledger"
_LIBRARIES = ("jinja2", "markupsafe", "numpy", "svgwrite", "ziafont", "ziamath")
"""Those whose version can change the bytes of a page."""

Digests = dict[str, str]
"""The digest of each of some files, by its address."""


@dataclass
class BuildRecord:
    """What each file of a site was made of. It holds no date and no path, so builds are reproducible."""

    request: str = ""
    """The digest of the program, the settings and the methods' definitions, which fix all but the layouts."""
    topologies: list[str] = field(default_factory=list)
    """The serial of each diagram that is drawn."""
    layouts: str = ""
    """The digest of their layouts."""
    counts: tuple[int, int, int] = (0, 0, 0)
    """How many methods, diagrams and pages there are."""
    parts: dict[str, Digests] = field(default_factory=dict)
    """The files of each part of the site, by the digest of all that it was made of."""

    @classmethod
    def of(cls, site: Path) -> BuildRecord:
        """The record in the folder `site`, or an empty one if that is missing or was edited."""
        checksum, _, body = (folder.read(site, FILE) or b"").partition(b"\n")
        if checksum.decode(errors="replace") == digest_of_file(body):
            with suppress(TypeError, ValueError):  # Another version may keep other fields.
                return cls(**json.loads(body))
        return cls()

    def write(self, site: Path) -> None:
        body = json.dumps(vars(self), separators=(",", ":")).encode()
        folder.write(site, FILE, digest_of_file(body).encode() + b"\n" + body)

    def describes(self, site: Path) -> bool:
        """Whether no file of the site has been edited, removed or left over since."""
        listed = [FILE, *(address for files in self.parts.values() for address in files)]
        return folder.lists_exactly(site, listed) and all(
            intact(site, files) is not None for files in self.parts.values()
        )


def intact(site: Path, files: Digests) -> dict[str, bytes] | None:
    """The content of all these files, or None if one has been edited or removed."""
    found = {}
    for address, expected in files.items():
        content = folder.read(site, address)
        if content is None or digest_of_file(content) != expected:
            return None
        found[address] = content
    return found


def digest_of_file(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def digest(*values: object) -> str:
    """A hash of every field of these values, however deep, so that no input of a part is overlooked."""
    return digest_of_file(json.dumps(values, default=_plain, check_circular=False).encode())


def digest_of_program() -> str:
    """A hash of the version, the code and the templates, which in a checkout change under one version."""
    return digest(__version__, _digest_of_code(), _digest_of_folder(templates_dir(), "*.*"))


@cache
def _digest_of_code() -> str:
    """Once in a process, which goes on running the code that it started with."""
    package = Path(__file__).resolve().parents[2]
    sources = [_digest_of_folder(package, pattern) for pattern in ("*.py", "*.toml", "*.json")]
    return digest(sources, [metadata.version(name) for name in _LIBRARIES])


def _digest_of_folder(root: Path, pattern: str) -> str:
    paths = (path for path in root.rglob(pattern) if path.is_file() and not path.name.startswith("."))
    files = {path.relative_to(root).as_posix(): path.read_bytes().replace(b"\r\n", b"\n") for path in paths}
    return digest([(name, digest_of_file(files[name])) for name in sorted(files)])


def _plain(value: object) -> object:
    if isinstance(value, Topology):
        return value.hash
    if isinstance(value, Orbitals):
        return value.name
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    return [getattr(value, name) for name in _field_names(type(value))]  # type: ignore[arg-type]


@cache
def _field_names(kind: type) -> list[str]:
    if not is_dataclass(kind):
        raise TypeError(f"a {kind.__name__} has no digest")
    return [each.name for each in fields(kind)]
