"""What stored state comes to: who holds what, and the rules that the switches should have."""

from collections import defaultdict
from collections.abc import Callable

from ryu_vne.dataplane.pipeline import network_rules
from ryu_vne.dataplane.routes import Bursts
from ryu_vne.dataplane.rules import Tables
from ryu_vne.model import Substrate
from ryu_vne.model.network import Network, Port
from ryu_vne.planning.bookings import Bookings
from ryu_vne.service.network_index import NetworkIndex
from ryu_vne.service.settings import Settings
from ryu_vne.store import Stored


class Holdings:
    """Working this out is most of a start, so a standby keeps it nearly up to date. A Service takes it over."""

    def __init__(self, settings: Settings) -> None:
        self.stored, self.declared = Stored(), Substrate((), ())
        self.bursts = Bursts(settings.burst_ms, settings.shaped_burst_ms)
        self.bookings, self.index = Bookings(), NetworkIndex()
        self.rules: Tables = defaultdict(dict)

    def catch_up(self, stored: Stored, declared: Substrate, pause: Callable[[], None]) -> None:
        """Only the networks that are not the same objects as last time cost anything. Calls `pause` between them."""
        bursts = self.bursts._replace(shaped=shaped_ports(declared))
        kept = set(map(id, self.stored.networks)) & set(map(id, stored.networks)) if bursts == self.bursts else set()
        # All that is gone goes first: a newer network may have its ids.
        for network in self.stored.networks:
            if id(network) not in kept:
                pause()
                self._drop(network)
        self.stored, self.declared, self.bursts = stored, declared, bursts
        for network in stored.networks:
            if id(network) not in kept:
                pause()
                self._add(network)

    def _add(self, network: Network) -> None:
        self.bookings.hold(network.key, network)
        self.index.replace(None, network)
        for dpid, table in network_rules(network, self.bursts).items():
            self.rules[dpid].update(table)

    def _drop(self, network: Network) -> None:
        self.bookings.hold(network.key, None)
        self.index.replace(network, None)
        for dpid, table in network_rules(network, self.bursts).items():
            for key in table:
                del self.rules[dpid][key]


def shaped_ports(declared: Substrate) -> frozenset[Port]:
    return frozenset(
        Port(node.dpid, port.number) for node in declared.nodes for port in node.port_details if port.shaped
    )
