"""What each route asks of the service. A handler returns the status and the document."""

from collections.abc import Mapping
from functools import partial

from ryu_vne.api.bodies import ORIGIN, QuotaBody
from ryu_vne.api.call import Call
from ryu_vne.api.parameters import (
    AFTER_EVENT,
    AFTER_NETWORK,
    ALGORITHM,
    BEFORE_EVENT,
    DRY_RUN,
    EVENT_LIMIT,
    FORCE,
    HELD_BY,
    HOLDERS,
    IDEMPOTENCY_KEY,
    IDS,
    KIND,
    LINK_SORT,
    NETWORK,
    NETWORK_LIMIT,
    NODE_SORT,
    ON_LINK,
    ON_SWITCH,
    PORT_SORT,
    RULES,
    SEARCH,
    SKIP,
    STATE,
    SUMMARY_LIMIT,
    SWITCHES,
    UP,
    Parameter,
)
from ryu_vne.api.preconditions import check_preconditions
from ryu_vne.model import InputError
from ryu_vne.model.event import EventFilter
from ryu_vne.service.views.holders import HolderQuery
from ryu_vne.service.views.search import NetworkQuery, Page

# A list in it may be a Listing, which is made while it is sent.
Document = Mapping[str, object]
Reply = tuple[int, Document | None]


def submit_network(call: Call) -> Reply:
    network = call.service.admission.submit(
        call.owner(),
        call.body,
        actor=call.actor,
        dry_run=call[DRY_RUN],
        algorithm=call[ALGORITHM],
        idempotency_key=call[IDEMPOTENCY_KEY],
    )
    return 200 if call[DRY_RUN] else 201, call.service.network_view.describe(network, dry_run=call[DRY_RUN])


def apply_network(call: Call) -> Reply:
    owner, request = call.owner(), call.body
    if request.name != call.name:
        raise InputError(f"{ORIGIN}: name: {request.name!r} is not the name in the URL")
    network, outcome = call.service.admission.apply(
        owner,
        request,
        actor=call.actor,
        dry_run=call[DRY_RUN],
        algorithm=call[ALGORITHM],
        precondition=partial(check_preconditions, call),
    )
    document = call.service.network_view.describe(network, dry_run=call[DRY_RUN])
    return 201 if outcome == "created" and not call[DRY_RUN] else 200, {**document, "outcome": outcome}


def list_networks(call: Call) -> Reply:
    page = _page_of_networks(call, NETWORK_LIMIT)
    return 200, {"networks": call.service.network_view.listing(page.keys), **_sequel(page)}


def show_overview(call: Call) -> Reply:
    counts, page = call.service.network_search.counts(call.scope()), _page_of_networks(call, SUMMARY_LIMIT)
    summaries = call.service.network_view.summaries(page.keys)
    return 200, {"networks": summaries, "total": page.total, "counts": counts, **_sequel(page)}


def show_network(call: Call) -> Reply:
    network = call.service.networks.find((call.owner(), call.name))
    check_preconditions(call, network)
    return 200, call.service.network_view.describe(network, rules=call[RULES])


def renew_network(call: Call) -> Reply:
    network = call.service.admission.renew(
        call.owner(), call.name, call.body.duration, actor=call.actor, precondition=partial(check_preconditions, call)
    )
    return 200, call.service.network_view.describe(network)


def delete_network(call: Call) -> Reply:
    precondition = partial(check_preconditions, call)
    call.service.admission.delete(call.owner(), call.name, actor=call.actor, precondition=precondition)
    return 204, None


def check_network(call: Call) -> Reply:
    return 200, call.service.checks.run((call.owner(), call.name))


def list_events(call: Call) -> Reply:
    only = EventFilter(call[NETWORK], call[KIND], call[BEFORE_EVENT])
    events = call.service.journal.events(
        call.scope(), after=call[AFTER_EVENT], limit=call[EVENT_LIMIT], reader=call.actor, only=only
    )
    return 200, {"events": events}


def show_caller(call: Call) -> Reply:
    mark = {"read_only": True} if call.caller.role == "viewer" else {}
    return 200, {**call.service.tenants.get(call.actor), **mark}


def show_map(call: Call) -> Reply:
    return 200, call.service.map_view.document(call.owner())


def list_ports(call: Call) -> Reply:
    return 200, {"ports": call.service.port_view.listing(set(call[SWITCHES]), _holders(call, call.scope(), PORT_SORT))}


def list_links(call: Call) -> Reply:
    return 200, {"links": call.service.reservation_view.links(set(call[IDS]), _holders(call, call[HELD_BY], LINK_SORT))}


def list_nodes(call: Call) -> Reply:
    return 200, {"nodes": call.service.reservation_view.nodes(set(call[IDS]), _holders(call, call[HELD_BY], NODE_SORT))}


def show_topology(call: Call) -> Reply:
    return 200, call.service.topology_view.document()


def reload_topology(call: Call) -> Reply:
    call.replica.reload(call.actor)
    return show_topology(call)


def audit(call: Call) -> Reply:
    return 200, call.service.audit.report()


def drain(call: Call) -> Reply:
    return 200, call.service.maintenance.drain(call.body.target, actor=call.actor, dry_run=call[DRY_RUN])


def undrain(call: Call) -> Reply:
    call.service.maintenance.undrain(call.body.target, actor=call.actor)
    return 204, None


def rebalance(call: Call) -> Reply:
    return 200, call.service.maintenance.rebalance(actor=call.actor, dry_run=call[DRY_RUN])


def create_tenant(call: Call) -> Reply:
    quota = call.body.quota or QuotaBody()
    return 201, call.service.tenants.create(call.body.name, quota.to_quota(), actor=call.actor)


def list_tenants(call: Call) -> Reply:
    return 200, {"tenants": call.service.tenants.all()}


def show_tenant(call: Call) -> Reply:
    return 200, call.service.tenants.get(call.name)


def set_quota(call: Call) -> Reply:
    return 200, call.service.tenants.set_quota(call.name, call.body.to_quota(), actor=call.actor)


def rotate_token(call: Call) -> Reply:
    return 200, call.service.tenants.rotate(call.name, actor=call.actor)


def remove_tenant(call: Call) -> Reply:
    call.service.tenants.remove(call.name, actor=call.actor, force=call[FORCE])
    return 204, None


def _page_of_networks(call: Call, limit: Parameter) -> Page:
    query = NetworkQuery(
        tenant=call.scope(),
        state=call[STATE],
        up=call[UP],
        text=call[SEARCH],
        link=call[ON_LINK],
        switch=call[ON_SWITCH],
        after=call[AFTER_NETWORK],
        limit=call[limit],
    )
    return call.service.network_search.page(query)


def _sequel(page: Page) -> Document:
    return {} if page.next is None else {"next": page.next}


def _holders(call: Call, tenant: str | None, sort: Parameter) -> HolderQuery:
    return HolderQuery(tenant, call[NETWORK], call[sort], call[SKIP], call[HOLDERS])
