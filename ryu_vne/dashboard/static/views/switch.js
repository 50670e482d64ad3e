// One switch: its CPU and who holds it, its access ports, and its links.

import { amount, percent, rate } from "../format.js";
import { nodeFigures, portsOn, seesAll } from "../readings.js";
import { share, substrate } from "../substrate.js";
import { Draining } from "./drain.js";
import { Explanation, Gauge, Gone, Holders, OwnNetworks } from "./equipment.js";
import { Detail, Facts, html, NetworkRef, OddState, Ref, Table } from "./parts.js";

const cpus = (number) => `${amount(number)} CPU`;

export function SwitchDetail({ id }) {
  const { switches, links } = substrate();
  const node = switches.get(id);
  if (!node) return html`<${Gone} kind="Switch" id=${id} />`;
  const reserved = seesAll() ? nodeFigures()?.find((each) => each.id === id)?.reserved : node.reserved;
  return html`<${Detail} kind="Switch" title=${id} state=${node.state}>
    <${Explanation} word=${node.drained ? "drained" : node.state} />
    ${node.hosts && html`<${Gauge} reserved=${reserved} capacity=${node.cpu} show=${cpus} />`}
    <${Facts} rows=${seesAll() ? facts(node) : [["You hold", reserved > 0 && cpus(reserved)]]} />
    <${AccessPorts} id=${id} />
    <h3>Links</h3>
    <${Table}
      label="Its links"
      columns=${["Link", seesAll() ? ">Reserved" : ">You hold"]}
      items=${[...links.values()].filter((link) => link.source === id || link.target === id)}
      row=${linkRow}
      empty=${seesAll() ? "None." : "None that you use."}
    />
    ${seesAll() ? html`<${Guests} id=${id} />` : html`<${OwnNetworks} filters=${{ switch: id }} />`}
    <${Draining} kind="switch" id=${id} drained=${node.drained} />
  <//>`;
}

function facts({ dpid, access_ports: ports, up, meters, x, y, lat, lon }) {
  const position =
    lat !== undefined ? `${amount(lat)}°, ${amount(lon)}°` : x !== undefined && `${amount(x)}, ${amount(y)}`;
  return [
    ["Datapath id", dpid],
    ["Access ports", up && !ports.length && "none: it carries transit only"],
    ["Meters", up && !meters && "none, so it hosts nothing"],
    ["Position", position || "not given"],
  ];
}

const linkRow = (link) =>
  html`<tr key=${link.id}>
    <td><${Ref} kind="link" id=${link.id} /><${OddState} word=${link.state} /></td>
    <td class="number">${share(link) === null ? rate(link.reserved ?? 0) : percent(share(link))}</td>
  </tr>`;

function Guests({ id }) {
  const row = ({ tenant, network, node, cpu }) =>
    html`<tr>
      <td><${NetworkRef} tenant=${tenant} name=${network} /></td>
      <td>${node}</td>
      <td class="number">${amount(cpu)}</td>
    </tr>`;
  return html`<h3>Virtual nodes</h3>
    <${Holders}
      list="nodes"
      id=${id}
      sort="cpu"
      label="Virtual nodes"
      columns=${["Network", "Node", ">CPU"]}
      row=${row}
      empty="None."
    />`;
}

export function portMarks({ owner, shared, shaped, taken }) {
  return [owner && `for ${owner}`, shared && "shared", shaped && "shaped", taken && "taken whole"].filter(Boolean);
}

function AccessPorts({ id }) {
  const ports = portsOn(id) ?? [];
  const row = (port) =>
    html`<tr key=${port.port}>
      <td>
        <bdi>${port.name}</bdi><${OddState} word=${port.up ? "up" : "down"} />
        <small>${[`port ${port.port}`, ...portMarks(port)].join(", ")}</small>
      </td>
      <td class="number">${amount(port.reserved)}</td>
      <td class="number ${port.free < 0 ? "bad" : ""}">${port.free === null ? "not known" : amount(port.free)}</td>
    </tr>`;
  const columns = ["Port", seesAll() ? ">Reserved" : ">You hold", ">Free"];
  return (
    ports.length > 0 &&
    html`<h3>Access ports <small>in Mbit/s</small></h3>
      <${Table} label="Access ports" columns=${columns} items=${ports} row=${row} />`
  );
}
