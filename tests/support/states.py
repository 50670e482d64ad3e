"""Stored state for tests: a frozen sample of each format version, and raw access to either database."""

import sqlite3
from contextlib import closing
from pathlib import Path

from ryu_vne.store import open_store
from tests.support import postgres

SAMPLES = Path(__file__).parents[1] / "store"
URL = "http://127.0.0.1:8080"


def is_postgres(location):
    return str(location).startswith("postgresql://")


def run_sql(location, script):
    if is_postgres(location):
        postgres.sql(location, script)
    else:
        with closing(sqlite3.connect(location)) as connection:
            connection.executescript(script)


def sample(version):
    return (SAMPLES / f"format_{version}.sql").read_text(encoding="utf-8")


def with_format(location, version=1):
    script = sample(version)
    run_sql(location, script.replace("time DOUBLE", "time DOUBLE PRECISION") if is_postgres(location) else script)
    return location


def contents(location):
    """Networks, tenants, drains and events, read without leading, in a form that compares."""
    with closing(open_store(location)) as store:
        stored = store.load()
        networks = {network.key: network for network in stored.networks}
        return networks, set(stored.tenants), stored.drains, store.events(None, 0, 100_000)
