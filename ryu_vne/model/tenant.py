"""Who may submit networks, and how much."""

from dataclasses import dataclass, field

# The operator's own networks are filed under this name; no tenant can take it.
OPERATOR = "operator"


@dataclass(frozen=True, slots=True)
class Quota:
    """Limits in ledger units; None is no limit."""

    cpu: int | None = None
    bandwidth: int | None = None
    networks: int | None = None


@dataclass(frozen=True, slots=True)
class Tenant:
    name: str
    token_hash: str
    quota: Quota = field(default_factory=Quota)
