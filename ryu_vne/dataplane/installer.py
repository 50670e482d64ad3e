"""Take the switches from one version of a network to the next: make before break, and all or nothing."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager

from ryu_vne.dataplane.overdrafts import Overdrafts, Place, Timer
from ryu_vne.dataplane.pipeline import base_rules, network_rules
from ryu_vne.dataplane.reconciler import Reconciler, SwitchFailed
from ryu_vne.dataplane.routes import Bursts
from ryu_vne.dataplane.rules import Tables
from ryu_vne.dataplane.switches import Switches
from ryu_vne.model.network import Network, NetworkKey, Port

# Frames already on the old path get this long to leave it.
IN_FLIGHT_SECONDS = 0.2
# New networks keep off a switch for this long after it failed a change, if they can.
AVOID_SECONDS = 60.0


class Installer:
    def __init__(self, reconciler: Reconciler, switches: Switches, bursts: Bursts, timer: Timer) -> None:
        self.base_rules: Tables = {}
        self.overdrafts = Overdrafts(reconciler, switches, timer)
        self._reconciler, self._bursts = reconciler, bursts
        self._clock, self._sleep = timer.monotonic, timer.sleep
        self._avoid_until: dict[int, float] = {}
        self._faults: dict[NetworkKey, tuple[Network, tuple[int, str] | None]] = {}
        self._faults_version = reconciler.version

    def rules(self, network: Network | None, unlike: Network | None = None) -> Tables:
        return network_rules(network, self._bursts, unlike)

    def set_shaped(self, ports: frozenset[Port]) -> frozenset[Port]:
        """Returns the ports that this changes. The networks on them need a `refresh`."""
        was, self._bursts = self._bursts.shaped, self._bursts._replace(shaped=ports)
        return was ^ ports

    def refresh(self, network: Network) -> None:
        self._reconciler.restore(self.rules(network))

    def set_base_rules(self, dpid: int, access_ports: Iterable[int], muted_ports: Collection[int]) -> None:
        old, new = self.base_rules.get(dpid), base_rules(access_ports, muted_ports)
        self.base_rules[dpid] = new
        if old is None:
            self._reconciler.adopt({dpid: new})
        elif old != new:
            self._reconciler.restore({dpid: new})
            self._reconciler.retire({dpid: old}, {dpid: new})

    @contextmanager
    def install(
        self,
        tenant: str,
        old: Network | None,
        new: Network | None,
        before_break: Callable[[], None],
        *,
        spare_absent: bool,
    ) -> Iterator[None]:
        """Inside, traffic is on `new`. Leaving removes the old rules; an error puts them back. Raises SwitchFailed."""
        old_rules, new_rules = self.rules(old, unlike=new), self.rules(new, unlike=old)
        tally = self.overdrafts.tally(_learning_meters(old) | _learning_meters(new))
        try:
            self._reconciler.install(new_rules, tally, spare_absent=spare_absent)
            yield
        except Exception as error:
            if isinstance(error, SwitchFailed):
                self._avoid_until[error.dpid] = self._clock() + AVOID_SECONDS
            self._reconciler.restore(old_rules, tally)
            self._let_frames_leave(new_rules, old_rules)
            self._reconciler.retire(new_rules, old_rules, tally)
            raise
        else:
            self._let_frames_leave(old_rules, new_rules)
            before_break()
            self._reconciler.retire(old_rules, new_rules, tally)
        finally:
            self.overdrafts.settle(tenant, tally)

    def failed_lately(self) -> set[int]:
        return {dpid for dpid, until in self._avoid_until.items() if until > self._clock()}

    def faulty_switches(self) -> set[int]:
        return {*self._reconciler.refused, *self._reconciler.altered}

    def fault(self, network: Network) -> tuple[int, str] | None:
        """A switch that does not carry out one of a network's rules, with the end of a sentence."""
        if self._faults_version != self._reconciler.version:
            self._faults_version, self._faults = self._reconciler.version, {}
        if not (faulty := self.faulty_switches()):
            return None
        # Working out a network's rules is slow, and one switch's fault is asked about for all its networks.
        if self._faults.get(network.key, (None,))[0] is not network:
            tables = ((dpid, table) for dpid, table in self.rules(network).items() if dpid in faulty)
            found = ((dpid, self._reconciler.fault(dpid, rule)) for dpid, table in tables for rule in table.values())
            self._faults[network.key] = network, next(((dpid, fault) for dpid, fault in found if fault), None)
        return self._faults[network.key][1]

    def _let_frames_leave(self, rules: Tables, keep: Tables) -> None:
        if keep and any(table.keys() - keep.get(dpid, {}).keys() for dpid, table in rules.items()):
            self._sleep(IN_FLIGHT_SECONDS)


def _learning_meters(network: Network | None) -> set[Place]:
    """They carry none of a tenant's traffic."""
    nodes = network.lan.nodes if network and network.lan else {}
    return {
        (network.hosts[name], node.learning_meter) for name, node in nodes.items() if network and node.learning_meter
    }
