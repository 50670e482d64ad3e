// Where a network's nodes are, and the paths and traffic of its links.

import { pickedWire, pickWire } from "../address.js";
import { amount, count, measure, moment, rate } from "../format.js";
import { wireSamples } from "../history.js";
import { seesAll } from "../readings.js";
import { hasFailed, routes, substrate } from "../substrate.js";
import { TrafficGraphs } from "./graph.js";
import { Facts, html, OddState, Ref, Table } from "./parts.js";

/** Also for a preview, which has no age and whose endpoints are not yet its own. */
export function Placement({ network, planned }) {
  const [nodes, wires] = [Object.entries(network.nodes), network.links.length];
  const addresses = Object.entries(network.addresses ?? {});
  const gain = planned ? "it alone" : "its graphs";
  const nodeRow = ([node, host]) =>
    html`<tr>
      <td>${node}</td>
      <td><${Ref} kind="switch" id=${host} /></td>
      <td class="number">${amount(network.cpu[node])}</td>
    </tr>`;
  return html`<${Facts}
      rows=${[
        ["Tenant", seesAll() && !planned && network.tenant],
        ["Created", !planned && moment(network.created)],
        ["Lease ends", network.expires && moment(network.expires)],
        ["LAN", network.lan && `one Ethernet; each link books ${rate(network.broadcast)} more, for broadcast`],
        ["Protection", network.protected && protection(network)],
        ["Cost", `${amount(network.cost)}, for a revenue of ${amount(network.revenue)} (${network.algorithm})`],
      ]}
    />
    ${wires > 0 && html`<h3>Links ${wires > 1 && html`<small>pick one to see ${gain}</small>`}</h3>`}
    ${network.links.map((_, index) => html`<${Wire} network=${network} index=${index} planned=${planned} />`)}
    <h3>Nodes</h3>
    <${Table} label="Nodes" columns=${["Node", "Switch", ">CPU"]} items=${nodes} row=${nodeRow} />
    ${
      addresses.length > 0 &&
      html`<h3>Learned addresses</h3>
        <${Table} label="Learned addresses" columns=${["MAC", "Node"]} items=${addresses} row=${addressRow} />`
    }`;
}

/** Also while either of its routes is cut, which leaves nothing to fall back on. */
function lacksBackup(network, wire) {
  if (!network.protected || network.nodes[wire.source] === network.nodes[wire.target]) return false;
  const { links } = substrate();
  return !wire.backup || routes(wire).some((route) => route.links.some((id) => hasFailed(links.get(id) ?? {})));
}

function protection(network) {
  const bare = network.links.filter((wire) => lacksBackup(network, wire)).length;
  return bare ? `asked for, but ${count(bare, "link has", "links have")} no backup now` : "a backup path for each link";
}

const addressRow = ([address, node]) => html`<tr><td>${address}</td><td>${node}</td></tr>`;

function Wire({ network, index, planned }) {
  const wire = network.links[index];
  const [alone, ends] = [pickedWire() === index, [wire.source, wire.target]];
  const health = !wire.up ? "down" : lacksBackup(network, wire) ? "no backup" : "up";
  const hops = ({ nodes, links }) =>
    nodes.map((node, hop) => [
      node,
      hop < links.length && html` <${Ref} kind="link" id=${links[hop]} aria-label="link ${links[hop]}">→<//> `,
    ]);
  const endRow = (node, end) => {
    const { measured, dropped, dropped_packets: packets } = wire.traffic?.[end] ?? {};
    return html`<tr>
      <td>${node} <span class="hint">${attachment(wire.endpoints.find((each) => each.node === node))}</span></td>
      <td class="number">${measure(measured)}</td>
      <td class="number ${dropped ? "bad" : ""}" title=${packets && `${count(packets, "packet")} in all`}>
        ${measure(dropped)}
      </td>
    </tr>`;
  };
  return html`<article class="wire ${alone ? "alone" : ""} ${wire.up ? "" : "broken"}">
    <button class="heading" aria-pressed=${alone} onClick=${() => pickWire(alone ? null : index)}>
      <b><bdi>${wire.source}</bdi> – <bdi>${wire.target}</bdi><${OddState} word=${health} /></b>
      <span>${rate(wire.bandwidth)}</span>
    </button>
    ${!wire.up && html`<p class="bad">It carries nothing${!wire.paths.length && ": it is suspended"}.</p>`}
    ${routes(wire).map((route) => html`<p><span class="hint">${routeKind(route)}</span> ${hops(route)}</p>`)}
    ${!planned && html`<${Table} columns=${["Endpoint", ">Sent Mbit/s", ">Dropped"]} items=${ends} row=${endRow} />`}
    ${!planned && (alone || network.links.length === 1) && html`<${WireGraphs} network=${network} index=${index} />`}
  </article>`;
}

const routeKind = ({ backup, links }) => (backup ? "Backup" : links.length ? "Path" : "Within");

function attachment(endpoint) {
  if (!endpoint) return "only forwards";
  return `port ${endpoint.port}, ${endpoint.vlan === null ? "untagged" : `VLAN ${endpoint.vlan}`}`;
}

function WireGraphs({ network, index }) {
  const { source, target } = network.links[index];
  const directions = [`${source} → ${target}`, `${target} → ${source}`];
  const lines = (field, verb) =>
    directions.map((direction, end) => ({
      name: `${verb}${direction}`,
      look: end ? `${field} back` : field,
      value: (sample) => sample.traffic?.[end][field],
    }));
  return html`<${TrafficGraphs}
    samples=${wireSamples(network, index)}
    measured=${[{ name: "Reserved", look: "reserved", value: (sample) => sample.reserved }, ...lines("measured", "")]}
    dropped=${lines("dropped", "Dropped ")}
  />`;
}
