// The switches and links that the caller may see: all of them for the operator, and for a tenant those on its paths.

import { isOperator, memoized, selection, state } from "./state.js";

/** `{switches, links}`, each a Map by id. A tenant's links have no `capacity`, and its switches no `cpu`. */
export function substrate() {
  if (isOperator()) return discovered(state.topology, state.links);
  return traced(state.networks, selection().kind === "draft" ? state.draft.preview : null);
}

/** The part of a link's capacity that is reserved; null where that is not known. */
export function share({ reserved, capacity }) {
  if (capacity === undefined || reserved === undefined) return null;
  return reserved ? reserved / capacity : 0;
}

export const hasFailed = (item) => item.state === "down" || item.state === "damped";

/** A lost or drained switch takes its links with it, and they are no news of their own. */
export const followsSwitch = (link, switches) =>
  [link.source, link.target].some((id) => switches.get(id).state === link.state);

/** A virtual link's paths, the backup last. */
export function routes(wire) {
  const working = wire.paths.map((path) => ({ ...path, backup: false }));
  return wire.backup ? [...working, { ...wire.backup, backup: true }] : working;
}

const byId = (items) => new Map(items.map((item) => [item.id, item]));

const discovered = memoized((topology, booked) => {
  const bookings = byId(booked ?? []);
  const switches = (topology?.nodes ?? []).map((node) => ({
    ...node,
    state: !node.up ? "down" : node.drained ? "drained" : "up",
    // A switch that is away shows no access ports.
    hosts: node.cpu > 0 && (node.access_ports.length > 0 || !node.up),
  }));
  const links = (topology?.links ?? []).map((link) => {
    const booking = bookings.get(link.id);
    return { ...booking, ...link, capacity: link.bandwidth, state: linkState(link, booking) };
  });
  return { switches: byId(switches), links: byId(links) };
});

/** The topology is read more often than the bookings, so where the two disagree it is right. */
function linkState(link, booking) {
  if (booking?.up === link.up) return booking.state;
  return link.up ? "up" : "down";
}

const traced = memoized((networks, preview) => {
  const [switches, links] = [new Map(), new Map()];
  const all = [...(networks?.values() ?? []), ...(preview ? [preview] : [])];
  for (const network of all) {
    for (const id of Object.values(network.nodes)) switches.set(id, { id, hosts: true });
    for (const wire of network.links) {
      for (const route of routes(wire)) {
        for (const id of route.nodes) if (!switches.has(id)) switches.set(id, { id, hosts: false });
        route.links.forEach((id, hop) => {
          const [source, target] = route.nodes.slice(hop, hop + 2).sort();
          if (!links.has(id)) links.set(id, { id, source, target, reserved: 0, reservations: [] });
          if (network !== preview) hold(links.get(id), network, wire, route);
        });
      }
    }
  }
  return { switches, links };
});

function hold(link, { tenant, name }, { source, target }, { bandwidth, backup }) {
  link.reserved += bandwidth;
  link.reservations.push({ tenant, network: name, source, target, bandwidth, backup });
}
