"""Copy the whole state from one store to another: a move, a backup or a restore."""

import os
import time
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from sqlalchemy import Connection, MetaData, Table, func, insert, select

from ryu_vne.store import records, schema
from ryu_vne.store.base import Store
from ryu_vne.store.errors import StoreCorrupt, StoreError, StoreUnusable
from ryu_vne.store.records import Stored
from ryu_vne.store.sqlite import SqliteStore

# Files that SQLite keeps beside a database, and would apply to whichever one next has its name.
_SIDE_FILES = ("-wal", "-shm", "-journal")


class Copied(NamedTuple):
    """`set_aside` is where a corrupt target now is."""

    state: Stored
    set_aside: Path | None = None


class _Snapshot(NamedTuple):
    label: str
    version: str
    rows: dict[str, list[dict[str, object]]]


def copy_state(source: Store, target: Store, *, replace: bool = False) -> Copied:
    """Copy one consistent moment of `source`, which may be in use and is never changed. All or nothing."""
    if source.label == target.label:
        raise StoreUnusable(f"{source.label} cannot be copied onto itself")
    snapshot = _read(source)
    if not target.lock():
        raise StoreUnusable(f"{target.label} is in use by a controller; stop it first")
    if isinstance(target, SqliteStore) and not (target.path.exists() and _is_sound(target, replace)):
        return _write_new_file(snapshot, target)
    return Copied(_write(snapshot, target, replace))


def _read(source: Store) -> _Snapshot:
    with source.transaction() as connection:
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        source.examine(connection)
        version = schema.format_version(connection, source.label)
        if version is None:
            raise StoreUnusable(f"{source.label} holds no ryu-vne state")
        rows = {t.name: [dict(row) for row in connection.execute(select(t)).mappings()] for t in _tables(connection)}
    return _Snapshot(source.label, version, rows)


def _write(snapshot: _Snapshot, target: Store, replace: bool) -> Stored:
    with target.transaction() as connection:
        present = _tables(connection)
        if not replace and any(_holds_state(connection, table) for table in present):
            raise StoreUnusable(f"{target.label} already holds state; add --replace to overwrite it")
        term, url = records.read_term(connection)
        for table in reversed(present):
            table.drop(connection)
        # Rows go in at the version they were written in, and are migrated in the target.
        schema.migrate(connection, target.label, snapshot.version)
        for table in _tables(connection):
            if table.name not in snapshot.rows:
                raise StoreCorrupt(f"{snapshot.label} is corrupt: it has no table {table.name}")
            if table.name != schema.VERSION_TABLE and snapshot.rows[table.name]:
                connection.execute(insert(table), snapshot.rows[table.name])
        schema.migrate(connection, target.label)
        # Switches refuse a term below one that they have seen.
        if term and url and term > (records.read_term(connection)[0] or 0):
            records.write_term(connection, term, url)
        return records.parse(records.fetch(connection), snapshot.label)


def _is_sound(target: SqliteStore, replace: bool) -> bool:
    try:
        with target.transaction() as connection:
            target.examine(connection)
    except StoreCorrupt:
        if not replace:
            raise StoreUnusable(f"{target.label} is corrupt, or no state file; add --replace to set it aside") from None
        target.disconnect()
        return False
    return True


def _write_new_file(snapshot: _Snapshot, target: SqliteStore) -> Copied:
    """The name goes to the copy only once it is whole."""
    path = target.path
    try:
        with TemporaryDirectory(prefix=f"{path.name}.", dir=path.parent) as folder:
            with closing(SqliteStore(Path(folder, path.name))) as draft:
                draft.label = target.label
                draft.lock()
                state = _write(snapshot, draft, replace=False)
            aside = _set_aside(path, draft.path) if path.exists() else None
            for suffix in _SIDE_FILES:
                Path(f"{path}{suffix}").unlink(missing_ok=True)
            draft.path.replace(path)
        _sync_directory(path.parent)
    except OSError as error:
        raise StoreError(f"{target.label} cannot be written: {error.strerror}") from None
    return Copied(state, aside)


def _set_aside(path: Path, successor: Path) -> Path:
    # Linked, not moved: a controller that found no file would start empty, and clear the switches.
    aside = Path(f"{path}.corrupt-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}")
    for suffix in ("", *_SIDE_FILES):
        with suppress(FileNotFoundError):
            os.link(f"{path}{suffix}", f"{aside}{suffix}")
    with suppress(PermissionError):
        os.chown(successor, path.stat().st_uid, path.stat().st_gid)
    return aside


def _sync_directory(directory: Path) -> None:
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _tables(connection: Connection) -> list[Table]:
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name.startswith(schema.PREFIX))
    return found.sorted_tables


def _holds_state(connection: Connection, table: Table) -> bool:
    kept = (schema.networks.name, schema.tenants.name, schema.drains.name)
    return table.name in kept and bool(connection.scalar(select(func.count()).select_from(table)))
