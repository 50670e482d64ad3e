"""What survives a restart."""

from pathlib import Path

from ryu_vne.store.base import Store, Term
from ryu_vne.store.errors import StoreError, StoreUnusable
from ryu_vne.store.postgres import PostgresStore
from ryu_vne.store.records import Batch, Drain, Stored
from ryu_vne.store.sqlite import SqliteStore

__all__ = ["Batch", "Drain", "Store", "StoreError", "StoreUnusable", "Stored", "Term", "open_store"]


def open_store(location: str | Path) -> Store:
    """The store at a file path, `sqlite:///PATH` or `postgresql://…`. Nothing is touched until it is used."""
    scheme, is_url, rest = str(location).partition("://")
    if not is_url:
        return SqliteStore(location)
    if scheme in ("postgresql", "postgres", "postgresql+psycopg"):
        return PostgresStore(str(location))
    if scheme == "sqlite" and rest.startswith("/") and len(rest) > 1:
        return SqliteStore(rest[1:])
    raise StoreUnusable(f"state must be a file, sqlite:///PATH or postgresql://…, not a {scheme}:// URL like this one")
