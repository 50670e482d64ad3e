"""`ryu-vne lab`, as a user meets it."""

import json
import re
import shlex
from http.client import HTTPConnection
from pathlib import Path

import pytest

from ryu_vne.lab.processes import wait_until
from tests.support.lab_commands import PROMPT, ROOT, RYU_VNE, ask, exit_status

SIMPLE = ROOT / "topologies" / "requests" / "simple.yaml"


def open_lab(user, *arguments):
    terminal = user.terminal(*RYU_VNE, "lab", *arguments)
    terminal.expect_exact(PROMPT)
    return terminal, terminal.before


def fetch(user, port, path, token=""):
    connection = HTTPConnection("127.0.0.1", port)
    with user.namespace.socket() as connection.sock:
        connection.sock.connect(("127.0.0.1", port))
        connection.request("GET", path, headers={"Authorization": f"Bearer {token}"})
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_a_network_submitted_from_another_terminal_gets_hosts(user):
    lab, greeting = open_lab(user)
    assert "http://127.0.0.1:8080/" in greeting
    assert "<html" in fetch(user, 8080, "/")[1]
    token_file = Path(re.search(r"sudo cat (\S+)", greeting)[1])
    assert fetch(user, 8080, "/v1/links", token_file.read_text())[0] == 200

    assert user.run(*RYU_VNE, "submit", SIMPLE).returncode == 0
    wait_until(lambda: sum("mininet:simple." in line for line in user.processes()) == 3, "hosts, with no key pressed")
    assert "6 of 6 answered" in ask(lab, "pingall")
    assert "1 received" in ask(lab, "simple.web ping -c 1 simple.db")
    address, way_in = re.search(r"simple\.db +(\S+) +(.*\d)", ask(lab, "hosts")).groups()
    assert f"inet {address}/32" in user.run(*way_in.split(), "ip", "address").stdout
    assert re.search(
        r"simple\.app eth0:s\d-eth\d\.\d+ eth1:.*s1-eth1:uplink-1 .* s1-eth3:s2-eth3", ask(lab, "net"), re.S
    )
    assert re.search(r"simple\.app: eth0,eth1.*s1: s1-eth1,s1-eth2,s1-eth3", ask(lab, "intfs"), re.S)
    assert "s1 s1-eth1:1 s1-eth2:2 s1-eth3:3" in ask(lab, "ports")
    assert 4 < float(re.search(r"([\d.]+) Mbit/s", ask(lab, "iperfudp 5M simple.web simple.app"))[1]) < 6

    # Ctrl-C ends a command, not the lab.
    lab.sendline("simple.web ping simple.db")
    lab.expect("icmp_seq=1")
    lab.sendintr()
    lab.expect_exact(PROMPT)
    ask(lab, "link s1 s2 down")
    wait_until(lambda: "s1-s2" in ask(lab, "sh ryu-vne links --down"), "the link to be missed")
    assert "actions=meter" in ask(lab, "dpctl dump-flows")
    assert "no command, host or switch" in ask(lab, "nobody ping")

    assert "New hosts: other." in ask(lab, f"sh sed s/simple/other/ {shlex.quote(str(SIMPLE))} | ryu-vne submit -")
    assert "on another network" in ask(lab, "simple.web ping -c 1 other.db")

    ask(lab, "simple.db setsid sleep 1234 &")
    lab.sendline("exit")
    assert exit_status(lab) == 0
    assert user.processes() == []
    assert list(user.home.iterdir()) == []
    assert not token_file.parent.exists()


def test_a_lab_on_a_custom_topology_leaves_the_users_port_and_token_alone(user):
    token_file = user.home / ".local" / "state" / "ryu-vne" / "operator-token"
    token_file.parent.mkdir(parents=True)
    token_file.write_text("a-token-that-the-user-had-before\n")
    custom = ("--custom", ROOT / "mininet_scripts" / "ring.py", "--topo", "ring,3")
    with user.namespace.socket() as occupant:
        occupant.bind(("127.0.0.1", 8080))
        occupant.listen()
        script = "sh ryu-vne topology --json >topology.json\n"
        done = user.run(*RYU_VNE, "lab", *custom, "--default-cpu", 7, "--default-bandwidth", "30M", input=script)
    assert done.returncode == 0, done.stderr
    assert ":8080" not in done.stdout
    topology = json.loads((user.home / "topology.json").read_text())
    assert [node["cpu"] for node in topology["nodes"]] == [7] * 3
    assert [link["bandwidth"] for link in topology["links"]] == [30] * 3
    assert token_file.read_text() == "a-token-that-the-user-had-before\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.yaml"], "absent.yaml"),
        (["--topo", "tree,x"], "whole number"),
        (["a.gml", "--topo", "tree"], "not both"),
    ],
)
def test_bad_input_starts_nothing(user, arguments, cause):
    done = user.run(*RYU_VNE, "lab", *arguments)
    assert done.returncode == 2
    assert cause in done.stderr
