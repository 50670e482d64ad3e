"""Substrates, requests and faults for tests and benchmarks on real Open vSwitch.

The lab itself has the ordinary ones:

    lab.controllers[0].kill(), .stop(), .start()      the same state and ports; then lab.wait_ready()
    lab.fabric.cables["s1-s2"].down(), .up()
    lab.fabric.switches["s1"].stop(), .start()        a power cycle: rules are lost, neighbours lose carrier
    lab.fabric.switches["s1"].dpctl("dump-flows")     ovs-ofctl; lab.fabric.ovs.vsctl(...) is ovs-vsctl
    lab.connect(["s1"])                               after Lab(..., connect=False) or disconnect()
    lab.submit(request)                               makes hosts; lab.client.submit(request) makes none
"""

import signal
from contextlib import contextmanager
from itertools import pairwise


def substrate(*links, bandwidth=100, cpu=100):
    """From links like "s1-s2", which are their ids too. The lab gives each switch access ports 1 and 2."""
    pairs = [link.split("-") for link in links]
    return {
        "nodes": [{"id": node, "cpu": cpu} for node in dict.fromkeys(node for pair in pairs for node in pair)],
        "links": [{"source": source, "target": target, "bandwidth": bandwidth} for source, target in pairs],
    }


def ring(size, **capacities):
    """s1-s2, s2-s3, and so on round to s1."""
    return substrate(*(f"s{a}-s{b}" for a, b in pairwise([*range(1, size + 1), 1])), **capacities)


def fat_tree(k, *, bandwidth=10_000, cpu=10_000):
    """Cores c0.., and in pod p aggregation switches a{p}_{i} and edge switches e{p}_{i}. Only edges host."""
    half = range(k // 2)
    places = [(pod, i, j) for pod in range(k) for i in half for j in half]
    document = substrate(
        *(f"a{pod}_{i}-e{pod}_{j}" for pod, i, j in places),
        *(f"c{i * len(half) + j}-a{pod}_{i}" for pod, i, j in places),
        bandwidth=bandwidth,
    )
    for node in document["nodes"]:
        node.update({"cpu": cpu, "access_ports": [1]} if node["id"][0] == "e" else {"cpu": 0, "access_ports": []})
    return document


def pair(name, first, second, bandwidth=20, **keys):
    """A request for nodes `a` and `b`, pinned to two switches, and a link between them."""
    return {
        "name": name,
        "nodes": [{"id": "a", "cpu": 1, "pin": first}, {"id": "b", "cpu": 1, "pin": second}],
        "links": [{"source": "a", "target": "b", "bandwidth": bandwidth}],
        **keys,
    }


def freeze(controller):
    controller.process.send_signal(signal.SIGSTOP)


def thaw(controller):
    controller.process.send_signal(signal.SIGCONT)


def disconnect(lab, *switch_ids):
    """The switches lose their controllers and keep their rules, until `lab.connect(switch_ids)`."""
    # Open vSwitch wipes the tables of a bridge that is left with no controller, so it gets one that never answers.
    lab.fabric.connect(["tcp:127.0.0.1:1"], switch_ids)


@contextmanager
def silent_loss(lab, link_id):
    """The link drops every frame, both ways, while its ports stay up."""
    cable = lab.fabric.cables[link_id]
    lab.fabric.namespace.batch("tc", (f"qdisc replace dev {device} root pfifo limit 0" for device in cable.devices))
    try:
        yield
    finally:
        cable.shape()


def rules(lab, switch_id):
    """Flows, groups and meters as ovs-ofctl prints them, without counters."""
    return lab.fabric.switches[switch_id].rules()
