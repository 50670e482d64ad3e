import pytest
from mininet.topo import Topo

from ryu_vne.formats import load_request, load_substrate
from ryu_vne.model import InputError, InputTooLarge, SubstrateLink

CUSTOM = """\
from mininet.topo import Topo

print("building")

class Pair(Topo):
    def build(self, bw=10):
        self.addLink(self.addSwitch("s1"), self.addSwitch("s2"), bw=bw)

topos = {"pair": Pair, "fast": lambda: Pair(99)}

if __name__ == "__main__":
    raise SystemExit("would start Mininet")
"""


class Office(Topo):
    def build(self):
        left, right = self.addSwitch("s7"), self.addSwitch("right", dpid="00:10")
        self.addSwitch("core7")
        self.addLink(self.addHost("h1"), left, bw=1)
        self.addLink(left, right, bw=12.5, delay="2ms")
        self.addLink(left, right, delay=500)
        self.addLink(right, self.addHost("h2"), port1=9)


@pytest.mark.parametrize("source", [Office, Office()])
def test_a_topo(source):
    substrate = load_substrate(source, default_bandwidth=3)
    assert {node.id: (node.dpid, node.access_ports) for node in substrate.nodes} == {
        "core7": (7, ()),
        "right": (16, (9,)),
        "s7": (1, (1,)),
    }
    assert [substrate.node(node).port_details[0].bandwidth for node in ("s7", "right")] == [1000, None]
    assert {name: (node.id, number) for name, (node, number) in substrate.port_names.items()} == {
        "h1": ("s7", 1),
        "h2": ("right", 9),
    }
    assert substrate.links == (
        SubstrateLink("s7-right", "s7", "right", 12_500, 2, 2, 1),
        SubstrateLink("s7-right#2", "s7", "right", 3_000, 0.5, 3, 2),
    )


@pytest.mark.parametrize(
    ("description", "switches", "links", "hosts"),
    [
        ("tree,2,3", 4, 3, 9),
        ("tree, depth=2, fanout=3", 4, 3, 9),
        ("linear,4", 4, 3, 4),
        ("single,3", 1, 0, 3),
        ("reversed,3", 1, 0, 3),
        ("minimal", 1, 0, 2),
        ("torus,3,3", 9, 18, 9),
    ],
)
def test_topo_strings(description, switches, links, hosts):
    substrate = load_substrate(description)
    ports = sum(len(node.access_ports) for node in substrate.nodes)
    assert (len(substrate.nodes), len(substrate.links), ports) == (switches, links, hosts)


def test_link_options_in_a_string():
    assert {(link.bandwidth, link.delay) for link in load_substrate("linear,3,bw=10,delay=5ms").links} == {(10_000, 5)}


@pytest.mark.parametrize(
    ("description", "cause"),
    [
        ("tree,x", "'x' is not a whole"),
        ("linear,0", "'0'"),
        ("torus,2,2", "3x3"),
        ("tree,1,2,3", "argument"),
        ("tree,5000,1", "deep"),
    ],
)
def test_a_bad_string(description, cause):
    with pytest.raises(InputError, match=f"^{description}: .*{cause}"):
        load_substrate(description)


def test_a_string_that_would_never_finish():
    with pytest.raises(InputTooLarge):
        load_substrate("tree,30,30")


@pytest.mark.parametrize(("choice", "bandwidth"), [(":pair", 10), (":pair,20", 20), (":fast", 99), (":Pair,bw=5", 5)])
def test_a_custom_file(write, capsys, choice, bandwidth):
    substrate = load_substrate(f"{write('net.py', CUSTOM)}{choice}")
    assert substrate.links[0].bandwidth == bandwidth * 1000
    assert substrate.nodes[0].access_ports is None
    assert capsys.readouterr().out == ""


def test_a_custom_file_with_one_class_needs_no_name(write):
    assert len(load_substrate(write("net.py", CUSTOM.partition("topos")[0])).nodes) == 2


@pytest.mark.parametrize(
    ("text", "choice", "cause"),
    [
        (CUSTOM, "", "several topologies; write net.py:NAME"),
        (CUSTOM, ":pear", "did you mean 'pair'"),
        (CUSTOM.replace("bw=bw", "bw=1 / 0"), ":pair", "line 7: ZeroDivisionError"),
        ("raise SystemExit(3)", "", "line 1: SystemExit"),
        ("def (", "", "SyntaxError"),
        ("topos = {'a': lambda: 1}", "", "expected a Mininet Topo"),
        ("x = 1", "", "defines no"),
    ],
)
def test_a_bad_custom_file(write, text, choice, cause):
    with pytest.raises(InputError, match=cause):
        load_substrate(f"{write('net.py', text)}{choice}")


def test_code_runs_only_from_a_substrate_named_py(write, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w').close()"
    for loader, name in ((load_substrate, "net"), (load_substrate, "net.py.txt"), (load_request, "net.py")):
        with pytest.raises(InputError):
            loader(write(name, code))
    assert not (tmp_path / "ran").exists()
