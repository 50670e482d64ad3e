"""Node domains as masks, with a row for each virtual node and a column for each host."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ryu_vne.embedding.bitset import members
from ryu_vne.embedding.domains import allowed_hosts
from ryu_vne.model import Ledger, Request, Substrate, VirtualNode

Mask = NDArray[np.bool_]


class _Sites:
    def __init__(self, substrate: Substrate) -> None:
        self.of_kind = {kind: _mask(substrate, VirtualNode("any", kind=kind)) for kind in ("host", "switch")}
        places = (host.position for host in substrate.nodes)
        self.places = np.array([complex(place.x, place.y) if place else np.inf for place in places])


_sites: WeakKeyDictionary[Substrate, _Sites] = WeakKeyDictionary()


def domain_masks(ledger: Ledger, request: Request) -> Mask:
    """D_v of each virtual node."""
    cpu, free = np.array([node.cpu for node in request.nodes]), np.fromiter(ledger.free_cpu, np.int64)
    return np.array([_may_sit(ledger.substrate, node) for node in request.nodes]) & (cpu[:, None] <= free)


def as_bitsets(masks: Mask) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(masks, axis=1, bitorder="little")]


def as_masks(domains: list[int], hosts: int) -> Mask:
    masks = np.zeros((len(domains), hosts), np.bool_)
    for mask, domain in zip(masks, domains, strict=True):
        mask[members(domain)] = True
    return masks


def _may_sit(substrate: Substrate, node: VirtualNode) -> Mask:
    """`allowed_hosts` as a mask, with short cuts for the common nodes: those with no pins."""
    if substrate not in _sites:
        _sites[substrate] = _Sites(substrate)
    sites, centre, radius = _sites[substrate], node.position, node.max_distance
    if node.pins or (centre and centre.geographic and radius is not None):
        return _mask(substrate, node)
    if centre is None or radius is None:
        return sites.of_kind[node.kind]
    beyond = np.abs(sites.places - complex(centre.x, centre.y)) - radius
    # NumPy may round a distance otherwise than Python does, which matters on the circle itself.
    on_the_circle = (np.abs(beyond) <= 1e-9 * radius).any()
    return _mask(substrate, node) if on_the_circle else sites.of_kind[node.kind] & (beyond <= 0)


def _mask(substrate: Substrate, node: VirtualNode) -> Mask:
    mask = np.zeros(len(substrate.nodes), np.bool_)
    mask[allowed_hosts(substrate, node)] = True
    return mask
