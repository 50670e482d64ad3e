"""Whatever happens, in whatever order, the ledger, the store and the switches agree."""

import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from ryu_vne.service.errors import Refusal
from tests.support.lans import endpoints, mac, send
from tests.support.world import MESH, World, substrate

NAMES = st.sampled_from("abcd")
SWITCHES = st.sampled_from([f"s{number}" for number in range(1, 6)])
LINKS = st.sampled_from(MESH.split())


class Crash(BaseException):
    """Like kill -9: no handler gets to tidy up."""


@st.composite
def requests(draw):
    size = draw(st.integers(2, 4))
    nodes = [{"id": f"v{number}", "cpu": draw(st.integers(0, 12))} for number in range(size)]
    nodes[0]["pin"] = draw(SWITCHES)
    nodes[-1]["untagged"] = draw(st.booleans())
    links = [
        {
            "source": f"v{number}",
            "target": f"v{draw(st.integers(0, number - 1))}",
            "bandwidth": draw(st.integers(1, 60)),
        }
        for number in range(1, size)
    ]
    lan = draw(st.booleans())
    if draw(st.booleans()):
        nodes[1]["pin"] = nodes[0]["pin"]
    if lan and size > 2:
        if draw(st.booleans()):
            nodes[1] = {"id": "v1", "kind": "switch"}
        other = "v0" if links[1]["target"] == "v1" else "v1"
        links += [{"source": "v2", "target": other, "bandwidth": 5}] * draw(st.integers(0, 1))
    return {"name": draw(NAMES), "lan": lan, "nodes": nodes, "links": links, "protected": draw(st.booleans())}


def identity(network):
    return network["nodes"], [(link["bandwidth"], link["endpoints"]) for link in network["links"]]


class Service(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        # Few ids, so that they are reused and run out.
        self.world = World(Path(self.folder.name), substrate(MESH), vlans=range(1, 13), meter_ids=range(1, 17))
        self.acknowledged = {}

    def teardown(self):
        world = self.world
        for switch in world.dpids:
            self.reconnect(switch, wiped=False)
        for name in self.acknowledged:
            world.delete(name)
        world.close()
        self.folder.cleanup()
        assert world.leftovers() == []
        assert not any(world.service.bookings.ids.values())

    @rule(request=requests())
    def submit(self, request):
        with suppress(Refusal):
            self.acknowledged[request["name"]] = identity(self.world.submit(request))

    @rule(request=requests())
    def apply(self, request):
        with suppress(Refusal):
            self.acknowledged[request["name"]] = identity(self.world.apply(request)[0])

    @rule(name=NAMES)
    def delete(self, name):
        if self.acknowledged.pop(name, None):
            self.world.delete(name)

    @rule(request=requests(), switch=SWITCHES)
    def apply_to_a_full_table(self, request, switch):
        self.world.switch(switch).max_flows = 0
        self.apply(request)
        self.world.switch(switch).max_flows = 10**9

    @rule(request=requests(), messages=st.integers(1, 20))
    def crash_during_apply(self, request, messages):
        world = self.world
        last = len(world.fabric.writes) + messages

        def crash():
            if len(world.fabric.writes) >= last:
                raise Crash

        world.fabric.after_write = crash
        try:
            self.apply(request)
        except Crash:
            # Unanswered, the change may have been stored or not; the invariant checks that it is whole.
            world.fabric.after_write = lambda: None
            world.restart()
            with suppress(Refusal):
                self.acknowledged[request["name"]] = identity(world.show(request["name"]))
        world.fabric.after_write = lambda: None

    @rule(name=NAMES, member=st.integers(0, 3), source=st.sampled_from([2, 4, mac("v0")]))
    def speak(self, name, member, source):
        """A new address, or one that moves. The check then has every member take its own back."""
        if name in self.acknowledged and (network := self.world.show(name))["lan"] and network["state"] == "active":
            members = sorted(endpoints(network))
            send(self.world, network, members[member % len(members)], source=source)

    @rule(link=LINKS, silently=st.booleans())
    def fail(self, link, silently):
        self.world.cut(link, silently)

    @rule(link=LINKS)
    def recover(self, link):
        self.world.mend(link)

    @rule(switch=SWITCHES)
    def disconnect(self, switch):
        if self.world.switch(switch).connected:
            self.world.disconnect(switch)

    @rule(switch=SWITCHES, wiped=st.booleans())
    def reconnect(self, switch, wiped):
        self.disconnect(switch)
        if wiped:
            self.world.switch(switch).rules.clear()
        self.world.connect(switch)

    @rule(link=st.integers(0, 5), capacity=st.sampled_from([20, 50, 100]))
    def resize(self, link, capacity):
        self.world.topology["links"][link]["bandwidth"] = capacity
        self.world.reload()

    @rule(node=st.integers(0, 4), bandwidth=st.sampled_from([None, 40, 90]), shaped=st.booleans())
    def describe_port(self, node, bandwidth, shaped):
        self.world.topology["nodes"][node]["access_ports"][0] = {"port": 1, "bandwidth": bandwidth, "shaped": shaped}
        self.world.reload()

    @rule(flooded=st.booleans())
    def flood(self, flooded):
        self.world.fabric.flooded = flooded

    @rule(place=st.one_of(SWITCHES, LINKS), undo=st.booleans())
    def drain(self, place, undo):
        with suppress(Refusal):
            maintenance = self.world.service.maintenance
            (maintenance.undrain if undo else maintenance.drain)(place, actor="operator")

    @rule()
    def rebalance(self):
        self.world.service.maintenance.rebalance(actor="operator")

    @rule()
    def restart(self):
        self.world.restart()

    @invariant()
    def everything_agrees(self):
        world = self.world
        world.advance(6)
        world.check()
        assert {
            network["name"]: identity(network) for network in world.service.network_view.all(None)
        } == self.acknowledged
        if all(switch.connected for switch in world.fabric.switches.values()):
            assert all(link["free"] >= 0 for link in world.service.reservation_view.links() if link["up"])


TestService = Service.TestCase
TestService.settings = settings(
    max_examples=40, stateful_step_count=30, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
