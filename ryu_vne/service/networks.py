"""The networks that are installed and stored, and the steps that change one."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from ryu_vne.dataplane.installer import Installer
from ryu_vne.dataplane.reconciler import SwitchFailed
from ryu_vne.inventory.inventory import Inventory
from ryu_vne.model.event import Event
from ryu_vne.model.network import Network, NetworkKey, Port
from ryu_vne.planning.health import Health
from ryu_vne.service.errors import NotFound, NotLeader, Unavailable
from ryu_vne.service.holdings import Holdings
from ryu_vne.service.journal import DEPOSED, Journal
from ryu_vne.service.locks import NetworkLocks
from ryu_vne.service.runtime import Runtime
from ryu_vne.store import Batch


class Networks:
    """To change a network, hold its `lock`, and then book, install and store it, with no wait before the booking.

    The store comes last, so it never holds half a network: rules that a crash leaves behind are strays to the audit.
    """

    def __init__(
        self, holdings: Holdings, inventory: Inventory, installer: Installer, journal: Journal, runtime: Runtime
    ) -> None:
        stored = sorted(holdings.stored.networks, key=lambda network: network.created)
        self.by_key = {network.key: network for network in stored}
        self.index, bookings = holdings.index, holdings.bookings
        self.index.rank(self.by_key)
        self.lock, self.book = NetworkLocks(runtime), bookings.book
        # Taken before `lock`, and held through a search. Repairs and expiry do not wait for it.
        self.request_lock = NetworkLocks(runtime)
        self._inventory, self._bookings, self._installer, self._journal = inventory, bookings, installer, journal
        self._health: tuple[object, Health] | None = None

    def find(self, key: NetworkKey) -> Network:
        if key not in self.by_key:
            raise NotFound(f"there is no network named {key[1]}")
        return self.by_key[key]

    def settled(self, key: NetworkKey) -> Network | None:
        """The network, once no change to it is under way."""
        with self.lock(key):
            return self.by_key.get(key)

    def oldest_first(self, keys: Iterable[NetworkKey]) -> list[Network]:
        return [self.by_key[key] for key in self.index.oldest_first(set(keys))]

    def health(self) -> Health:
        topology, version = self._inventory.topology, (self._bookings.version, self.index.version)
        judged, health = self._health or (None, None)
        if not (health and health.topology is topology and (judged == version or health.outlasts_bookings)):
            health = Health(topology, self._bookings, self.oldest_first)
            self._health = version, health
        return health

    def fault(self, network: Network, health: Health) -> str | None:
        """Why the network is degraded, if it is."""
        if (reason := health.reason(network)) or not (fault := self._installer.fault(network)):
            return reason
        return f"switch {self._inventory.topology.name(fault[0])} {fault[1]}"

    def suspects(self) -> set[NetworkKey]:
        """Every degraded network, and perhaps more, found without looking at those that are well."""
        on_faulty_switches = self._bookings.touching(self._installer.faulty_switches())
        return self.by_key.keys() & (self.health().suspects() | self.index.lacking_routes | on_faulty_switches)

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
        for key in {key for port in changed for key in self._bookings.on_port[port]}:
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
        if network is None:
            del self.by_key[key]
        else:
            self.by_key[key] = network
