"""Finding the networks that a list shows, a page at a time."""

from bisect import bisect_right
from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model import InputError
from ryu_vne.model.documents import CountsDocument
from ryu_vne.model.network import NetworkKey
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.planning.bookings import Bookings
from ryu_vne.service.networks import Networks
from ryu_vne.service.views.outages import Outages


@dataclass(frozen=True, slots=True)
class NetworkQuery:
    """None filters nothing. `text` is part of TENANT/NAME, and `after` is a TENANT/NAME or a name."""

    tenant: str | None = None
    state: str | None = None
    up: bool | None = None
    text: str | None = None
    link: str | None = None
    switch: str | None = None
    after: str | None = None
    limit: int | None = None


class Page(NamedTuple):
    """`total` counts the matches on all pages. `next` is the following page's `after`, if there is one."""

    keys: list[NetworkKey]
    total: int
    next: str | None


class NetworkSearch:
    """It reads keys and indexes, and no network that is well."""

    def __init__(self, networks: Networks, inventory: Inventory, bookings: Bookings, outages: Outages) -> None:
        self._networks, self._inventory, self._bookings, self._outages = networks, inventory, bookings, outages

    def page(self, query: NetworkQuery) -> Page:
        keys = self._matches(query)
        start = 0 if query.after is None else bisect_right(keys, self._cursor(query.after, query.tenant))
        shown = keys[start : None if query.limit is None else start + query.limit]
        return Page(shown, len(keys), "/".join(shown[-1]) if shown and shown[-1] != keys[-1] else None)

    def counts(self, tenant: str | None) -> CountsDocument:
        down = [verdict.links_down for key, verdict in self._outages.degraded().items() if tenant in (None, key[0])]
        active, degraded = len(self._networks.index.keys_of(tenant)) - len(down), len(down)
        return {
            "active": max(0, active),
            "degraded": degraded,
            "down": degraded - down.count(0),
            "links_down": sum(down),
        }

    def _matches(self, query: NetworkQuery) -> list[NetworkKey]:
        degraded = {} if query.up is None and query.state is None else self._outages.degraded()
        topology, bookings = self._inventory.topology, self._bookings
        # Each is a set, and whether a match is in it.
        tests: list[tuple[Set[NetworkKey], bool]] = []
        if query.up is not None:
            tests.append(({key for key, verdict in degraded.items() if verdict.links_down}, not query.up))
        if query.state is not None:
            tests.append((degraded.keys(), query.state == "degraded"))
        # An unknown id matches nothing, so that a tenant cannot tell it from one that it does not use.
        if query.link is not None:
            cable = topology.cables.get(query.link)
            tests.append((bookings.on_cable.get(cable, set()) if cable else set(), True))
        if query.switch is not None:
            dpid = topology.dpids.get(query.switch)
            tests.append((set() if dpid is None else bookings.on_switch.get(dpid, set()), True))
        keys = self._networks.index.keys_of(query.tenant)
        for members, wanted in tests:
            keys = [key for key in keys if (key in members) is wanted]
        if query.text is not None:
            text = query.text.casefold()
            keys = [key for key in keys if text in "/".join(key).casefold()]
        return keys

    def _cursor(self, after: str, tenant: str | None) -> NetworkKey:
        owner, slash, name = after.rpartition("/")
        if slash or tenant is not None:
            return (owner if slash else tenant or ""), name
        keys = self._networks.index.keys
        owners = {key[0] for key in keys if key[1] == name} or {key[0] for key in keys} or {OPERATOR}
        if len(owners) > 1:
            raise InputError(f"query parameter 'after' must be TENANT/NAME here: {name!r} could be any tenant's")
        return owners.pop(), name
