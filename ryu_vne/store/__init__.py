"""What survives a restart."""

import re
from pathlib import Path

from ryu_vne.model.network import Drain
from ryu_vne.store.base import Store, Term
from ryu_vne.store.errors import StoreError, StoreUnusable
from ryu_vne.store.postgres import PostgresStore
from ryu_vne.store.records import Batch, Stored
from ryu_vne.store.sqlite import SqliteStore

__all__ = ["Batch", "Drain", "Store", "StoreError", "StoreUnusable", "Stored", "Term", "open_store"]


def open_store(location: str | Path) -> Store:
    """The store at a file path, `sqlite:///PATH` or `postgresql://…`. Nothing is touched until it is used."""
    scheme, is_url, rest = str(location).partition("://")
    if not is_url:
        # Taken for a file's name, it would be made, and logged with its password.
        if re.search(r"^postgres(ql)?:|(^|\s)(host|dbname|user|password)\s*=", scheme):
            raise StoreUnusable("state in PostgreSQL is given as a URL: postgresql://USER@HOST:PORT/DATABASE")
        return SqliteStore(location)
    if scheme in ("postgresql", "postgres", "postgresql+psycopg"):
        return PostgresStore(str(location))
    if scheme == "sqlite" and rest.startswith("/") and len(rest) > 1:
        return SqliteStore(rest[1:])
    raise StoreUnusable("state must be a file, sqlite:///PATH or postgresql://…, not any other URL")
