"""This controller takes over switches and state as a release left them, under traffic."""

import time

import pytest

from ryu_vne.lab import ping
from tests.emulation.failures.checks import layout, no_packet_lost
from tests.release.frozen import RELEASES, frozen
from tests.support.states import run_sql


def install(switch, rules):
    """Rules as ovs-ofctl printed them. Flows come last, since they refer to the others."""
    for command, prefix in (("add-meter", "meter="), ("add-group", "group_id="), ("add-flow", "cookie=")):
        for rule in rules:
            if rule.startswith(prefix):
                switch.dpctl(command, rule)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_an_upgrade_loses_no_packet_and_keeps_every_rule(start_lab, tmp_path, release):
    installed, state = frozen(release, "installed"), tmp_path / "state.db"
    run_sql(state, (release / "state.sql").read_text())
    lab = start_lab(
        installed["topology"], state=str(state), connect=False, shaped=False, serve_arguments=["--audit-interval", "1"]
    )
    lab.controllers[0].kill()
    # First, because Open vSwitch clears a bridge when it is given its first controller.
    lab.connect()
    for name, switch in lab.fabric.switches.items():
        install(switch, installed["switches"][name])
        assert switch.rules() == installed["switches"][name]
    hosts = [lab.hypervisor.attach(network) for network in installed["networks"]]

    with no_packet_lost(*hosts):
        lab.controllers[0].start()
        lab.wait_ready()
        time.sleep(1.5)

    for name, switch in lab.fabric.switches.items():
        assert set(installed["switches"][name]) <= set(switch.rules())
    for network in installed["networks"]:
        now = lab.client.network(network["name"], rules=True)
        assert (now["state"], layout(now), now["rules"]) == ("active", layout(network), network["rules"])
    lab.controllers[0].kill()
    lab.fabric.cables[installed["networks"][2]["links"][0]["paths"][0]["links"][-1]].down()
    assert ping(hosts[2]["a"], hosts[2]["b"]) is not None
