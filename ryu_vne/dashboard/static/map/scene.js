// What the map should show, as Cytoscape.js elements. The style sheet gives their classes a look.

import { count, percent, rate } from "../format.js";
import { followsSwitch, hasFailed, routes, share } from "../substrate.js";

const LONGEST_LABEL = 28;

/** Each band holds the shares from its own `from` up to the next one's. */
export const BANDS = [
  { name: "idle", from: 0, text: "none" },
  { name: "light", from: Number.MIN_VALUE, text: "<50%" },
  { name: "half", from: 0.5, text: "50%" },
  { name: "heavy", from: 0.75, text: "75%" },
  { name: "full", from: 0.9, text: "90%+" },
];

export const band = (part) => BANDS.findLast(({ from }) => part + (part && 1e-9) >= from).name;

/**
 * `chosen` is the selection, `network` the one to draw, `wire` the index of the only virtual link of it to draw,
 * and `ports` the access ports that are picked for a new network.
 */
export function scene({ switches, links, outages }, { chosen, network, wire, ports }) {
  const wires = network?.links[wire] ? [network.links[wire]] : (network?.links ?? []);
  const [working, spare] = [false, true].map((backup) => crossed(wires, backup));
  const guests = bySwitch(network ? Object.entries(network.nodes) : ports.map((port) => [port.name, port.switch]));

  const nodes = [...switches.values()].map(({ id, state, hosts }) => {
    const lit = guests.has(id) || working.nodes.has(id) || spare.nodes.has(id);
    const down = state === "down";
    const name = guests.has(id) ? `${short(guests.get(id).join(", "))} @ ${short(id)}` : short(id);
    const text = down ? `✕ ${name}` : name;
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

  return [...nodes, ...edges, ...broken(network ? outagesAmong(wires, network.nodes) : outages, switches)];
}

/** Virtual links that carry nothing are drawn from host to host: they may have no path. */
function broken(outages, switches) {
  return outages
    .filter(({ source, target }) => switches.has(source) && switches.has(target))
    .map(({ source, target, links }) => {
      const name = `${source} – ${target}`;
      const hint = `${name}: ${count(links, "virtual link carries", "virtual links carry")} nothing`;
      return element("outage", name, { ...ends(source, target), hint }, { down: true, outage: true });
    });
}

function outagesAmong(wires, hosts) {
  const pairs = wires.filter((wire) => !wire.up).map(({ source, target }) => [hosts[source], hosts[target]].sort());
  return [...Map.groupBy(pairs, (pair) => JSON.stringify(pair)).values()].map((all) => {
    const [[source, target]] = all;
    return { source, target, links: all.length };
  });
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

function bySwitch(placed) {
  const guests = new Map();
  for (const [node, host] of placed) guests.set(host, [...(guests.get(host) ?? []), node]);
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
