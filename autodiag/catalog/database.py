"""Transactions on a catalogue file, and the refusal of any file that it would be unsafe to use.

Only SQLite may open a catalogue. On POSIX, closing any other handle on the file cancels every lock that
this process holds on it, and another writer can then corrupt it.
"""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath

from sqlalchemy import Connection, Engine, NullPool, StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from autodiag.catalog import schema
from autodiag.errors import AutoDiagError

LOCK_SECONDS = 60
"""How long to wait for another process's transaction."""

_REPLACE = "It was left untouched; move it aside to start again from the packaged catalogue"


class Database:
    """One catalogue file. No connection outlives its transaction, so a forked worker inherits none."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._check_owner()
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)
        with self._transaction(self._engine, "BEGIN") as connection:
            self.format = self._known_format(connection)
        self.check_pages()
        self._reader = self._engine if self.format == schema.current_format() else self._migrated_copy()
        self._check_table()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A consistent view in the current format. An older file is read through a copy in memory."""
        with self._transaction(self._reader, "BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """The file's one writer, until the block ends. An older file is migrated in the same transaction."""
        with self._transaction(self._engine, "BEGIN IMMEDIATE") as connection:
            self._known_format(connection)
            schema.migrate(connection)
            yield connection
        self.format, self._reader = schema.current_format(), self._engine

    def check_writable(self) -> None:
        """Raise `AutoDiagError` unless both the file and a journal beside it can be written."""
        path = self.path.resolve()
        if not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
            raise AutoDiagError(self._read_only())

    def check_pages(self, *, thorough: bool = False) -> None:
        """Raise `AutoDiagError` if the file is damaged. `thorough` also compares indexes with the table."""
        pragma = "integrity_check" if thorough else "quick_check"
        with self._transaction(self._engine, "BEGIN") as connection:
            verdict = connection.exec_driver_sql(f"PRAGMA {pragma}(1)").scalar_one()
        if verdict != "ok":
            raise AutoDiagError(self._corrupt(verdict.splitlines()[-1]))

    def _check_owner(self) -> None:
        """Look without locks or journals: an ordinary connection may alter another program's database."""
        if not os.path.isfile(self.path):
            raise AutoDiagError(f"the catalogue {self.path} is not a file")
        if not os.access(self.path, os.R_OK):
            raise AutoDiagError(f"cannot read the catalogue {self.path}: Permission denied")
        if self.path.stat().st_size == 0:
            return
        with self._explained(), closing(_sqlite(self.path, "mode=ro&immutable=1")) as connection:
            # In the middle of a write, the header may count pages that the file does not have yet.
            connection.execute("PRAGMA writable_schema = ON")
            (owner,) = connection.execute("PRAGMA application_id").fetchone()
        if owner != schema.APPLICATION_ID:
            raise AutoDiagError(
                f"{self.path} is another program's database, not an AutoDiag catalogue, "
                "and was left untouched. Name another file with --catalog"
            )

    def _check_table(self) -> None:
        with self.reading() as connection:
            columns = connection.exec_driver_sql(f"PRAGMA table_info({schema.layouts.name})").all()
        if not {column.name for column in columns}.issuperset(schema.layouts.columns.keys()):
            raise AutoDiagError(self._altered("its table of layouts is missing or lacks a column"))

    def _known_format(self, connection: Connection) -> int:
        found = schema.stored_format(connection)
        if found > schema.current_format():
            raise AutoDiagError(
                f"the catalogue {self.path} has format version {found}, newer than this AutoDiag's "
                f"{schema.current_format()}, and was left untouched. Upgrade AutoDiag to use it"
            )
        if found < 0:
            raise AutoDiagError(self._altered(f"format version {found}"))
        return found

    def _connect(self) -> sqlite3.Connection:
        # mode=rw never creates a file, falls back to read-only by itself, and unlike mode=ro can roll
        # back the journal that a killed build left.
        return _sqlite(self.path, "mode=rw")

    def _migrated_copy(self) -> Engine:
        memory = _sqlite(None)
        engine = create_engine("sqlite://", creator=lambda: memory, poolclass=StaticPool)
        with self._explained(), closing(self._connect()) as source:
            source.backup(memory)
        with self._transaction(engine, "BEGIN") as connection:
            schema.migrate(connection)
        return engine

    @contextmanager
    def _transaction(self, engine: Engine, begin: str) -> Iterator[Connection]:
        with self._explained(), engine.connect() as connection:
            connection.exec_driver_sql(begin)
            yield connection
            connection.commit()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            raise AutoDiagError(self._explain(getattr(error, "orig", error))) from error

    def _explain(self, error: BaseException) -> str:
        kept = "The layouts saved so far are kept, and the next run resumes from them"
        match getattr(error, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_READONLY:
                return self._read_only()
            case sqlite3.SQLITE_BUSY:
                return f"another process has kept the catalogue {self.path} locked for {LOCK_SECONDS} s"
            case sqlite3.SQLITE_FULL:
                return f"the disk that holds the catalogue {self.path} is full. {kept}"
            case sqlite3.SQLITE_IOERR | sqlite3.SQLITE_CANTOPEN:
                return f"cannot use the catalogue {self.path}: {error} (is the disk or quota full?). {kept}"
            case sqlite3.SQLITE_CORRUPT:
                return self._corrupt(str(error))
            case sqlite3.SQLITE_NOTADB:
                return f"{self.path} is corrupt or not a catalogue ({error}). {_REPLACE}"
        return f"cannot use the catalogue {self.path}: {error}. It was left untouched"

    def _read_only(self) -> str:
        return f"the catalogue {self.path} or its folder is read-only; name a writable file with --catalog"

    def _corrupt(self, detail: str) -> str:
        return f"the catalogue {self.path} is corrupt ({detail}). {_REPLACE}"

    def _altered(self, detail: str) -> str:
        return f"the catalogue {self.path} was altered by another program ({detail}). {_REPLACE}"


def create(path: Path, original: Path | None) -> None:
    """Make `path` appear whole, as a copy of `original` or empty, unless another process is quicker."""
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.touch(exist_ok=False)
            if original:
                _copy(original, temporary)
            _publish(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", error)
        raise AutoDiagError(f"cannot create the catalogue {path}: {cause}") from error


def sqlite_uri(path: PurePath) -> str:
    """The URI of an absolute path. SQLite takes no host, so a Windows share is part of the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else f"file://{uri.removeprefix('file:')}"


def _copy(original: Path, temporary: Path) -> None:
    with closing(_sqlite(original, "mode=rw")) as source:
        if not hasattr(source, "serialize"):  # before SQLite 3.36; a backup's header has other counters
            with closing(_sqlite(temporary, "mode=rw")) as target:
                source.backup(target)
        elif original.stat().st_size:
            with temporary.open("wb") as file:
                file.write(source.serialize())
                file.flush()
                os.fsync(file.fileno())


def _publish(temporary: Path, path: Path) -> None:
    try:
        # Unlike a rename, a link never replaces a file that another build has begun to fill.
        os.link(temporary, path)
    except OSError:
        if not path.exists():  # a file system without hard links
            temporary.rename(path)


def _sqlite(path: Path | None, options: str = "") -> sqlite3.Connection:
    uri = f"{sqlite_uri(path.resolve())}?{options}" if path else ":memory:"
    connection = sqlite3.connect(uri, uri=True, timeout=LOCK_SECONDS, isolation_level=None)
    # A damaged text is then a misfit in one row, and no reason to refuse the rest.
    connection.text_factory = lambda data: data.decode(errors="replace")
    return connection
