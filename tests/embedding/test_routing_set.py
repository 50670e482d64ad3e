import gc
import weakref
from dataclasses import replace
from itertools import permutations
from random import Random

import networkx as nx

from ryu_vne.embedding import embed, topology_changed
from ryu_vne.embedding.routing_set import RoutingSet, routing_set
from ryu_vne.model import Substrate, SubstrateLink
from tests.support.tiny import network, pinned


def random_substrate(random, nodes, links):
    """With parallel links, self-loops and islands."""
    names = [f"s{number}" for number in range(nodes)]
    return network(dict.fromkeys(names, 1), [(random.choice(names), random.choice(names), 1) for _ in range(links)])


def by_ids(substrate, routing):
    return {
        (substrate.nodes[source].id, substrate.nodes[target].id): [
            [substrate.links[link].id for link in route] for route in routing.routes(source, target)
        ]
        for source, target in permutations(range(len(substrate.nodes)), 2)
    }


def test_r_holds_the_k_shortest_loop_free_paths_of_each_pair():
    for seed in range(120):
        random = Random(seed)
        substrate, k = random_substrate(random, 6, random.randint(4, 12)), random.choice([1, 3, 8, 50])
        graph = nx.MultiGraph((*ends, link, {}) for link, ends in enumerate(substrate.ends))
        graph.add_nodes_from(range(6))
        for source, target in permutations(range(6), 2):
            every = {tuple(hop[2] for hop in path) for path in nx.all_simple_edge_paths(graph, source, target)}
            found = routing_set(substrate, k).routes(source, target)
            assert len(set(found)) == len(found) and set(found) <= every, seed
            assert [len(route) for route in found] == sorted(map(len, every))[:k], seed


def test_a_dense_dead_end_is_not_searched_path_by_path():
    graph = nx.lollipop_graph(40, 3)
    substrate = network({str(node): 1 for node in graph}, [(str(a), str(b), 1) for a, b in graph.edges])
    assert [len(route) for route in routing_set(substrate, 8).routes(39, 42)] == [3]


def test_after_a_change_the_pairs_carried_over_are_those_a_fresh_r_has():
    carried = dropped = 0
    for seed in range(200):
        random = Random(seed)
        old, k = random_substrate(random, 9, 14), random.choice([1, 2, 4])
        by_ids(old, routing_set(old, k))
        nodes = random.sample(old.nodes, random.choice([8, 9, 9]))
        names = [node.id for node in nodes]
        links = [link for link in old.links if {link.source, link.target} <= set(names) and random.random() < 0.93]
        if random.random() < 0.3:
            links[0] = replace(links[0], target=random.choice(names))
        links += [SubstrateLink(f"new{n}", *random.sample(names, 2), 1) for n in range(random.choice([0, 0, 1, 2]))]
        new = Substrate(nodes, random.sample(links, len(links)))
        topology_changed(old, new)
        carried += len(routing_set(new, k).known)
        dropped += len(routing_set(old, k).known) - len(routing_set(new, k).known)
        assert by_ids(new, routing_set(new, k)) == by_ids(new, RoutingSet(new, k)), seed
    assert carried > 1500 and dropped > 1500


def test_a_pinned_request_fills_only_its_own_pairs():
    graph = nx.cycle_graph(500)
    substrate = network({str(node): 1 for node in graph}, [(str(a), str(b), 1) for a, b in graph.edges])
    assert embed(substrate, pinned(("3", "90", 1)), "bird").accepted
    assert list(routing_set(substrate, 8).known) == [(3, 90)]


def test_caches_go_with_their_substrate():
    substrate = network(dict.fromkeys("ab", 1), [("a", "b", 1)])
    assert all(embed(substrate, pinned(("a", "b", 1)), name).accepted for name in ("bird", "bird-plus"))
    watched = [weakref.ref(substrate), weakref.ref(routing_set(substrate, 8))]
    del substrate
    gc.collect()
    assert [reference() for reference in watched] == [None, None]
