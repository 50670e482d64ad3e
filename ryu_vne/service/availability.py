"""What a placement may use right now, as a ledger for the algorithms."""

from collections.abc import Collection

from ryu_vne.model import Ledger, Path, Usage
from ryu_vne.model.network import Hop, Port
from ryu_vne.service.bookings import WHOLE_PORT, Footprint
from ryu_vne.service.state import State


def booked_ledger(state: State, without: Footprint | None = None) -> Ledger:
    """The working links with every booking entered, but for those in `without`."""
    topology, bookings, own = state.topology, state.bookings, without or Footprint()
    ledger = Ledger(state.live)
    cpu = {topology.name(dpid): amount - own.cpu[dpid] for dpid, amount in bookings.cpu.items()}
    cables = ((link.id, topology.cables[link.id]) for link in ledger.substrate.links)
    ledger.record(Usage(cpu, {link: bookings.bandwidth[cable] - own.bandwidth[cable] for link, cable in cables}))
    return ledger


def close_links(
    state: State, ledger: Ledger, *, protected: bool, avoid: Collection[int] = (), ends: Collection[int] = ()
) -> list[str]:
    """Close what is drained or out of VLANs, and say so. A drained switch among `ends` stays open: it must be used."""
    switches = {drain: "is drained" for drain in state.drains if isinstance(drain, int) and drain not in ends}
    switches.update(dict.fromkeys(avoid, "failed lately"))
    if protected:
        lacking = (dpid for dpid, switch in state.wiring.switches.items() if not switch.fast_failover)
        switches.update(dict.fromkeys(lacking, "has no fast-failover groups"))
    notes = [f"switch {state.topology.name(dpid)} {why}" for dpid, why in switches.items()]
    for link in ledger.substrate.links:
        near, far = cable = state.topology.cables[link.id]
        if cable in state.drains or not _free_vlans(state, near):
            notes.append(f"link {link.id} {'is drained' if cable in state.drains else 'has run out of VLANs'}")
            ledger.close_link(link.id)
        elif near.dpid in switches or far.dpid in switches:
            ledger.close_link(link.id)
    return notes


def cannot_host(state: State, dpid: int) -> str | None:
    """Why a switch takes no new virtual node, if it does not."""
    if dpid not in state.wiring.switches:
        return "the switch is not connected"
    if dpid not in state.reconciler.in_sync:
        return "the switch is not in sync"
    if dpid in state.drains:
        return "the switch is drained"
    if not (meters := state.meter_ids(dpid)):
        return "the switch has no meters"
    if len(state.bookings.ids["meter", dpid]) >= len(meters):
        return "the switch has run out of meters"
    if not state.topology.access_ports(dpid):
        return "the switch has no access port"
    return None


def choose_port(state: State, dpid: int, own: Footprint, *, untagged: bool, links: int = 1) -> Port | None:
    """An access port for a node. Tagged nodes gather on ports already in use, which leaves whole ones free."""
    ports, endpoints = state.topology.access_ports(dpid), state.bookings.endpoints
    if untagged:
        return next((port for port in ports if endpoints[port] == own.endpoints[port]), None)
    shared = [
        port
        for port in ports
        if _free_vlans(state, port)
        and (WHOLE_PORT not in state.bookings.ids["vlan", port] or (("vlan", port), WHOLE_PORT) in own.ids)
    ]
    return min(shared, key=lambda port: (_free_vlans(state, port) < links, not endpoints[port]), default=None)


def named_path(state: State, hops: tuple[Hop, ...], bandwidth: int) -> Path:
    topology = state.topology
    dpids = [hop.near.dpid for hop in hops[:1]] + [hop.far.dpid for hop in hops]
    return Path(tuple(map(topology.name, dpids)), tuple(topology.links[hop.cable].id for hop in hops), bandwidth)


def _free_vlans(state: State, port: Port) -> int:
    return max(0, len(state.settings.vlans) - len(state.bookings.ids["vlan", port]))
