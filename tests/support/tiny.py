"""Tiny networks, written out or drawn at random, and their optimum by trying everything."""

from itertools import combinations, product
from random import Random

import networkx as nx

from ryu_vne.model import Ledger, Position, Request, Substrate, SubstrateLink, SubstrateNode, VirtualLink, VirtualNode


def network(cpu, links):
    """`cpu` by node id; `links` as (source, target, bandwidth) or with a delay too. Ledger units."""
    nodes = [SubstrateNode(name, amount, dpid) for dpid, (name, amount) in enumerate(cpu.items(), 1)]
    return Substrate(nodes, [SubstrateLink(f"l{number}", *link) for number, link in enumerate(links)])


def pinned(*links, protected=False):
    """A request whose virtual nodes are named after their hosts; `links` as (source, target, bandwidth[, delay])."""
    names = dict.fromkeys(end for link in links for end in link[:2])
    nodes = tuple(VirtualNode(name, pins=(name,)) for name in names)
    return Request("r", nodes, tuple(VirtualLink(*link) for link in links), protected=protected)


def random_case(seed, *, constraints=True, unit=1):
    """A ledger and a request, with parallel and closed links, pins, Δ and zero demands; delays and backups if asked."""
    random = Random(seed)

    def place():
        return Position(random.randint(0, 4), random.randint(0, 4))

    def amount(low, high):
        return random.randint(low, high) * unit + (random.randint(0, 1) if unit > 1 else 0)

    hosts = [f"s{number}" for number in range(random.randint(4, 5))]
    substrate = Substrate(
        [SubstrateNode(host, random.randint(2, 9), dpid, place()) for dpid, host in enumerate(hosts, 1)],
        [
            SubstrateLink(f"l{number}", *random.sample(hosts, 2), amount(2, 9), random.randint(1, 4) / 10)
            for number in range(random.randint(5, 9))
        ],
    )
    ledger = Ledger(substrate)
    if random.random() < 0.2:
        ledger.close_link("l0")
    if random.random() < 0.1:
        ledger.close_node("s0", "drained")
    nodes = [
        VirtualNode(
            f"v{number}",
            random.randint(0, 4),
            place(),
            random.choice([None, None, 3]),
            tuple(random.sample(hosts, random.choice([0, 0, 1, 2]))),
        )
        for number in range(random.randint(2, 4))
    ]
    pairs = [random.sample(pair, 2) for pair in combinations([node.id for node in nodes], 2) if random.random() < 0.7]
    delays = [None, None, 0.3, 0.5] if constraints else [None]
    links = [VirtualLink(*pair, amount(0, 5), random.choice(delays)) for pair in pairs[:4]]
    return ledger, Request(f"r{seed}", tuple(nodes), tuple(links), protected=constraints and random.random() < 0.25)


def carried(embedding):
    """Bandwidth times hops: the part of the cost that depends on the embedding."""
    return sum(path.bandwidth * len(path.links) for path in embedding.all_paths())


def least_carried(ledger, request, sharing=True):
    """The least `carried` of any embedding, or None. Shares no search with the product.

    With `sharing`, nodes with the same single pin sit together, as `embed` lets them.
    """
    substrate = ledger.substrate
    graph = nx.MultiGraph((link.source, link.target, index, {}) for index, link in enumerate(substrate.links))
    graph.add_nodes_from(substrate.node_index)

    def choices(link, home):
        if home[link.source] == home[link.target]:
            return [[]]
        routes = [
            [hop[2] for hop in path] for path in nx.all_simple_edge_paths(graph, home[link.source], home[link.target])
        ]
        if link.max_delay is not None:
            routes = [r for r in routes if round(sum(substrate.links[hop].delay for hop in r), 6) <= link.max_delay]
        return [a + b for a, b in combinations(routes, 2) if not set(a) & set(b)] if request.protected else routes

    def totals(wanted, free):
        if not wanted:
            yield 0
            return
        (bandwidth, options), *rest = wanted
        for hops in options:
            if all(free[hop] >= bandwidth for hop in hops):
                left = [amount - bandwidth * (hop in hops) for hop, amount in enumerate(free)]
                yield from (bandwidth * len(hops) + total for total in totals(rest, left))

    found = []
    for hosts in product(range(len(substrate.nodes)), repeat=len(request.nodes)):
        guests = list(zip(request.nodes, hosts, strict=True))
        if all(
            (hosts.count(host) == 1 or (sharing and len(node.pins) == 1))
            and sum(other.cpu for other, place in guests if place == host) <= ledger.free_cpu[host]
            and node.may_sit_on(substrate.nodes[host])
            for node, host in guests
        ):
            home = {node.id: substrate.nodes[host].id for node, host in guests}
            found += totals([(link.bandwidth, choices(link, home)) for link in request.links], ledger.free_bandwidth)
    return min(found, default=None)
