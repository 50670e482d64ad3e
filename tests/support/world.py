"""The real service and a real SQLite store, on modelled switches and a clock that tests move.

world = World(tmp_path)                 # or World(tmp_path, substrate_dict, vlans=range(100, 104))
world.replica, world.service             # what the API is built on; call it from one thread at a time
world.submit({...}); world.advance(5); world.cut("s1-s2"); world.restart(); world.check()
"""

import math
from collections import Counter, deque
from contextlib import nullcontext
from copy import deepcopy
from types import SimpleNamespace

from ryu_vne.dataplane.rules import Flow, Priority
from ryu_vne.formats import load_request, load_substrate
from ryu_vne.inventory.topology import Defaults
from ryu_vne.model.network import Port, cable_between
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.planning.suggestion import decide
from ryu_vne.service.holdings import Holdings
from ryu_vne.service.journal import Journal
from ryu_vne.service.replica import Replica
from ryu_vne.service.service import TICK_SECONDS, Service
from ryu_vne.service.settings import Settings
from ryu_vne.store import open_store
from tests.support import lans
from tests.support.switch_model import Fabric, Switch


def substrate(links, bandwidth=100, cpu=32, access_ports=(1, 2)):
    """From "s1-s2 s2-s3:40", where 40 is that link's own bandwidth."""
    parsed = [
        (*link.partition(":")[0].split("-"), float(link.partition(":")[2] or bandwidth)) for link in links.split()
    ]
    names = sorted({name for link in parsed for name in link[:2]})
    return {
        "nodes": [
            {"id": name, "dpid": int(name[1:]), "cpu": cpu, "access_ports": list(access_ports)} for name in names
        ],
        "links": [{"source": source, "target": target, "bandwidth": amount} for source, target, amount in parsed],
    }


def pair(name, source="s1", target="s3", bandwidth=10, **more):
    """A request for one link between two pinned nodes."""
    return {
        "name": name,
        "nodes": [{"id": "a", "cpu": 1, "pin": source}, {"id": "b", "cpu": 1, "pin": target}],
        "links": [{"source": "a", "target": "b", "bandwidth": bandwidth}],
        **more,
    }


MESH = "s1-s2 s2-s3 s3-s4 s4-s5 s5-s1 s2-s5"


class SteppedRuntime:
    """Runs one task at a time; background tasks wait for `run_tasks`."""

    def __init__(self):
        self.time = 1_800_000_000.0
        self.tasks = deque()

    def now(self):
        return self.time

    monotonic = listened = now

    def sleep(self, seconds):
        self.time += seconds

    def give_way(self):
        pass

    def semaphore(self, count=1):
        return nullcontext()

    def signal(self):
        return SimpleNamespace(send=lambda: None)

    def spawn(self, task):
        self.tasks.append(task)

    def gather(self, tasks):
        return [task() for task in tasks]

    def blocking(self, call):
        return call()

    def run_tasks(self):
        while self.tasks:
            self.tasks.popleft()()


