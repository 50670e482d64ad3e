"""Requests for LANs, and what must hold of one on the modelled switches."""

from collections import Counter
from itertools import combinations, permutations
from zlib import crc32

import networkx as nx

from ryu_vne.dataplane.rules import CONTROLLER_PORT
from tests.support.switch_model import BROADCAST, Frame


def lan(name, nodes, links, **more):
    """`nodes` maps ids to their keys, and `links` is like "a-b:10 b-c:20", in Mbit/s."""
    parsed = [(*link.partition(":")[0].split("-"), float(link.partition(":")[2] or 10)) for link in links.split()]
    return {
        "name": name,
        "lan": True,
        "nodes": [{"id": node, **keys} for node, keys in nodes.items()],
        "links": [{"source": source, "target": target, "bandwidth": amount} for source, target, amount in parsed],
        **more,
    }


def random_lan(draw):
    count = draw.randint(2, 7)
    nodes = {f"n{number}": {"pin": f"s{draw.randint(1, 5)}"} for number in range(count)}
    for keys in nodes.values():
        keys.update(draw.choice([{}, {}, {"untagged": True}, {"kind": "switch"}]))
    edges = {(draw.randrange(number), number) for number in range(1, count)}
    edges |= {edge for edge in combinations(range(count), 2) if draw.random() < 0.25}
    links = " ".join(f"n{a}-n{b}:{draw.randint(1, 9)}" for a, b in sorted(edges))
    return lan("blue", nodes, links, protected=draw.random() < 0.4)


def endpoints(network):
    return {end["node"]: end for link in network["links"] for end in link["endpoints"]}


def mac(node):
    """The same in every network."""
    return 2 << 40 | crc32(node.encode())


def send(world, network, node, to=BROADCAST, source=None, learn=True):
    """Where a member's frame arrives, by node. The controller gets its copy. A frame that strays fails the test."""
    members = {world.entrance(end): name for name, end in endpoints(network).items()}
    port, tags = world.entrance(endpoints(network)[node])
    arrived = {}
    for delivery in world.fabric.spread(port, Frame(tags, eth_src=source or mac(node), eth_dst=to)):
        if delivery.port.number != CONTROLLER_PORT:
            member = members[delivery.port, delivery.tags]
            assert member not in arrived, f"{member} got a frame twice"
            arrived[member] = delivery
        elif learn and world.fabric.switches[port.dpid].connected:
            frame = to.to_bytes(6, "big") + (source or mac(node)).to_bytes(6, "big")
            world.service.learning.frame_copied(delivery.metadata, frame)
    return arrived


def introduce(world, network):
    """Every member says something, and is learned."""
    for node in endpoints(network):
        send(world, network, node)
    world.advance(0)


def assert_is_one_ethernet(world, network):
    """Floods reach each member once. Unicast reaches one, under the meters of a shortest virtual path."""
    graph = nx.Graph([(link["source"], link["target"], {"rate": link["bandwidth"]}) for link in network["links"]])
    members = endpoints(network).keys()
    for node in members:
        arrived = send(world, network, node, learn=False)
        assert arrived.keys() == members & nx.descendants(graph, node)
        assert {delivery.rate for delivery in arrived.values()} <= {round(network["broadcast"] * 1000)}
    for source, target in permutations(members, 2):
        arrived = send(world, network, source, mac(target), learn=False)
        assert list(arrived) == [target] * nx.has_path(graph, source, target)
        if arrived:
            paths = list(nx.all_shortest_paths(graph, source, target))
            widest = max(min(graph.edges[edge]["rate"] for edge in nx.utils.pairwise(path)) for path in paths)
            assert (arrived[target].rate, len(arrived[target].meters)) == (round(widest * 1000), len(paths[0]) - 1)


def most_load(world, network):
    """The kbit/s that the members can put on each port at most: the sum of the last meters before it."""
    members, feeding = endpoints(network), set()
    for node in members:
        for to in (BROADCAST, *map(mac, members)):
            for delivery in send(world, network, node, to, learn=False).values():
                feeding.update(zip(delivery.crossed, delivery.metered_by, strict=True))
    load = Counter()
    for port, (dpid, number) in feeding:
        load[port] += world.fabric.switches[dpid].rules["meter", number].rate
    return load
