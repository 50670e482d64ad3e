// The tabs of networks, links and switches: a way to all that the map shows, also by keyboard.

import { amount, naturally, percent, rate, sum } from "../format.js";
import { isOperator, memoized, networkKey, select, state, update } from "../state.js";
import { hasFailed, share, substrate } from "../substrate.js";
import { guests } from "./equipment.js";
import { Bar, html, OddState, Ref, Table } from "./parts.js";

const TABS = { networks: Networks, links: Links, switches: Switches };

export function Lists({ covered }) {
  const tab = (name) =>
    html`<button role="tab" aria-selected=${name === state.tab} onClick=${() => update({ tab: name, filter: "" })}>
      ${name}
    </button>`;
  const filter = (event) => update({ filter: event.target.value });
  return html`<section class="lists ${covered ? "covered" : ""}">
    <div role="tablist">${Object.keys(TABS).map(tab)}</div>
    <input type="search" aria-label="Filter" placeholder="Filter" value=${state.filter} onInput=${filter} />
    <div class="body" key=${state.tab}><${TABS[state.tab]} /></div>
  </section>`;
}

function Listing({ items, words, none, ...table }) {
  const wanted = state.filter.toLowerCase().split(/\s+/);
  const matching = items.filter((item) => wanted.every((word) => words(item).join(" ").toLowerCase().includes(word)));
  return html`<${Table} ...${table} items=${matching} empty=${items.length ? "Nothing matches the filter." : none} />`;
}

function Row({ kind, id, name, word, children }) {
  return html`<tr class="opens" onClick=${() => select(kind, id)}>
    <td>
      <${Ref} kind=${kind} id=${id}>${name ?? id}<//><${OddState} word=${word} />
    </td>
    ${children}
  </tr>`;
}

const orderedNetworks = memoized((networks) =>
  [...(networks?.values() ?? [])].sort(
    (one, other) =>
      (other.state === "degraded") - (one.state === "degraded") ||
      naturally(one.tenant, other.tenant) ||
      naturally(one.name, other.name),
  ),
);

function Networks() {
  const row = ({ tenant, name, state: word, nodes, links }) => {
    const id = networkKey(tenant, name);
    return html`<${Row} key=${id} kind="network" id=${id} name=${name} word=${word}>
      ${isOperator() && html`<td>${tenant}</td>`}
      <td class="number">${Object.keys(nodes).length}</td>
      <td class="number">${amount(sum(links.map((link) => link.bandwidth)))}</td>
    <//>`;
  };
  return html`<${Listing}
    label="Networks"
    columns=${["Network", ...(isOperator() ? ["Tenant"] : []), ">Nodes", ">Mbit/s"]}
    items=${orderedNetworks(state.networks)}
    words=${(network) => [networkKey(network.tenant, network.name), network.state]}
    row=${row}
    none=${state.networks ? "No networks yet. New network books one." : "Loading…"}
  />`;
}

/** Failed first, then by `weight`, the greatest first. */
const ranked = (items, weight) =>
  [...items.values()].sort(
    (one, other) => hasFailed(other) - hasFailed(one) || weight(other) - weight(one) || naturally(one.id, other.id),
  );

function Share({ part }) {
  if (part === null) return html`<td />`;
  return html`<td class="number"><${Bar} part=${part} /><span class="percent">${percent(part)}</span></td>`;
}

function Links() {
  const row = (link) =>
    html`<${Row} key=${link.id} kind="link" id=${link.id} word=${link.state}>
      ${isOperator() && html`<${Share} part=${share(link)} />`}
      <td class="number">${rate(link.capacity ?? link.reserved)}</td>
    <//>`;
  return html`<${Listing}
    label="Links"
    columns=${isOperator() ? ["Link", ">Reserved", ">Capacity"] : ["Link", ">You hold"]}
    items=${ranked(substrate().links, (link) => share(link) ?? link.reserved ?? 0)}
    words=${(link) => [link.id, link.source, link.target, link.state]}
    row=${row}
    none="No links."
  />`;
}

function Switches() {
  const held = ({ id }) => sum(guests(id).map((guest) => guest.cpu));
  const part = (node) => (node.hosts ? share({ reserved: held(node), capacity: node.cpu }) : null);
  const row = (node) =>
    html`<${Row} key=${node.id} kind="switch" id=${node.id} word=${node.state}>
      ${isOperator() && html`<${Share} part=${part(node)} />`}
      <td class="number">${node.hosts ? amount(node.cpu ?? held(node)) : "transit"}</td>
    <//>`;
  return html`<${Listing}
    label="Switches"
    columns=${isOperator() ? ["Switch", ">Reserved", ">CPU"] : ["Switch", ">Your CPU"]}
    items=${ranked(substrate().switches, (node) => node.hosts)}
    words=${(node) => [node.id, node.state]}
    row=${row}
    none="No switches."
  />`;
}