class World:
    """`topology` is the topology file: edit it and reload. The cables are as it was at the start."""

    def __init__(self, folder, topology=None, *, runtime=None, search=decide, declared=True, start=True, **settings):
        self.state_file = folder / "state.db"
        self.topology = deepcopy(topology or substrate(MESH))
        self.runtime = runtime or SteppedRuntime()
        self.settings = Settings(
            defaults=Defaults(meter_ids=settings.pop("meter_ids", None), headroom=settings.pop("headroom", 0)),
            **settings,
        )
        self.search = search
        self.fabric = Fabric(self.runtime.sleep, self.runtime.monotonic)
        self.replica = Replica((lambda: load_substrate(self.topology, notify=lambda _: None)) if declared else None)
        self.store = None
        self.cables = {}
        self._wire(load_substrate(self.topology, notify=lambda _: None))
        if start:
            self.restart()

    def _wire(self, physical):
        self.dpids = {node.id: node.dpid for node in physical.nodes}
        for node in physical.nodes:
            self.fabric.switches[node.dpid] = Switch({1} if node.access_ports is None else set(node.access_ports))
        for link in physical.links:
            ends = []
            for name in (link.source, link.target):
                ports = self.fabric.switches[self.dpids[name]].ports
                ends.append(Port(self.dpids[name], max(ports, default=0) + 1))
                ports.add(ends[-1].number)
            self.fabric.peers.update({ends[0]: ends[1], ends[1]: ends[0]})
            self.cables[link.id] = cable_between(*ends)

    def switch(self, name):
        return self.fabric.switches[self.dpids[name]]

    def restart(self, connect=None):
        """Drop the controller as a crash would, and start another. `connect` names the switches that come back."""
        self.close()
        getattr(self.runtime, "tasks", []).clear()
        for switch in self.fabric.switches.values():
            switch.connected = False
        self.store = open_store(self.state_file)
        self.store.contend("http://127.0.0.1")
        parts = (
            Journal(self.store, self.runtime),
            self.fabric,
            self.fabric.counters,
            self.search,
            self.runtime,
            self.settings,
        )
        holdings = Holdings(self.settings)
        holdings.catch_up(self.store.load(), self.replica.declared, self.runtime.give_way)
        self.service = Service(holdings, *parts)
        self.service.inventory.discovered.heard_until = math.inf
        self.fabric.take_frame = self.service.tracer.take_frame
        self.replica.lead(self.service)
        for name in self.dpids if connect is None else connect:
            self.connect(name)
        self.advance(0.4 if self.replica.declared.nodes else 1.5)

    def close(self):
        if self.store:
            self.store.close()

    def connect(self, name):
        self.switch(name).connected = True
        self.service.switch_connected(self.dpids[name], self.fabric.info(self.dpids[name]))
        self._probe()

    def disconnect(self, name):
        self.switch(name).connected = False
        self.service.switch_disconnected(self.dpids[name])

    def cut(self, link, silently=False):
        (self.fabric.blackholed if silently else self.fabric.down).update(self.cables[link])
        self._report_ports(link)

    def mend(self, link):
        self.fabric.down.difference_update(self.cables[link])
        self.fabric.blackholed.difference_update(self.cables[link])
        self._report_ports(link)

    def advance(self, seconds=TICK_SECONDS):
        """Let discovery, repairs and audits run."""
        end = self.runtime.monotonic() + seconds
        while True:
            self._probe()
            self.service.tick()
            getattr(self.runtime, "run_tasks", lambda: None)()
            if self.runtime.monotonic() >= end:
                return
            self.runtime.sleep(min(TICK_SECONDS if seconds < 5 else 1, end - self.runtime.monotonic() + 1e-3))

    def _report_ports(self, link):
        for port in self.cables[link]:
            self.service.inventory.discovered.port_changed(port, self.fabric.info(port.dpid).ports[port.number])
        self._probe()

    def _probe(self):
        for cable in self.fabric.cables:
            if all(self.fabric.switches[port.dpid].connected for port in cable):
                if self.fabric.blackholed.isdisjoint(cable):
                    self.service.inventory.discovered.cable_seen(cable)
                else:
                    self.service.inventory.discovered.cable_lost(cable, "probes no longer cross it")
        self.service.handle_link_events()

    def submit(self, request, tenant=OPERATOR, dry_run=False, **options):
        network = self.service.admission.submit(tenant, load_request(request), actor=tenant, dry_run=dry_run, **options)
        return self.service.network_view.describe(network, dry_run=dry_run)

    def apply(self, request, tenant=OPERATOR):
        network, outcome = self.service.admission.apply(tenant, load_request(request), actor=tenant)
        return self.service.network_view.describe(network), outcome

    def reload(self):
        self.replica.reload(OPERATOR)
        return self.service.topology_view.document()

    def delete(self, name, tenant=OPERATOR):
        self.service.admission.delete(tenant, name, actor=tenant)

    def show(self, name, tenant=OPERATOR):
        return self.service.network_view.describe(self.service.networks.find((tenant, name)))

    def path(self, name, link=0):
        return " ".join(node for path in self.show(name)["links"][link]["paths"] for node in path["nodes"])

    def link(self, link_id):
        return next(link for link in self.service.reservation_view.links() if link["id"] == link_id)

    def entrance(self, endpoint):
        """The port and tags of a frame at an endpoint."""
        tags = () if endpoint["vlan"] is None else (endpoint["vlan"],)
        return Port(self.dpids[endpoint["switch"]], endpoint["port"]), tags

    def deliveries(self, link):
        """For each direction of a virtual link, how a frame arrived, or None. One that strays fails the test."""
        ends, found = [self.entrance(endpoint) for endpoint in link["endpoints"]], []
        for start, finish in (ends, ends[::-1]):
            delivery = self.fabric.follow(*start)
            assert delivery is None or (delivery.port, delivery.tags) == finish, "a frame reached the wrong endpoint"
            found.append(delivery)
        return found

    def carries(self, network):
        """Whether every link of a network's document works both ways, metered at its reservation."""
        return all(
            delivery and delivery.rate == round(link["bandwidth"] * 1000)
            for link in network["links"]
            for delivery in self.deliveries(link)
        )

    def leftovers(self):
        """Rules on switches, other than the ones every switch has."""
        base = (Priority.DROP, Priority.PROBE, Priority.ACCESS_DROP, Priority.SEGMENT_PROBE)
        rules = (rule for switch in self.fabric.switches.values() for rule in switch.rules.values())
        return [rule for rule in rules if not (isinstance(rule, Flow) and rule.table == 0 and rule.priority in base)]

    def check(self):
        """Store, ledger and rules agree, active networks carry traffic, and no link carries more than it can."""
        networks = self.service.network_view.all(None)
        self.service.journal.flush()
        assert {network.key: network for network in self.store.load().networks} == self.service.networks.by_key
        assert self.service.audit.report()["drift"] == []
        booked, load = Counter(), Counter()
        for network in networks:
            hosts_present = all(self.switch(name).connected for name in network["nodes"].values())
            if not network["lan"]:
                assert network["state"] == "degraded" or self.carries(network), network
            elif network["state"] == "active" and hosts_present:
                lans.introduce(self, network)
                lans.assert_is_one_ethernet(self, network)
                load.update(lans.most_load(self, network))
            for link in network["links"]:
                for path in link["paths"] + ([link["backup"]] if "backup" in link else []):
                    booked.update(dict.fromkeys(path["links"], round(path["bandwidth"] * 1000)))
                for delivery in filter(None, self.deliveries(link) if hosts_present and not network["lan"] else ()):
                    load.update(dict.fromkeys(delivery.crossed, delivery.rate))
        for link in self.service.reservation_view.links():
            assert round(link["reserved"] * 1000) == booked[link["id"]], link
            assert all(load[port] <= booked[link["id"]] for port in self.cables[link["id"]]), link
        assert {
            Port(self.dpids[port["switch"]], port["port"]): round(port["reserved"] * 1000)
            for port in self.service.port_view.all(None)
            if port["reserved"]
        } == self.service.bookings.access
        cpu = Counter()
        for network in networks:
            for node, host in network["nodes"].items():
                cpu[host] += network["cpu"][node]
        assert all(abs(node["reserved"] - cpu[node["id"]]) < 1e-6 for node in self.service.reservation_view.nodes())
