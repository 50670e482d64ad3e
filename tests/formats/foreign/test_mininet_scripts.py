import pytest
from mininet.link import Link
from mininet.net import Mininet

from ryu_vne.formats import load_substrate
from ryu_vne.model import InputError, SubstrateLink

IMPORTS = """\
import os, subprocess
from functools import partial
from mininet.cli import CLI
from mininet.link import Link, TCIntf, TCLink
from mininet.net import Mininet
from mininet.node import RemoteController
from mininet.topo import Topo
from mininet.util import custom
"""
BODY = """
    net = Mininet(link=TCLink)
    net.addController(RemoteController("c0", ip="127.0.0.1"))
    s1, s2, h1 = net.addSwitch("s1"), net.addSwitch("s2", dpid="1a"), net.addHost("h1")
    net.addLink(h1, s1, bw=100)
    net.addLink("s1", net.get("s2"), bw=10, delay="2ms")
    h1.cmd("ip link")
    net.start()
    raise SystemExit("the experiment ran")
"""


def topo(lines):
    return f"""{IMPORTS}
class Slow(TCLink):
    def __init__(self, *ends, **options):
        super().__init__(*ends, bw=10, **options)

class Net(Topo):
    def build(self):
        a, b = self.addSwitch("s1"), self.addSwitch("s2")
        {lines}
"""


@pytest.mark.parametrize(
    ("text", "choice"),
    [
        (f"def run():{BODY}\nif __name__ == '__main__':\n    run()", ""),
        (f"def run():{BODY}", ""),
        (f"def run(size):{BODY}", ":run,3"),
        (f"if __name__ == '__main__':{BODY}", ""),
        (f"if True:{BODY}", ""),
    ],
    ids=["called", "never called", "named", "in main", "unguarded"],
)
def test_a_script_is_read_up_to_its_start(write, text, choice):
    methods = Mininet.addSwitch, Link.makeIntfPair
    substrate = load_substrate(f"{write('net.py', IMPORTS + text)}{choice}")
    assert substrate.links == (SubstrateLink("s1-s2", "s1", "s2", 10_000, 2, 2, 1),)
    assert (substrate.node("s2").dpid, substrate.node("s1").port_details[0].bandwidth) == (26, 100_000)
    assert (Mininet.addSwitch, Link.makeIntfPair) == methods


def test_a_scripts_commands_are_not_run(load, tmp_path):
    touch = f"touch {tmp_path / 'ran'}"
    commands = f"os.system({touch!r}); subprocess.run({touch.split()}, check=True); os.popen({touch!r}).read()"
    assert load("net.py", f"{IMPORTS}{commands}\nif __name__ == '__main__':\n    {commands}{BODY}").links
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "line",
    [
        "self.addLink(a, b, params1={'bw': 10}, params2={'bw': 20})",
        "self.addLink(a, b, params2={'bw': 10})",
        "self.addLink(a, b, bw=10, params1={'bw': 5})",
        "self.addLink(a, b, cls=custom(TCLink, bw=10))",
        "self.addLink(a, b, cls=partial(TCLink, bw=10))",
        "self.addLink(a, b, cls=Slow)",
        "self.addLink(a, b, intf=custom(TCIntf, bw=10))",
        "self.addLink(a, b, cls1=custom(TCIntf, bw=10))",
        "self.lopts = {'bw': 10}; self.addLink(a, b)",
    ],
)
def test_the_ways_a_topo_takes_bw(load, line):
    assert load("net.py", topo(line)).links == (SubstrateLink("s1-s2", "s1", "s2", 10_000, 0, 1, 1),)


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ("link=custom(TCLink, bw=10)", "net.addLink(a, b)"),
        ("intf=custom(TCIntf, bw=10)", "net.addLink(a, b)"),
        ("link=TCLink", "net.addLink(a, b).intf1.config(bw=10)"),
        ("", "net.addLink(a, b); a.connectionsTo(b)[0][1].config(bw=10)"),
        ("", "net.delLink(net.addLink(a, b, bw=5)); TCLink(a, b, bw=10)"),
    ],
)
def test_the_ways_a_script_takes_bw(load, options, line):
    text = f"{IMPORTS}net = Mininet({options})\na, b = net.addSwitch('s1'), net.addSwitch('s2')\n{line}\nCLI(net)"
    assert [link.bandwidth for link in load("net.py", text).links] == [10_000]


def test_bw_after_the_name_goes_to_links_without_one(write):
    path = write("net.py", topo("self.addLink(a, b); self.addLink(a, b, bw=3)"))
    assert [link.bandwidth for link in load_substrate(f"{path}:Net,bw=10").links] == [10_000, 3_000]


def test_bw_outside_the_topo_is_named_and_can_be_had(load, notes, tmp_path):
    load("net.py", topo("self.addLink(a, b)") + "def run():\n    Mininet(Net(), link=custom(TCLink, bw=10)).start()")
    assert notes[0].endswith("line 19 may add a link or a bw to it; to include it, write net.py:run")
    assert load_substrate(f"{tmp_path}/net.py:run").links[0].bandwidth == 10_000


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            topo("r = self.addNode('r0'); self.addLink(a, r); self.addLink(r, b)"),
            "r0 joins 2 switches (s1 and s2), but is not a switch, so no path goes through it; "
            "that leaves the substrate in 2 pieces",
        ),
        (topo("self.addLink(self.addHost('h1'), self.addHost('h2'))"), "left out h1-h2, where neither end is a switch"),
        (topo("self.addLink(a, b, bandwidth=5)"), "passed over the links' 'bandwidth'"),
        (topo("self.addHost('h1', cpu=0.5)"), "passed over the nodes' 'cpu'"),
        (topo("self.addSwitch('t1')"), "t1 was given dpid 3"),
        (f"{IMPORTS}if True:{BODY}    net.addLink(s1, s2)", "read as far as line 16"),
    ],
    ids=range(6),
)
def test_what_is_lost_is_named(load, notes, text, note):
    load("net.py", text)
    assert notes[0].startswith(note)


@pytest.mark.parametrize(("more", "call"), [("", "Net,N,K"), ("topos = {'net': lambda n: Net(n, 1)}", "net,N")])
def test_a_missing_argument_is_shown_in_its_place(load, more, call):
    with pytest.raises(InputError, match=f"write net.py:{call}$"):
        load("net.py", topo("pass").replace("build(self)", "build(self, n, k, bw=1)") + more)
