from importlib.util import find_spec

import pytest

from ryu_vne.lab.processes import wait_until
from tests.support.labs import pair, rules, substrate
from tests.support.serving import certificate
from tests.support.stream import Stream


@pytest.mark.parametrize("framework", ["ryu", "os-ken"])
def test_only_switches_with_a_certificate_from_the_ca_are_served(start_lab, tmp_path, framework):
    if not find_spec(framework.replace("-", "_")):
        pytest.skip(f"{framework} is not installed")
    ca = certificate(tmp_path, "ca")
    ours, switch = certificate(tmp_path, "controller", ca), certificate(tmp_path, "switch", ca)
    foreign = certificate(tmp_path, "foreign", certificate(tmp_path, "other-ca"))
    lab = start_lab(
        substrate("s1-s2"),
        connect=False,
        serve_arguments=["--openflow-cert", ours.cert, "--openflow-key", ours.key, "--openflow-ca", ca.cert],
        environment={"RYU_VNE_FRAMEWORK": framework},
    )
    [controller] = lab.controllers

    def connect_with(identity):
        lab.fabric.ovs.vsctl("set-ssl", identity.key, identity.cert, ca.cert)
        lab.fabric.connect([f"ssl:127.0.0.1:{controller.openflow_port}"], lab.fabric.switches)

    def wait_for_refusal(cause):
        wait_until(lambda: f"connection from 127.0.0.1: {cause}" in controller.log.read_text(), cause, 60)
        assert not any(node["up"] for node in lab.client.topology()["nodes"])
        assert rules(lab, "s1") == []

    lab.connect()
    wait_for_refusal("TLS failed")
    connect_with(foreign)
    wait_for_refusal("its certificate is not trusted")

    connect_with(switch)
    lab.wait_ready()
    hosts = lab.submit(pair("blue", "s1", "s2"))
    with Stream(hosts["a"], hosts["b"]) as stream:
        assert lab.client.audit() == {"drift": [], "unreachable": []}
    assert stream.lost == 0

    lab.fabric.switches["s2"].stop()
    wait_until(lambda: [node["up"] for node in lab.client.topology()["nodes"]] == [True, False], "s2 to be missed")
    controller.stop()
    log = controller.log.read_text()
    assert log.count("its certificate is not trusted") == 1
    assert not any(noise in log.lower() for noise in ("deprecat", "traceback", lab.token.lower()))
