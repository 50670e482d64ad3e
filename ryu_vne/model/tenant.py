"""Who may submit networks, and how much."""

from collections import Counter
from dataclasses import dataclass, field, replace

from ryu_vne.model.request import Request

# The operator's own networks are filed under this name; no tenant can take it.
OPERATOR = "operator"
# These hold for a tenant that has any quota, unless the quota says otherwise.
DEFAULT_SHARE = 50
DEFAULT_NETWORKS = 10_000


@dataclass(frozen=True, slots=True)
class Quota:
    """Limits in ledger units; None is no limit. `ports` counts those taken whole.

    `share` is the percentage of any port's VLANs, and of any switch's meters, groups and flows, that it may hold.
    """

    cpu: int | None = None
    bandwidth: int | None = None
    networks: int | None = None
    ports: int | None = None
    links: int | None = None
    share: int | None = None

    def in_force(self) -> "Quota":
        """With the limits that having any quota implies. Networks can be empty, so no other limit bounds them."""
        if self == Quota():
            return self
        networks = DEFAULT_NETWORKS if self.networks is None else self.networks
        return replace(self, networks=networks, share=DEFAULT_SHARE if self.share is None else self.share)


def quota_demand(request: Request) -> Counter[str]:
    """What a request adds to its tenant's usage. `backup` is the bandwidth that is held a second time."""
    linked = request.endpoint_rates()
    return Counter(
        networks=1,
        cpu=request.cpu,
        bandwidth=request.bandwidth,
        backup=request.bandwidth if request.protected else 0,
        ports=sum(node.untagged and node.id in linked for node in request.nodes),
        links=len(request.links),
    )


@dataclass(frozen=True, slots=True)
class Tenant:
    name: str
    token_hash: str
    quota: Quota = field(default_factory=Quota)
