"""A module here defines `shared`, a Lab that its tests take turns on through `lab`."""

from contextlib import ExitStack

import pytest

from ryu_vne.lab.processes import last_lines

pytest.register_assert_rewrite("tests.emulation.failures.checks")

from tests.emulation.failures.checks import all_rules, eventually, logged, reserved  # noqa: E402
from tests.emulation.failures.relay import Relay  # noqa: E402


@pytest.fixture
def lab(shared):
    """Whatever the test did, deleting its networks must leave no flow, meter, group or booking."""
    shared.wait_ready()
    bare = all_rules(shared)
    yield shared
    print(last_lines(shared.controllers[0].log, 60))
    shared.wait_ready()
    for network in shared.client.networks():
        shared.client.delete(network["name"], tenant=network["tenant"])
    shared.hypervisor.mirror([])
    eventually(lambda: all_rules(shared), bare)
    assert reserved(shared) == {}
    assert not any(node["reserved"] for node in shared.client.nodes())
    assert "Traceback" not in shared.controllers[0].log.read_text()


@pytest.fixture(scope="module")
def start_relayed_lab(start_shared_lab):
    """Gives a Lab whose `relays`, by switch id, carry each switch's OpenFlow session."""
    with ExitStack() as cleanup:

        def start(topology, without_meters=(), **options):
            lab = start_shared_lab(topology, connect=False, **options)
            lab.relays = {
                switch: cleanup.enter_context(Relay(lab, switch, hide_meters=switch in without_meters))
                for switch in lab.fabric.switches
            }
            for relay in lab.relays.values():
                relay.connect()
            # Requests wait for the first discovery, and a switch that a test stalls would draw that out.
            logged(lab, "discovered", 60)
            return lab

        yield start
