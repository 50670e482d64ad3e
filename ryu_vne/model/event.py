"""One line of the event log."""

from dataclasses import dataclass

# The actor of what nobody asked for: repairs, expiries, discoveries.
CONTROLLER = "controller"
# A tenant's history starts at its latest event of this kind, so a reused name inherits none.
TENANT_CREATED = "tenant-created"


@dataclass(frozen=True, slots=True)
class Event:
    """The tenant reads `tenant_detail` in place of `detail`, where there is one."""

    time: float
    actor: str
    kind: str
    detail: str
    tenant: str | None = None
    network: str | None = None
    tenant_detail: str | None = None


@dataclass(frozen=True, slots=True)
class EventFilter:
    """Which events to read. `before` is an event's number."""

    network: str | None = None
    kind: str | None = None
    before: int | None = None


ANY_EVENT = EventFilter()
