"""One authenticated request, as a handler sees it."""

from dataclasses import dataclass
from typing import Any

from ryu_vne.api.bodies import ORIGIN
from ryu_vne.api.limits import Limits
from ryu_vne.api.parameters import TENANT, Parameter
from ryu_vne.formats import parse_request
from ryu_vne.model import Request
from ryu_vne.model.tenant import OPERATOR
from ryu_vne.service.errors import NotFound
from ryu_vne.service.office import Office
from ryu_vne.service.service import Service


@dataclass(frozen=True, slots=True)
class Call:
    """`actor` is a tenant's name or OPERATOR. `name` is the one in the path, on routes that have one."""

    office: Office
    service: Service
    limits: Limits
    actor: str
    name: str
    parameters: dict[str, Any]
    body: bytes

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

    def request(self) -> Request:
        nodes, links = self.limits.nodes, self.limits.links
        return parse_request(self.body, ORIGIN, max_nodes=nodes, max_links=links, default_name=self.name or None)
