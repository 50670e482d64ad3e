// One link or one switch, and who holds it.

import { amount, measure, naturally, percent, rate, sum } from "../format.js";
import { isOperator, memoized, state } from "../state.js";
import { share, substrate } from "../substrate.js";
import { Badge, Bar, Detail, Facts, html, NetworkRef, Notice, OddState, Ref, Table } from "./parts.js";

const EXPLAINED = {
  damped: "It has been flapping, and stays out of use until it holds steady.",
  drained: "The operator has taken it out of use.",
  unknown: "It has not been seen since the controller started.",
};

const guestsBySwitch = memoized((networks) => {
  const found = new Map();
  for (const { tenant, name, nodes, cpu } of networks?.values() ?? []) {
    for (const [node, host] of Object.entries(nodes)) {
      if (!found.has(host)) found.set(host, []);
      found.get(host).push({ tenant, name, node, cpu: cpu[node] });
    }
  }
  return found;
});

/** The virtual nodes on a switch. */
export const guests = (id) => guestsBySwitch(state.networks).get(id) ?? [];

const Gone = ({ kind, id }) =>
  html`<${Detail} kind=${kind} title=${id}><p class="empty">It is no longer on the map.</p><//>`;

function Gauge({ reserved, capacity, headroom = 0, show }) {
  const part = share({ reserved, capacity });
  if (part === null) return null;
  const kept = headroom ? `, beside ${show(headroom)} of headroom` : "";
  const free = `${show(Math.max(0, capacity - headroom - reserved))} free${kept}`;
  const rest = reserved > capacity ? `overbooked by ${show(reserved - capacity)}` : free;
  return html`<div class="gauge">
    <p><b>${percent(part)}</b> reserved: ${show(reserved)} of ${show(capacity)}</p>
    <${Bar} part=${part} />
    <p class=${reserved > capacity ? "bad" : "hint"}>${rest}</p>
  </div>`;
}

const Explanation = ({ word }) => EXPLAINED[word] && html`<${Notice} tone="warn"><p>${EXPLAINED[word]}</p><//>`;

export function LinkDetail({ id }) {
  const link = substrate().links.get(id);
  if (!link) return html`<${Gone} kind="Link" id=${id} />`;
  const end = (name, port) => html`<${Ref} kind="switch" id=${name} />${port && ` port ${port}`}`;
  const holders = (link.reservations ?? []).toSorted(
    (one, other) => other.bandwidth - one.bandwidth || naturally(one.network, other.network),
  );
  const row = ({ tenant, network, source, target, bandwidth, backup, measured, dropped }) =>
    html`<tr>
      <td>
        <${NetworkRef} tenant=${tenant} name=${network} /> ${backup && html`<${Badge} word="backup" />`}
        <small>${source} – ${target}</small>
      </td>
      <td class="number">${amount(bandwidth)}</td>
      ${
        isOperator() &&
        html`<td class="number">${measure(measured)}</td>
        <td class="number ${dropped ? "bad" : ""}">${measure(dropped)}</td>`
      }
    </tr>`;
  return html`<${Detail} kind="Link" title=${id} state=${link.state}>
    <${Explanation} word=${link.state} />
    <${Gauge} reserved=${link.reserved} capacity=${link.capacity} headroom=${link.headroom} show=${rate} />
    <${Facts}
      rows=${[
        ["From", end(link.source, link.source_port)],
        ["To", end(link.target, link.target_port)],
        ["Delay", link.delay > 0 && `${amount(link.delay)} ms`],
        ["Measured", link.measured != null && `${measure(link.measured)} Mbit/s in the busier direction`],
      ]}
    />
    <h3>Held by <small>in Mbit/s</small></h3>
    <${Table}
      label="Holders"
      columns=${["Network", ">Reserved", ...(isOperator() ? [">Measured", ">Dropped"] : [])]}
      items=${holders}
      row=${row}
      empty=${link.reservations ? "Nobody holds any of it." : "Loading…"}
    />
  <//>`;
}

export function SwitchDetail({ id }) {
  const { switches, links } = substrate();
  const node = switches.get(id);
  if (!node) return html`<${Gone} kind="Switch" id=${id} />`;
  const cpus = (number) => `${amount(number)} CPU`;
  const guestRow = (guest) =>
    html`<tr>
      <td><${NetworkRef} tenant=${guest.tenant} name=${guest.name} /></td>
      <td>${guest.node}</td>
      <td class="number">${amount(guest.cpu)}</td>
    </tr>`;
  const linkRow = (link) =>
    html`<tr key=${link.id}>
      <td><${Ref} kind="link" id=${link.id} /><${OddState} word=${link.state} /></td>
      <td class="number">${share(link) === null ? rate(link.reserved ?? 0) : percent(share(link))}</td>
    </tr>`;
  return html`<${Detail} kind="Switch" title=${id} state=${node.state}>
    <${Explanation} word=${node.state} />
    ${
      node.hosts &&
      html`<${Gauge} reserved=${sum(guests(id).map((guest) => guest.cpu))} capacity=${node.cpu} show=${cpus} />`
    }
    ${isOperator() && html`<${Facts} rows=${switchFacts(node)} />`}
    <${AccessPorts} id=${id} />
    <h3>Virtual nodes</h3>
    <${Table}
      label="Virtual nodes"
      columns=${["Network", "Node", ">CPU"]}
      items=${guests(id)}
      row=${guestRow}
      empty="None."
    />
    <h3>Links</h3>
    <${Table}
      label="Its links"
      columns=${["Link", ">Reserved"]}
      items=${[...links.values()].filter((link) => link.source === id || link.target === id)}
      row=${linkRow}
      empty="None."
    />
  <//>`;
}

function AccessPorts({ id }) {
  const ports = (state.ports ?? []).filter((port) => port.switch === id);
  const row = ({ name, port, up, owner, shared, shaped, reserved, free, endpoints }) => {
    const isWhole = endpoints.some(({ vlan }) => vlan === null);
    const marks = [owner && `for ${owner}`, shared && "shared", shaped && "shaped", isWhole && "taken whole"];
    return html`<tr key=${port}>
      <td>
        <bdi>${name}</bdi><${OddState} word=${up ? "up" : "down"} />
        <small>${[`port ${port}`, ...marks.filter(Boolean)].join(", ")}</small>
      </td>
      <td class="number">${amount(reserved)}</td>
      <td class="number ${free < 0 ? "bad" : ""}">${free === null ? "not known" : amount(free)}</td>
    </tr>`;
  };
  return (
    ports.length > 0 &&
    html`<h3>Access ports <small>in Mbit/s</small></h3>
      <${Table} label="Access ports" columns=${["Port", ">Reserved", ">Free"]} items=${ports} row=${row} />`
  );
}

function switchFacts({ dpid, access_ports: ports, up, meters, x, y, lat, lon }) {
  const position =
    lat !== undefined ? `${amount(lat)}°, ${amount(lon)}°` : x !== undefined && `${amount(x)}, ${amount(y)}`;
  return [
    ["Datapath id", dpid],
    ["Access ports", up && !ports.length && "none: it carries transit only"],
    ["Meters", up && !meters && "none, so it hosts nothing"],
    ["Position", position || "not given"],
  ];
}
