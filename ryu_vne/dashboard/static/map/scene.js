// What the map should show, as Cytoscape.js elements. The style sheet gives their classes a look.

import { percent, rate } from "../format.js";
import { networkKey } from "../state.js";
import { followsSwitch, hasFailed, routes, share } from "../substrate.js";

const LONGEST_LABEL = 28;

/** Each band holds the shares from its own `from` up to the next one's. */
export const BANDS = [
  { name: "idle", from: 0, text: "none" },
  { name: "light", from: Number.MIN_VALUE, text: "under 50%" },
  { name: "half", from: 0.5, text: "50%" },
  { name: "heavy", from: 0.75, text: "75%" },
  { name: "full", from: 0.9, text: "90% or more" },
];

export const band = (part) => BANDS.findLast(({ from }) => part + (part && 1e-9) >= from).name;

/**
 * `chosen` is the selection, `network` the one to draw, `wire` the index of the only virtual link of it to draw,
 * and `troubled` the degraded networks to mark where there is no substrate state to tell of failures.
 */
export function scene({ switches, links }, chosen, network, wire, troubled) {
  const wires = network?.links[wire] ? [network.links[wire]] : (network?.links ?? []);
  const [working, spare] = [false, true].map((backup) => crossed(wires, backup));
  const guests = guestsBySwitch(network);
  const ailing = new Set(troubled.flatMap((each) => Object.values(each.nodes)));

  const nodes = [...switches.values()].map(({ id, state, hosts }) => {
    const lit = guests.has(id) || working.nodes.has(id) || spare.nodes.has(id);
    const down = state === "down";
    const name = guests.has(id) ? `${short(guests.get(id).join(", "))} @ ${short(id)}` : short(id);
    const text = down ? `✕ ${name}` : ailing.has(id) ? `! ${name}` : name;
    return element(
      "switch",
      id,
      { text, hint: state && state !== "up" ? `${id}: ${state}` : id },
      {
        transit: !hosts,
        drained: state === "drained",
        guest: guests.has(id),
        lit,
        faded: network && !lit && !down,
        ailing: ailing.has(id),
        down,
        chosen: chosen.kind === "switch" && chosen.id === id,
      },
    );
  });

  const edges = [...links.values()].map((link) => {
    const { id, source, target, state } = link;
    const [part, down] = [share(link), hasFailed(link)];
    const lit = working.links.has(id) || spare.links.has(id);
    const nearChosen = chosen.kind === "switch" && (source === chosen.id || target === chosen.id);
    return element(
      "link",
      id,
      { ...ends(source, target), hint: linkHint(link) },
      {
        [part === null ? "unrated" : band(part)]: true,
        [state]: state === "drained" || state === "unknown",
        path: working.links.has(id),
        backup: spare.links.has(id) && !working.links.has(id),
        faded: (network ? !lit : chosen.kind === "switch" && switches.has(chosen.id) && !nearChosen) && !down,
        down,
        stranded: down && followsSwitch(link, switches),
        chosen: chosen.kind === "link" && chosen.id === id,
      },
    );
  });

  return [...nodes, ...edges, ...suspended(network ? [network] : troubled, switches)];
}

/** A virtual link with no path is drawn straight from host to host, as broken. */
function suspended(networks, switches) {
  return networks.flatMap(({ tenant, name, nodes, links }) =>
    links.flatMap(({ source, target, paths }, index) => {
      if (paths.length || !switches.has(nodes[source]) || !switches.has(nodes[target])) return [];
      const data = { ...ends(nodes[source], nodes[target]), hint: `${name}: ${source} – ${target} has no path` };
      const edge = element("network", networkKey(tenant, name), data, { down: true, suspended: true });
      return [{ ...edge, data: { ...edge.data, id: `${edge.data.id}/${index}` } }];
    }),
  );
}

export const elementId = (kind, name) => `${kind}:${name}`;

const ends = (source, target) => ({ source: elementId("switch", source), target: elementId("switch", target) });

function element(kind, name, data, flags) {
  const classes = Object.keys(flags).filter((flag) => flags[flag]);
  return { data: { ...data, id: elementId(kind, name), kind, name }, classes };
}

function crossed(wires, backup) {
  const paths = wires.flatMap(routes).filter((route) => route.backup === backup);
  return { nodes: new Set(paths.flatMap((path) => path.nodes)), links: new Set(paths.flatMap((path) => path.links)) };
}

function guestsBySwitch(network) {
  const guests = new Map();
  for (const [node, host] of Object.entries(network?.nodes ?? {}))
    guests.set(host, [...(guests.get(host) ?? []), node]);
  return guests;
}

function linkHint(link) {
  const part = share(link);
  const booked = part === null ? "" : `: ${percent(part)} of ${rate(link.capacity)} reserved`;
  return `${link.id}${booked}${link.state && link.state !== "up" ? ` (${link.state})` : ""}`;
}

function short(text) {
  const characters = [...text];
  return characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join("")}…` : text;
}
