"""Reading and writing the state's rows, the same on every database."""

import re
from dataclasses import asdict, dataclass, field
from operator import itemgetter
from typing import Any

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import Connection, delete, func, insert, inspect, select, text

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


@dataclass
class Stored:
    networks: list[Network]
    tenants: list[Tenant]
    drains: set[Drain]


@dataclass
class Batch:
    """Changes that are stored together or not at all. None deletes."""

    networks: dict[NetworkKey, Network | None] = field(default_factory=dict)
    tenants: dict[str, Tenant | None] = field(default_factory=dict)
    drains: dict[Drain, bool] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)


def load(connection: Connection, label: str) -> Stored:
    stored, place = Stored([], [], set()), ""
    try:
        for tenant, name, body in connection.execute(select(schema.networks)).all():
            place = f"network {name} of {tenant}"
            stored.networks.append(_NETWORK.validate_json(body))
        for name, body in connection.execute(select(schema.tenants)).all():
            place = f"tenant {name}"
            stored.tenants.append(_TENANT.validate_json(body))
        for target in connection.scalars(select(schema.drains)).all():
            place = f"drain {target}"
            stored.drains.add(_DRAIN.validate_json(target))
    except ValidationError as error:
        raise StoreCorrupt(f"{label} is corrupt at {place}: {error.errors()[0]['msg']}; restore a backup") from None
    return stored


def write(connection: Connection, batch: Batch) -> None:
    networks, tenants, drains = schema.networks, schema.tenants, schema.drains
    for (owner, name), network in batch.networks.items():
        connection.execute(delete(networks).where(networks.c.tenant == owner, networks.c.name == name))
        if network:
            row = {"tenant": owner, "name": name, "body": _NETWORK.dump_json(network).decode()}
            connection.execute(insert(networks), row)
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
    return [(number, Event(*fields)) for number, *fields in rows]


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


def _append(connection: Connection, events: list[Event]) -> None:
    # There is one writer, so it can number the rows, and a copy needs no sequence reset.
    last = connection.scalar(select(func.max(schema.events.c.id))) or 0
    rows = [
        {"id": number, **{name: _storable(value) for name, value in asdict(event).items()}}
        for number, event in enumerate(events, last + 1)
    ]
    connection.execute(insert(schema.events), rows)
    columns = schema.events.c
    for tenant in {row["tenant"] for row in rows}:
        own = columns.tenant == tenant
        newest_to_go = select(columns.id).where(own).order_by(columns.id.desc()).offset(MAX_EVENTS).limit(1)
        connection.execute(delete(schema.events).where(own, columns.id <= newest_to_go.scalar_subquery()))
