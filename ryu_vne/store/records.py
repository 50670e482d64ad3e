"""Reading and writing the state's rows, the same on every database."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from hashlib import blake2b
from operator import itemgetter
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import Connection, Delete, bindparam, delete, func, insert, inspect, select, text

from ryu_vne.model.event import ANY_EVENT, TENANT_CREATED, Event, EventFilter
from ryu_vne.model.network import Drain, Network, NetworkKey
from ryu_vne.model.tenant import Tenant
from ryu_vne.store import schema
from ryu_vne.store.errors import StoreCorrupt

# For each tenant, and for the events that concern none.
MAX_EVENTS = 10_000

# Bodies are these dataclasses as JSON: changing a field of one takes a migration.
_NETWORK = TypeAdapter(Network)
_TENANT = TypeAdapter(Tenant)
_DRAIN: TypeAdapter[Drain] = TypeAdapter(Drain)

# Building a statement takes longer than running it.
_DELETE_NETWORK = delete(schema.networks).where(
    schema.networks.c.tenant == bindparam("owner"), schema.networks.c.name == bindparam("called")
)
_INSERT_NETWORK, _INSERT_EVENT = insert(schema.networks), insert(schema.events)
_LAST_EVENT = select(func.max(schema.events.c.id))


class Rows(NamedTuple):
    networks: Sequence[Any]
    tenants: Sequence[Any]
    drains: Sequence[str]


@dataclass
class Stored:
    """`by_digest` has the networks again, by a digest of their rows."""

    networks: list[Network] = field(default_factory=list)
    tenants: list[Tenant] = field(default_factory=list)
    drains: set[Drain] = field(default_factory=set)
    by_digest: dict[bytes, Network] = field(default_factory=dict, compare=False, repr=False)


@dataclass
class Batch:
    """Changes that are stored together or not at all. None deletes."""

    networks: dict[NetworkKey, Network | None] = field(default_factory=dict)
    tenants: dict[str, Tenant | None] = field(default_factory=dict)
    drains: dict[Drain, bool] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)


def fetch(connection: Connection) -> Rows:
    networks, tenants = (connection.execute(select(table)).all() for table in (schema.networks, schema.tenants))
    return Rows(networks, tenants, connection.scalars(select(schema.drains)).all())


def parse(rows: Rows, label: str, earlier: Stored | None = None) -> Stored:
    """A network that has not changed since `earlier` is the same object as there."""
    stored, place, known = Stored(), "", earlier.by_digest if earlier else {}
    try:
        for tenant, name, body in rows.networks:
            place, digest = f"network {name} of {tenant}", blake2b(str(body).encode(), digest_size=16).digest()
            stored.networks.append(known.get(digest) or _NETWORK.validate_json(body))
            stored.by_digest[digest] = stored.networks[-1]
        for name, body in rows.tenants:
            place = f"tenant {name}"
            stored.tenants.append(_TENANT.validate_json(body))
        for target in rows.drains:
            place = f"drain {target}"
            stored.drains.add(_DRAIN.validate_json(target))
    except ValidationError as error:
        raise StoreCorrupt(f"{label} is corrupt at {place}: {error.errors()[0]['msg']}; restore a backup") from None
    return stored


def write(connection: Connection, batch: Batch) -> None:
    tenants, drains = schema.tenants, schema.drains
    if batch.networks:
        connection.execute(_DELETE_NETWORK, [{"owner": owner, "called": name} for owner, name in batch.networks])
    if rows := [
        {"tenant": owner, "name": name, "body": _NETWORK.dump_json(network).decode()}
        for (owner, name), network in batch.networks.items()
        if network
    ]:
        connection.execute(_INSERT_NETWORK, rows)
    for name, tenant in batch.tenants.items():
        connection.execute(delete(tenants).where(tenants.c.name == name))
        if tenant:
            connection.execute(insert(tenants), {"name": name, "body": _TENANT.dump_json(tenant).decode()})
    for drain, drained in batch.drains.items():
        target = _DRAIN.dump_json(drain).decode()
        connection.execute(delete(drains).where(drains.c.target == target))
        if drained:
            connection.execute(insert(drains), {"target": target})
    if batch.events:
        _append(connection, batch.events)


def read_events(
    connection: Connection, tenant: str | None, after: int | None, limit: int, only: EventFilter = ANY_EVENT
) -> list[tuple[int, Event]]:
    """Numbered events, oldest first: the first `limit` past `after`, or else the last `limit`."""
    columns = schema.events.c
    # Whatever columns there are, so that a backup in an older format can be read as it is.
    query = select(text("*")).select_from(schema.events).limit(limit)
    if tenant is not None:
        own = columns.tenant == _storable(tenant)
        born = select(func.coalesce(func.max(columns.id), 0)).where(own, columns.kind == TENANT_CREATED)
        query = query.where(own, columns.id >= connection.scalar(born))
    for column, value in ((columns.network, only.network), (columns.kind, only.kind)):
        if value is not None:
            query = query.where(column == _storable(value))
    if only.before is not None:
        query = query.where(columns.id < _in_range(only.before))
    if after is None:
        query = query.order_by(columns.id.desc())
    else:
        query = query.where(columns.id > _in_range(after)).order_by(columns.id)
    rows: list[Any] = sorted(connection.execute(query), key=itemgetter(0))
    return [(number, Event(*values)) for number, *values in rows]


def read_term(connection: Connection) -> tuple[int | None, str | None]:
    """The latest term's number and its leader's URL."""
    exists = inspect(connection).has_table(schema.leadership.name)
    row = connection.execute(select(schema.leadership)).first() if exists else None
    return (row.term, row.url) if row else (None, None)


def write_term(connection: Connection, term: int, url: str) -> None:
    connection.execute(delete(schema.leadership))
    connection.execute(insert(schema.leadership), {"term": term, "url": url})


def _in_range(number: int) -> int:
    return max(0, min(number, 2**62))


def _storable(value: object) -> object:
    """Events quote what callers sent, and a NUL or a lone surrogate would fail the whole write."""
    return re.sub("[\0\ud800-\udfff]", "\ufffd", value) if isinstance(value, str) else value


def last_event(connection: Connection) -> int:
    return connection.scalar(_LAST_EVENT) or 0


def _append(connection: Connection, events: list[Event]) -> None:
    # There is one writer, so it can number the rows, and a copy needs no sequence reset.
    rows = [
        {"id": number, **{each.name: _storable(getattr(event, each.name)) for each in fields(event)}}
        for number, event in enumerate(events, last_event(connection) + 1)
    ]
    connection.execute(_INSERT_EVENT, rows)
    for tenant in {row["tenant"] for row in rows}:
        connection.execute(_trimming(tenant is None), {"owner": tenant, "kept": MAX_EVENTS})


@cache
def _trimming(of_nobody: bool) -> Delete:
    columns = schema.events.c
    own = columns.tenant.is_(None) if of_nobody else columns.tenant == bindparam("owner")
    newest_to_go = select(columns.id).where(own).order_by(columns.id.desc()).offset(bindparam("kept")).limit(1)
    return delete(schema.events).where(own, columns.id <= newest_to_go.scalar_subquery())
