"""One authenticated request, as a handler sees it."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ryu_vne.api.parameters import TENANT, Parameter
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.service.errors import NotFound
from ryu_vne.service.replica import Replica
from ryu_vne.service.service import Service


class Caller(NamedTuple):
    """`name` is a tenant's, or OPERATOR, as whom the viewer reads too."""

    name: str
    role: Literal["operator", "viewer", "tenant"]


@dataclass(frozen=True, slots=True)
class Call:
    """`name` is the one in the path, and `body` has the route's type."""

    replica: Replica
    service: Service
    caller: Caller
    name: str
    parameters: dict[str, Any]
    body: Any

    @property
    def actor(self) -> str:
        return self.caller.name

    def __getitem__(self, parameter: Parameter) -> Any:
        return self.parameters[parameter.name]

    def owner(self) -> str:
        """The tenant whose network is meant."""
        named: str | None = self[TENANT]
        if named is None or named == self.actor:
            return self.actor
        if self.actor != OPERATOR:
            # The same words whether that tenant exists or not.
            raise NotFound("not found: only the operator may name another tenant")
        return self.service.tenants.get(named)["name"]

    def scope(self) -> str | None:
        """The tenant whose things are listed; None for everyone's."""
        return None if self.actor == OPERATOR and self[TENANT] is None else self.owner()
