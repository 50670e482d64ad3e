// The switches and links that the caller may see: all of them for the operator, and for a tenant those that it uses.

import { shownDraft } from "./draft.js";
import { linkFigures, seesAll, tenantMap, topology } from "./readings.js";
import { memoized } from "./state.js";

/**
 * `switches` and `links`, each a Map by id. A tenant's links have no `capacity`, and its switches no `cpu`;
 * it also has `outages`, the pairs of switches between which its virtual links carry nothing.
 */
export const substrate = () =>
  seesAll() ? discovered(topology(), linkFigures()) : used(tenantMap(), shownDraft()?.preview);

export const isLoaded = () => Boolean(seesAll() ? topology() : tenantMap());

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

const discovered = memoized((wiring, figures) => {
  const [bookings, switches] = [byId(figures ?? []), wiring?.nodes ?? []];
  const asSwitch = (node) => ({
    ...node,
    state: !node.up ? "down" : node.drained ? "drained" : "up",
    // A switch that is away shows no access ports.
    hosts: node.cpu > 0 && (node.access_ports.length > 0 || !node.up),
  });
  const asLink = (link) => ({ state: link.up ? "up" : "down", ...link, ...bookings.get(link.id) });
  return { switches: byId(switches.map(asSwitch)), links: byId((wiring?.links ?? []).map(asLink)), outages: [] };
});

const used = memoized((map, network) => {
  const switches = byId((map?.nodes ?? []).map((node) => ({ ...node, state: node.up ? "up" : "down" })));
  const links = byId(map?.links ?? []);
  // A preview may go where none of the tenant's networks does.
  for (const id of Object.values(network?.nodes ?? {})) if (!switches.has(id)) switches.set(id, { id, hosts: true });
  for (const route of network?.links.flatMap(routes) ?? []) {
    for (const id of route.nodes) if (!switches.has(id)) switches.set(id, { id, hosts: false });
    route.links.forEach((id, hop) => {
      if (!links.has(id)) links.set(id, { id, source: route.nodes[hop], target: route.nodes[hop + 1], reserved: 0 });
    });
  }
  return { switches, links, outages: map?.outages ?? [] };
});
