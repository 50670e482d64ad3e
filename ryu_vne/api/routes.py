"""The route table. The app serves it, and the OpenAPI document is made from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

from typing_extensions import NotRequired, TypedDict

from ryu_vne.api import handlers
from ryu_vne.api.bodies import LeaseBody, QuotaBody, TargetBody, TenantBody
from ryu_vne.api.call import Call
from ryu_vne.api.parameters import (
    AFTER,
    ALGORITHM,
    DRY_RUN,
    FORCE,
    IDEMPOTENCY_KEY,
    LIMIT,
    RULES,
    TENANT,
    Parameter,
)
from ryu_vne.model import Request
from ryu_vne.model.documents import (
    AppliedDocument,
    AuditDocument,
    EventDocument,
    LinkDocument,
    MovesDocument,
    NetworkDocument,
    NodeDocument,
    PortDocument,
    TenantDocument,
    TopologyDocument,
)


class Access(Enum):
    """The least that a caller must be."""

    ANYONE = "anyone"
    TENANT = "tenant"
    OPERATOR = "operator"


@dataclass(frozen=True, slots=True)
class Route:
    """`answers` maps each status of success to its document. `refusals` adds to those that any route may give.

    A route with no `handler` is about the process, not the service, and the app answers it.
    """

    method: str
    path: str
    access: Access
    summary: str
    handler: Callable[[Call], handlers.Reply] | None
    answers: dict[int, type | None]
    parameters: tuple[Parameter, ...] = ()
    body: type | None = None
    refusals: dict[int, str] = field(default_factory=dict)

    @property
    def operation(self) -> str:
        return self.handler.__name__ if self.handler else self.path.strip("/").removesuffix(".json")


class NetworkList(TypedDict):
    networks: list[NetworkDocument]


class EventList(TypedDict):
    events: list[EventDocument]


class LinkList(TypedDict):
    links: list[LinkDocument]


class NodeList(TypedDict):
    nodes: list[NodeDocument]


class PortList(TypedDict):
    ports: list[PortDocument]


class TenantList(TypedDict):
    tenants: list[TenantDocument]


class Health(TypedDict):
    """`lost` names the switches that are connected but will not have this controller, if there are any."""

    status: Literal["ok"]
    lost: NotRequired[list[str]]


_NO_NETWORK = {404: "The caller has no such network."}
_NO_TENANT = {404: "There is no such tenant."}
_NO_TARGET = {404: "There is no such link or switch."}
_OVER_QUOTA = {403: "The tenant would be over its quota."}
_NO_ROOM = "There is no room; `suggestion` may hold a smaller request that fits."

HEALTH = Route("GET", "/healthz", Access.ANYONE, "Whether this controller takes requests", None, {200: Health})
OPENAPI = Route("GET", "/openapi.json", Access.ANYONE, "This document", None, {200: dict})
METRICS = Route("GET", "/metrics", Access.OPERATOR, "Prometheus metrics", None, {200: str})

# fmt: off
ROUTES = (
    Route("POST", "/v1/networks", Access.TENANT, "Book a network; a dry run answers 200",
          handlers.submit_network, {200: NetworkDocument, 201: NetworkDocument},
          (DRY_RUN, ALGORITHM, TENANT, IDEMPOTENCY_KEY), Request,
          {**_OVER_QUOTA, **_NO_TENANT, 409: f"The name is taken. Or: {_NO_ROOM}"}),
    Route("GET", "/v1/networks", Access.TENANT, "List the caller's networks; for the operator, everyone's",
          handlers.list_networks, {200: NetworkList}, (TENANT,), None, _NO_TENANT),
    Route("GET", "/v1/networks/{name}", Access.TENANT, "Show a network",
          handlers.show_network, {200: NetworkDocument}, (RULES, TENANT), None, _NO_NETWORK),
    Route("PUT", "/v1/networks/{name}", Access.TENANT, "Create a network (201), or change it in place (200)",
          handlers.apply_network, {200: AppliedDocument, 201: AppliedDocument}, (DRY_RUN, ALGORITHM, TENANT), Request,
          {**_OVER_QUOTA, **_NO_TENANT, 409: _NO_ROOM}),
    Route("PATCH", "/v1/networks/{name}", Access.TENANT, "Renew a network's lease",
          handlers.renew_network, {200: NetworkDocument}, (TENANT,), LeaseBody, _NO_NETWORK),
    Route("DELETE", "/v1/networks/{name}", Access.TENANT, "Delete a network",
          handlers.delete_network, {204: None}, (TENANT,), None, _NO_NETWORK),
    Route("GET", "/v1/events", Access.TENANT, "List the caller's events, oldest first; for the operator, everyone's",
          handlers.list_events, {200: EventList}, (AFTER, LIMIT, TENANT), None, _NO_TENANT),
    Route("GET", "/v1/ports", Access.TENANT, "List the access ports that the caller may use; for the operator, all",
          handlers.list_ports, {200: PortList}, (TENANT,), None, _NO_TENANT),
    Route("GET", "/v1/me", Access.TENANT, "Show the caller's name, quota and usage",
          handlers.show_caller, {200: TenantDocument}),

    Route("GET", "/v1/links", Access.OPERATOR, "List links with their reservations and traffic",
          handlers.list_links, {200: LinkList}),
    Route("GET", "/v1/nodes", Access.OPERATOR, "List nodes with their CPU reservations",
          handlers.list_nodes, {200: NodeList}),
    Route("GET", "/v1/topology", Access.OPERATOR, "Show the topology as discovered",
          handlers.show_topology, {200: TopologyDocument}),
    Route("POST", "/v1/topology/reload", Access.OPERATOR, "Read the topology file again; a bad one is refused",
          handlers.reload_topology, {200: TopologyDocument}),
    Route("GET", "/v1/audit", Access.OPERATOR, "Compare the switches' rules with the wanted ones",
          handlers.audit, {200: AuditDocument}),
    Route("POST", "/v1/drain", Access.OPERATOR, "Move traffic off a link or switch, and keep new traffic off it",
          handlers.drain, {200: MovesDocument}, (DRY_RUN,), TargetBody, _NO_TARGET),
    Route("POST", "/v1/undrain", Access.OPERATOR, "Put a drained link or switch back in use",
          handlers.undrain, {204: None}, (), TargetBody, _NO_TARGET),
    Route("POST", "/v1/rebalance", Access.OPERATOR, "Move virtual links to cheaper paths",
          handlers.rebalance, {200: MovesDocument}, (DRY_RUN,)),

    Route("POST", "/v1/tenants", Access.OPERATOR, "Create a tenant; the answer holds its token",
          handlers.create_tenant, {201: TenantDocument}, (), TenantBody, {409: "The name is taken."}),
    Route("GET", "/v1/tenants", Access.OPERATOR, "List tenants",
          handlers.list_tenants, {200: TenantList}),
    Route("GET", "/v1/tenants/{name}", Access.OPERATOR, "Show a tenant",
          handlers.show_tenant, {200: TenantDocument}, (), None, _NO_TENANT),
    Route("PUT", "/v1/tenants/{name}/quota", Access.OPERATOR, "Replace a tenant's quota",
          handlers.set_quota, {200: TenantDocument}, (), QuotaBody, _NO_TENANT),
    Route("POST", "/v1/tenants/{name}/token", Access.OPERATOR, "Replace a tenant's token",
          handlers.rotate_token, {200: TenantDocument}, (), None, _NO_TENANT),
    Route("DELETE", "/v1/tenants/{name}", Access.OPERATOR, "Remove a tenant",
          handlers.remove_tenant, {204: None}, (FORCE,), None, {**_NO_TENANT, 409: "The tenant still has networks."}),

    HEALTH, OPENAPI, METRICS,
)
# fmt: on
