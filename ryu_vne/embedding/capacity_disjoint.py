"""Capacity disjoint paths consistency (Section III-B)."""

from collections.abc import Sequence
from dataclasses import dataclass

from ryu_vne.embedding.alldifferent import alldifferent
from ryu_vne.embedding.consistency import link_consistency, node_consistency
from ryu_vne.embedding.deadline import Deadline
from ryu_vne.embedding.domains import Domains
from ryu_vne.embedding.path_domains import PathDomain


@dataclass(frozen=True, slots=True)
class Outbid:
    """A virtual link whose last paths crossed a substrate link that was set aside for other virtual links."""

    link: int
    substrate_link: int


def capacity_disjoint(
    domains: Domains[PathDomain], demands: Sequence[int], free: Sequence[int], deadline: Deadline
) -> Outbid | None:
    """CAPACITY-DISJOINT (Algorithm 2). Where the paper returns false, this returns the link that lost its last path.

    Where the virtual links that could meet on a substrate link would overbook it, those with the most other choices
    give up their paths over it. That is a heuristic: it can discard every feasible embedding.
    """
    if not domains.links:
        return None
    links = domains.links
    in_use, narrowest, total = set[int]().union(*(link.paths for link in links)), min(demands), sum(demands)
    for substrate_link, over_link in links[0].table.crossing.items():
        room = free[substrate_link]
        if room < narrowest or room >= total:
            continue
        crossing = in_use.intersection(over_link)
        meeting = [e for e, demand in enumerate(demands) if demand <= room and not crossing.isdisjoint(links[e].paths)]
        if sum([demands[e] for e in meeting]) <= room:
            continue  # already capacity disjoint (Definition 3.3): steps 2 to 15 would remove nothing
        deadline.check()
        narrowed = dict(zip(meeting, consistent_sub_domains(domains, meeting, crossing), strict=True))
        for e in sorted(meeting, key=lambda e: (len(links[e].paths), -demands[e])):
            if narrowed[e]:
                room -= demands[e]
                if room < 0:
                    links[e].remove(narrowed[e])
                    if not links[e].paths:
                        return Outbid(e, substrate_link)
    return None


def consistent_sub_domains(domains: Domains[PathDomain], meeting: list[int], crossing: set[int]) -> list[set[int]]:
    """Steps 2 to 6: of the paths over one substrate link, those that the links in Ē(l) could take all at once."""
    place: dict[int, int] = {}
    ends = [
        (place.setdefault(source, len(place)), place.setdefault(target, len(place)))
        for source, target in map(domains.ends.__getitem__, meeting)
    ]
    links = [PathDomain(domains.links[e].table, domains.links[e].paths & crossing) for e in meeting]
    sub_domains = Domains([domains.nodes[node] for node in place], links, ends)
    while True:
        node_consistency(sub_domains)
        sub_domains.nodes = alldifferent(sub_domains.nodes)
        if not all(sub_domains.nodes):
            return [set() for _ in meeting]
        if not link_consistency(sub_domains):
            return [link.paths for link in links]
