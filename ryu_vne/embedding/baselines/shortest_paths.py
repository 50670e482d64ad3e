"""The second stage of `greedy` and `rvine-sp`: with the nodes placed, route one link after another."""

from collections.abc import Mapping

from ryu_vne.embedding.algorithm import Outcome
from ryu_vne.embedding.disjoint_paths import find_disjoint_paths
from ryu_vne.embedding.paths import find_path
from ryu_vne.embedding.reasons import SHARING_HINT
from ryu_vne.model import Embedding, Ledger, Path, Request, Usage, VirtualLink
from ryu_vne.model.units import public


def route_on_shortest_paths(ledger: Ledger, request: Request, hosts: Mapping[str, str]) -> Outcome:
    """Greatest demand first, each on the fewest hops that still have room. It searches the whole residual graph."""
    residual = ledger.copy()
    found: list[tuple[Path, ...]] = [()] * len(request.links)
    for place, link in sorted(enumerate(request.links), key=lambda entry: -entry[1].bandwidth):
        wanted = (residual, hosts[link.source], hosts[link.target], link.bandwidth, link.max_delay)
        paths = find_disjoint_paths(*wanted) if request.protected else find_path(*wanted)
        if paths is None:
            return unroutable(link, hosts, "no two disjoint paths" if request.protected else "no path")
        found[place] = (paths,) if isinstance(paths, Path) else paths
        residual.reserve(Usage(bandwidth={hop: link.bandwidth for path in found[place] for hop in path.links}))
    backups = tuple(backup for paths in found for backup in paths[1:])
    return Outcome(Embedding(hosts, tuple(paths[:1] for paths in found), backups))


def unroutable(link: VirtualLink, hosts: Mapping[str, str], missing: str) -> Outcome:
    within = "" if link.max_delay is None else f" within {link.max_delay:g} ms"
    return Outcome(
        reason=f"link {link} found {missing} with {public(link.bandwidth)} Mbit/s free{within} "
        f"between the chosen hosts {hosts[link.source]} and {hosts[link.target]}"
    )


def hosts_taken(node: str) -> Outcome:
    return Outcome(reason=f"every host that suits node {node} was given to another node of the request{SHARING_HINT}")
