"""Copy the whole state from one store to another: a move, a backup or a restore."""

from sqlalchemy import Connection, MetaData, Table, func, insert, select

from ryu_vne.store import records, schema
from ryu_vne.store.base import Store
from ryu_vne.store.errors import StoreUnusable
from ryu_vne.store.records import Stored
from ryu_vne.store.sqlite import SqliteStore


def copy_state(source: Store, target: Store, *, replace: bool = False) -> Stored:
    """Copy one consistent moment of `source`, which may be in use and is never changed. All or nothing."""
    if source.label == target.label:
        raise StoreUnusable(f"{source.label} cannot be copied onto itself")
    version, rows = _snapshot(source)
    if not target.lock():
        raise StoreUnusable(f"{target.label} is in use by a controller; stop it first")
    with target.transaction() as connection:
        present = _tables(connection)
        if not replace and any(_holds_state(connection, table) for table in present):
            raise StoreUnusable(f"{target.label} already holds state; add --replace to overwrite it")
        for table in present:
            table.drop(connection)
        # Rows go in at the version they were written in, and are migrated in the target.
        schema.migrate(connection, target.label, version)
        for table in _tables(connection):
            if table.name != schema.VERSION_TABLE and rows.get(table.name):
                connection.execute(insert(table), rows[table.name])
        schema.migrate(connection, target.label)
        return records.load(connection, source.label)


def _snapshot(source: Store) -> tuple[str, dict[str, list[dict[str, object]]]]:
    if isinstance(source, SqliteStore) and not source.path.is_file():
        raise StoreUnusable(f"{source.label} does not exist")
    with source.transaction() as connection:
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        version = schema.format_version(connection, source.label)
        if version is None:
            raise StoreUnusable(f"{source.label} holds no ryu-vne state")
        tables = _tables(connection)
        return version, {t.name: [dict(row) for row in connection.execute(select(t)).mappings()] for t in tables}


def _tables(connection: Connection) -> list[Table]:
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name.startswith(schema.PREFIX))
    return found.sorted_tables


def _holds_state(connection: Connection, table: Table) -> bool:
    kept = (schema.networks.name, schema.tenants.name, schema.drains.name)
    return table.name in kept and bool(connection.scalar(select(func.count()).select_from(table)))
