"""The networks that are installed and stored, and the steps that change one."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ryu_vne.dataplane.installer import Installer
from ryu_vne.dataplane.reconciler import SwitchFailed
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model.event import Event
from ryu_vne.model.network import Network, NetworkKey, Port
from ryu_vne.planning.bookings import Bookings
from ryu_vne.planning.footprint import Footprint
from ryu_vne.planning.health import Health
from ryu_vne.service.errors import NotFound, NotLeader, Unavailable
from ryu_vne.service.journal import DEPOSED, Journal
from ryu_vne.service.locks import NetworkLocks
from ryu_vne.service.network_index import NetworkIndex
from ryu_vne.service.runtime import Runtime
from ryu_vne.store import Batch


class Networks:
    """To change a network, hold its `lock`, and then book, install and store it, with no wait before the booking.

    The store comes last, so it never holds half a network: rules that a crash leaves behind are strays to the audit.
    """

    def __init__(
        self, inventory: Inventory, bookings: Bookings, installer: Installer, journal: Journal, runtime: Runtime
    ) -> None:
        # Oldest first.
        self.by_key: dict[NetworkKey, Network] = {}
        self.index = NetworkIndex()
        self.lan_keys: dict[int, NetworkKey] = {}
        self.lock, self.book = NetworkLocks(runtime), bookings.book
        # Taken before `lock`, and held through a search. Repairs and expiry do not wait for it.
        self.request_lock = NetworkLocks(runtime)
        self._inventory, self._bookings, self._installer, self._journal = inventory, bookings, installer, journal
        self._changed: set[NetworkKey] = set()

    def adopt(self, network: Network) -> None:
        """Take on a network from the store."""
        self._put(network.key, network)
        self._bookings.hold(network.key, Footprint.of(network))
        self._installer.adopt(network)

    def find(self, key: NetworkKey) -> Network:
        if key not in self.by_key:
            raise NotFound(f"there is no network named {key[1]}")
        return self.by_key[key]

    def settled(self, key: NetworkKey) -> Network | None:
        """The network, once no change to it is under way."""
        with self.lock(key):
            return self.by_key.get(key)

    def health(self) -> Health:
        return Health(self._inventory.topology, self._bookings, self.by_key.values())

    def fault(self, network: Network, health: Health) -> str | None:
        """Why the network is degraded, if it is."""
        name = self._inventory.topology.name
        refused = (f"switch {name(dpid)} {fault}" for dpid, fault in self._installer.faults(network))
        return health.reason(network) or next(refused, None)

    def degraded(self) -> dict[NetworkKey, str]:
        """Every degraded network, with why."""
        health = self.health()
        return {key: reason for key, network in self.by_key.items() if (reason := self.fault(network, health))}

    def take_changed(self) -> set[NetworkKey]:
        """The networks that were stored since the last call."""
        changed, self._changed = self._changed, set()
        return changed

    @contextmanager
    def install(self, key: NetworkKey, new: Network | None, *, spare_absent: bool = False) -> Iterator[None]:
        """Inside, the switches carry `new`. An error there, or Unavailable here, takes them back to the old one."""
        try:
            # A postponed write goes out only now, so that one serves a whole burst of repairs and delays none.
            flush = partial(self._journal.flush_network, key)
            with self._installer.install(key[0], self.by_key.get(key), new, flush, spare_absent=spare_absent):
                yield
        except SwitchFailed as failure:
            if not self._journal.leads:
                raise NotLeader(DEPOSED) from None
            switch = self._inventory.topology.name(failure.dpid)
            raise Unavailable(f"switch {switch} {failure}; the change was rolled back") from None

    def seconds_owed(self, tenant: str) -> float:
        """How long until the tenant has repaid what it sent beyond its rates."""
        return self._installer.overdrafts.seconds_owed(tenant)

    def set_shaped(self, ports: frozenset[Port]) -> None:
        """Give the meters behind these ports the short burst, and all others the long one."""
        changed = self._installer.set_shaped(ports)
        for key in {*self.by_key, *self.lock.held} if changed else ():
            if not changed.isdisjoint(self._bookings.held(key).endpoints):
                with self.lock(key):
                    if key in self.by_key:
                        self._installer.refresh(self.by_key[key])

    def store(self, network: Network, event: Event) -> None:
        self._journal.write(Batch({network.key: network}, events=[event]))
        self._put(network.key, network)

    def store_later(self, network: Network, event: Event | None = None) -> None:
        """For a change that must stand even if the write fails."""
        self._journal.write_later(network, event)
        self._put(network.key, network)

    def delete(self, key: NetworkKey, actor: str, kind: str, detail: str) -> None:
        """Succeeds even with switches away: they are cleaned when they return."""
        with self.book(key, None), self.install(key, None):
            self._journal.write(Batch({key: None}, events=[self._journal.event(actor, kind, detail, key)]))
            self._put(key, None)

    def _put(self, key: NetworkKey, network: Network | None) -> None:
        self.index.replace(self.by_key.get(key), network)
        if (old := self.by_key.get(key)) and old.lan:
            del self.lan_keys[old.lan.id]
        if network is None:
            del self.by_key[key]
            return
        self.by_key[key] = network
        self._changed.add(key)
        if network.lan:
            self.lan_keys[network.lan.id] = key
