"""The tables, as the newest migration leaves them, and the way there."""

from pathlib import Path
from threading import Lock

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import BigInteger, Column, Connection, Double, Index, MetaData, Table, Text

from ryu_vne.store.errors import StoreUnusable

# Every table has this prefix, so a PostgreSQL database can be shared.
PREFIX = "vne_"
VERSION_TABLE = "vne_version"
# Alembic keeps the connection that it is migrating in a global.
_ALEMBIC = Lock()

metadata = MetaData()
networks = Table(
    "vne_networks",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("body", Text, nullable=False),
)
tenants = Table("vne_tenants", metadata, Column("name", Text, primary_key=True), Column("body", Text, nullable=False))
drains = Table("vne_drains", metadata, Column("target", Text, primary_key=True))
events = Table(
    "vne_events",
    metadata,
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("time", Double, nullable=False),
    Column("actor", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("detail", Text, nullable=False),
    Column("tenant", Text),
    Column("network", Text),
    Column("tenant_detail", Text),
    Index("vne_events_by_tenant", "tenant", "id"),
)
leadership = Table(
    "vne_leadership",
    metadata,
    Column("term", BigInteger, primary_key=True, autoincrement=False),
    Column("url", Text, nullable=False),
)


def format_version(connection: Connection, label: str) -> str | None:
    """The stored format's version; None in an empty database."""
    version = _revision(connection)
    known = {script.revision for script in ScriptDirectory.from_config(_config(connection)).walk_revisions()}
    if version is not None and version not in known:
        raise StoreUnusable(f"{label} has format version {version}, from a newer ryu-vne: upgrade ryu-vne")
    return version


def is_current(connection: Connection) -> bool:
    return _revision(connection) == ScriptDirectory.from_config(_config(connection)).get_current_head()


def migrate(connection: Connection, label: str, version: str = "head") -> None:
    """Bring the format up to `version`, inside the caller's transaction."""
    format_version(connection, label)
    with _ALEMBIC:
        command.upgrade(_config(connection), version)


def _revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE}).get_current_revision()


def _config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    return config
