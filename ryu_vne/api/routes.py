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
    AFTER_EVENT,
    ALGORITHM,
    BEFORE_EVENT,
    DRY_RUN,
    EVENT_LIMIT,
    FORCE,
    HELD_BY,
    HOLDER_PAGE,
    IDEMPOTENCY_KEY,
    IDS,
    IF_MATCH,
    IF_NONE_MATCH,
    KIND,
    LINK_SORT,
    NETWORK,
    NETWORK_FILTERS,
    NETWORK_LIMIT,
    NODE_SORT,
    PORT_SORT,
    RULES,
    SUMMARY_LIMIT,
    SWITCHES,
    TENANT,
    Parameter,
)
from ryu_vne.model import Request
from ryu_vne.model.documents import (
    AppliedDocument,
    AuditDocument,
    CallerDocument,
    CheckDocument,
    EventDocument,
    LinkDocument,
    MapDocument,
    MovesDocument,
    NetworkDocument,
    NodeDocument,
    OverviewDocument,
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

    A route with no `handler` is about the process, not the service, and the app answers it. The `work` of a `list`
    waits for more urgent tasks, and is heavy if the list is long. `heavy` work is so however short its answer.
    So is `probing`, which has a rate of its own besides.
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
    work: Literal["slight", "list", "heavy", "probing"] = "slight"

    @property
    def operation(self) -> str:
        return self.handler.__name__ if self.handler else self.path.strip("/").removesuffix(".json")


class NetworkList(TypedDict):
    """`next`, there unless this is the last page, is the `after` of the following one."""

    networks: list[NetworkDocument]
    next: NotRequired[str]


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
_OVER_QUOTA = {403: "The tenant would be over its quota, or the token is the viewer's."}
_CHANGED = {412: "The network is not as If-Match or If-None-Match says."}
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
          handlers.list_networks, {200: NetworkList}, (*NETWORK_FILTERS, NETWORK_LIMIT), None, _NO_TENANT, "list"),
    Route("GET", "/v1/overview", Access.TENANT, "List the same networks in brief, and count them by state",
          handlers.show_overview, {200: OverviewDocument},
          (*NETWORK_FILTERS, SUMMARY_LIMIT), None, _NO_TENANT, "list"),
    Route("GET", "/v1/networks/{name}", Access.TENANT, "Show a network",
          handlers.show_network, {200: NetworkDocument}, (RULES, TENANT, IF_MATCH), None, _NO_NETWORK | _CHANGED),
    Route("PUT", "/v1/networks/{name}", Access.TENANT, "Create a network (201), or change it in place (200)",
          handlers.apply_network, {200: AppliedDocument, 201: AppliedDocument},
          (DRY_RUN, ALGORITHM, TENANT, IF_MATCH, IF_NONE_MATCH), Request,
          {**_OVER_QUOTA, **_NO_TENANT, **_CHANGED, 409: _NO_ROOM}),
    Route("PATCH", "/v1/networks/{name}", Access.TENANT, "Renew a network's lease",
          handlers.renew_network, {200: NetworkDocument}, (TENANT, IF_MATCH), LeaseBody, _NO_NETWORK | _CHANGED),
    Route("DELETE", "/v1/networks/{name}", Access.TENANT, "Delete a network",
          handlers.delete_network, {204: None}, (TENANT, IF_MATCH), None, _NO_NETWORK | _CHANGED),
    Route("POST", "/v1/networks/{name}/check", Access.TENANT, "Probe each of a network's links, both ways",
          handlers.check_network, {200: CheckDocument}, (TENANT,), None, _NO_NETWORK, "probing"),
    Route("GET", "/v1/events", Access.TENANT, "List the caller's events, oldest first; for the operator, everyone's",
          handlers.list_events, {200: EventList},
          (AFTER_EVENT, BEFORE_EVENT, EVENT_LIMIT, NETWORK, KIND, TENANT), None, _NO_TENANT),
    Route("GET", "/v1/ports", Access.TENANT, "List the access ports that the caller may use; for the operator, all",
          handlers.list_ports, {200: PortList}, (TENANT, SWITCHES, *HOLDER_PAGE, PORT_SORT), None, _NO_TENANT, "list"),
    Route("GET", "/v1/map", Access.TENANT, "Show the switches and links that the caller's networks use",
          handlers.show_map, {200: MapDocument}, (TENANT,), None, _NO_TENANT, "list"),
    Route("GET", "/v1/me", Access.TENANT, "Show the caller's name, quota and usage",
          handlers.show_caller, {200: CallerDocument}),

    Route("GET", "/v1/links", Access.OPERATOR, "List links with their reservations and traffic",
          handlers.list_links, {200: LinkList}, (IDS, HELD_BY, *HOLDER_PAGE, LINK_SORT), work="list"),
    Route("GET", "/v1/nodes", Access.OPERATOR, "List nodes with their CPU reservations",
          handlers.list_nodes, {200: NodeList}, (IDS, HELD_BY, *HOLDER_PAGE, NODE_SORT), work="list"),
    Route("GET", "/v1/topology", Access.OPERATOR, "Show the topology as discovered",
          handlers.show_topology, {200: TopologyDocument}, work="list"),
    Route("POST", "/v1/topology/reload", Access.OPERATOR, "Read the topology file again; a bad one is refused",
          handlers.reload_topology, {200: TopologyDocument}),
    Route("GET", "/v1/audit", Access.OPERATOR, "Compare the switches' rules with the wanted ones",
          handlers.audit, {200: AuditDocument}, work="heavy"),
    Route("POST", "/v1/drain", Access.OPERATOR, "Move traffic off a link or switch, and keep new traffic off it",
          handlers.drain, {200: MovesDocument}, (DRY_RUN,), TargetBody, _NO_TARGET),
    Route("POST", "/v1/undrain", Access.OPERATOR, "Put a drained link or switch back in use",
          handlers.undrain, {204: None}, (), TargetBody, _NO_TARGET),
    Route("POST", "/v1/rebalance", Access.OPERATOR, "Move virtual links to cheaper paths",
          handlers.rebalance, {200: MovesDocument}, (DRY_RUN,)),

    Route("POST", "/v1/tenants", Access.OPERATOR, "Create a tenant; the answer holds its token",
          handlers.create_tenant, {201: TenantDocument}, (), TenantBody, {409: "The name is taken."}),
    Route("GET", "/v1/tenants", Access.OPERATOR, "List tenants",
          handlers.list_tenants, {200: TenantList}, work="list"),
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
