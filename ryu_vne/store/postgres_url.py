"""Reading a PostgreSQL URL without ever repeating its password."""

import re

from ryu_vne.store.errors import StoreUnusable

# So that a database host which vanishes is noticed in seconds. The URL may say otherwise.
_DEFAULTS = {"connect_timeout": "3", "tcp_user_timeout": "5000", "keepalives_idle": "5", "keepalives_interval": "1"}


def connection_settings(url: str) -> dict[str, str]:
    """libpq reads the URL, so it means what it does to psql."""
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        raise StoreUnusable("PostgreSQL needs ryu-vne's `postgres` extra: pip install '.[postgres]'") from None
    unreadable = StoreUnusable(
        "the state URL is not like postgresql://USER:PASSWORD@HOST:PORT/DATABASE?SETTING=VALUE; "
        "in a password, write @ as %40, / as %2F and % as %25"
    )
    try:
        given = {key: str(value) for key, value in conninfo_to_dict(f"postgresql://{url.partition('://')[2]}").items()}
    except (ProgrammingError, UnicodeError):
        raise unreadable from None
    # An unescaped @ or / spills the rest of a password into the parts that messages show.
    if "@" in given.get("host", "") + given.get("dbname", "") or not re.fullmatch(r"[0-9,]*", given.get("port", "")):
        raise unreadable
    return {**_DEFAULTS, "fallback_application_name": "ryu-vne", **given, "client_encoding": "UTF8"}


def describe(settings: dict[str, str]) -> str:
    place = ":".join(settings[key] for key in ("host", "port") if settings.get(key, "").strip(","))
    name = settings.get("dbname") or settings.get("user")
    return " ".join(filter(None, ("PostgreSQL database", name, place and f"at {place}")))
