from itertools import permutations, product
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from ryu_vne.embedding.alldifferent import alldifferent, crowded_nodes, maximum_matching
from ryu_vne.embedding.bitset import bitset, members
from ryu_vne.embedding.capacity_disjoint import Outbid, capacity_disjoint
from ryu_vne.embedding.consistency import (
    StuckLink,
    degree_consistency,
    link_consistency,
    node_consistency,
    topology_consistency,
)
from ryu_vne.embedding.deadline import Deadline
from ryu_vne.embedding.domains import node_domains
from ryu_vne.embedding.path_domains import link_domains
from ryu_vne.model import Ledger, Request, VirtualLink, VirtualNode
from tests.support.tiny import network, random_case


def domains_of(ledger, request, k=8):
    return link_domains(ledger, request, node_domains(ledger, request), k, Deadline())


def case(links, pins, wanted, k=8):
    """Hosts and virtual nodes have one-letter names; `pins` gives each virtual node its hosts."""
    ledger = Ledger(network(dict.fromkeys(sorted({end for link in links for end in link[:2]}), 0), links))
    nodes = tuple(VirtualNode(name, pins=tuple(hosts)) for name, hosts in pins.items())
    request = Request("r", nodes, tuple(VirtualLink(*link) for link in wanted))
    return ledger, request, domains_of(ledger, request, k)


def hosts(ledger, domains):
    return ["".join(ledger.substrate.nodes[host].id for host in members(domain)) for domain in domains.nodes]


def routes(domain):
    return {domain.table.routes[path] for path in domain.paths}


def set_aside(ledger, request, domains):
    return capacity_disjoint(domains, [link.bandwidth for link in request.links], ledger.free_bandwidth, Deadline())


@settings(derandomize=True, max_examples=600, deadline=None, database=None)
@given(st.lists(st.sets(st.integers(0, 5), max_size=4), min_size=1, max_size=6))
def test_alldifferent_keeps_exactly_the_hosts_of_complete_matchings(sets):
    domains = [bitset(hosts) for hosts in sets]
    matchings = [choice for choice in product(*sets) if len(set(choice)) == len(sets)]
    assert alldifferent(domains) == [bitset(choice[node] for choice in matchings) for node in range(len(sets))]
    found = maximum_matching(domains)
    assert (tuple(found.get(node) for node in range(len(sets))) in matchings) == bool(matchings)
    if not matchings:
        nodes, shared = crowded_nodes(domains)
        assert shared == bitset(host for node in nodes for host in sets[node])
        assert shared.bit_count() < len(nodes)


def test_topology_consistency_keeps_all_that_an_embedding_over_r_uses():
    """Links are not made to share capacity here, which only adds to what must be kept."""
    narrowed = refuted = 0
    for seed in range(1200):
        ledger, request = random_case(seed, constraints=False)
        before, after = (domains_of(ledger, request, Random(seed).randint(1, 3)) for _ in range(2))
        conflict = topology_consistency(after, Deadline())
        for placement in permutations(range(len(ledger.free_cpu)), len(request.nodes)):
            choices = [
                paths_between(domain, placement[source], placement[target])
                for domain, (source, target) in zip(before.links, before.ends, strict=True)
            ]
            if all(choices) and all(domain >> host & 1 for domain, host in zip(before.nodes, placement, strict=True)):
                assert conflict is None, seed
                assert all(domain >> host & 1 for domain, host in zip(after.nodes, placement, strict=True)), seed
                for domain, (source, target), usable in zip(after.links, after.ends, choices, strict=True):
                    assert paths_between(domain, placement[source], placement[target]) == usable, seed
        narrowed += conflict is None and after.nodes != before.nodes
        refuted += conflict is not None
    assert narrowed > 200 and refuted > 100


def paths_between(domain, source, target):
    table = domain.table
    return {table.routes[path] for path in table.between[source].get(target, ()) if path in domain.paths}


def test_node_consistency_drops_a_host_that_no_path_leaves():
    ledger, _, domains = case([("A", "B", 9), ("B", "C", 1)], {"x": "A", "y": "BC"}, [("x", "y", 5)])
    assert node_consistency(domains) is None
    assert hosts(ledger, domains) == ["A", "B"]


def test_link_consistency_drops_the_paths_of_a_lost_host():
    _, _, domains = case([("A", "B", 9), ("B", "C", 9)], {"x": "A", "y": "BC"}, [("x", "y", 5)])
    assert not link_consistency(domains)
    domains.nodes[1] = 0b100
    assert link_consistency(domains)
    assert routes(domains.links[0]) == {(0, 1)}


def test_degree_consistency_drops_a_host_that_reaches_too_few_supernodes():
    links = [("A", "B", 9), ("A", "C", 9), ("D", "E", 9)]
    ledger, _, domains = case(links, {"x": "AD", "y": "BE", "z": "C"}, [("x", "y", 5), ("x", "z", 5)])
    degree_consistency(domains)
    # D reaches y alone (δ = 1), and the component of D and E holds two of the three nodes (ζ = 2).
    assert hosts(ledger, domains) == ["A", "B", "C"]


def test_topology_consistency_repeats_until_nothing_changes():
    links = [("A", "B", 9), ("C", "D", 9), ("E", "F", 9), ("E", "G", 9)]
    pins = {"u": "BD", "v": "AC", "w": "BF", "x": "EA", "y": "AG", "z": "G"}
    ledger, _, domains = case(links, pins, [("u", "v", 1), ("w", "x", 1)])
    assert topology_consistency(domains, Deadline()) is None
    assert hosts(ledger, domains) == ["D", "C", "F", "E", "A", "G"]


def test_a_conflict_names_the_link():
    _, _, domains = case([("A", "B", 9), ("B", "C", 1)], {"x": "A", "y": "B", "z": "C"}, [("x", "y", 5), ("y", "z", 5)])
    assert topology_consistency(domains, Deadline()) == StuckLink(1, 0b010, 0b100)


def test_capacity_disjoint_takes_a_contested_link_from_the_larger_domain():
    links = [("A", "B", 10), ("A", "C", 5), ("C", "B", 5)]
    ledger, request, domains = case(links, {"x": "A", "y": "B"}, [("x", "y", 5), ("x", "y", 8)])
    assert set_aside(ledger, request, domains) is None
    assert [routes(domain) for domain in domains.links] == [{(1, 2)}, {(0,)}]


def test_capacity_disjoint_spares_paths_that_cannot_be_taken_together():
    # Over A-B, x-y needs y on B while y-z needs y on A: the sub-domain steps show that they never meet there.
    links = [("A", "B", 6), ("A", "X", 99), ("B", "Z", 99)]
    ledger, request, domains = case(links, {"x": "X", "y": "AB", "z": "Z"}, [("x", "y", 5), ("y", "z", 5)])
    before = [routes(domain) for domain in domains.links]
    assert set_aside(ledger, request, domains) is None
    assert [routes(domain) for domain in domains.links] == before == [{(1,), (1, 0)}, {(0, 2), (2,)}]


def test_capacity_disjoint_reports_a_link_that_lost_every_path():
    ledger, request, domains = case([("A", "B", 10)], {"x": "A", "y": "B"}, [("x", "y", 5), ("x", "y", 8)])
    assert set_aside(ledger, request, domains) == Outbid(link=0, substrate_link=0)
