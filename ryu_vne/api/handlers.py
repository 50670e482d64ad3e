"""What each route asks of the service. A handler returns the status and the document."""

from ryu_vne.api.bodies import ORIGIN, QuotaBody
from ryu_vne.api.call import Call
from ryu_vne.api.parameters import AFTER, ALGORITHM, DRY_RUN, FORCE, IDEMPOTENCY_KEY, LIMIT, RULES
from ryu_vne.model import InputError

Reply = tuple[int, object]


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
        owner, request, actor=call.actor, dry_run=call[DRY_RUN], algorithm=call[ALGORITHM]
    )
    document = call.service.network_view.describe(network, dry_run=call[DRY_RUN])
    return 201 if outcome == "created" and not call[DRY_RUN] else 200, {**document, "outcome": outcome}


def list_networks(call: Call) -> Reply:
    return 200, {"networks": call.service.network_view.all(call.scope())}


def show_network(call: Call) -> Reply:
    network = call.service.networks.find((call.owner(), call.name))
    return 200, call.service.network_view.describe(network, rules=call[RULES])


def renew_network(call: Call) -> Reply:
    network = call.service.admission.renew(call.owner(), call.name, call.body.duration, actor=call.actor)
    return 200, call.service.network_view.describe(network)


def delete_network(call: Call) -> Reply:
    call.service.admission.delete(call.owner(), call.name, actor=call.actor)
    return 204, None


def list_events(call: Call) -> Reply:
    events = call.service.journal.events(call.scope(), after=call[AFTER], limit=call[LIMIT], reader=call.actor)
    return 200, {"events": events}


def show_caller(call: Call) -> Reply:
    return 200, call.service.tenants.get(call.actor)


def list_ports(call: Call) -> Reply:
    return 200, {"ports": call.service.port_view.all(call.scope())}


def list_links(call: Call) -> Reply:
    return 200, {"links": call.service.reservation_view.links()}


def list_nodes(call: Call) -> Reply:
    return 200, {"nodes": call.service.reservation_view.nodes()}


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
