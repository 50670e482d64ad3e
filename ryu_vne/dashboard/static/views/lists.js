// The tabs of networks, links and switches: a way to all that the map shows, also by keyboard.

import { go, select } from "../address.js";
import { amount, naturally, percent, rate } from "../format.js";
import { CONDITIONS, mayChange, networksPage, nodeFigures, seesAll } from "../readings.js";
import { networkKey, state } from "../state.js";
import { hasFailed, share, substrate } from "../substrate.js";
import { Paged } from "./paged.js";
import { Bar, Choice, condition, html, OddState, Ref, Table } from "./parts.js";

const TABS = new Map([
  ["networks", Networks],
  ["links", Links],
  ["switches", Switches],
]);

export function Lists({ covered }) {
  const { filter = "", state: wanted = "" } = state.address;
  const shown = TABS.has(state.address.tab) ? state.address.tab : "networks";
  const open = (name) => go({ tab: name, filter: null, state: null });
  const tab = (name) =>
    html`<button role="tab" aria-selected=${name === shown} onClick=${() => open(name)}>${name}</button>`;
  const type = (event) => go({ filter: event.target.value }, { replace: true });
  const conditions = [["", "any state"], ...Object.keys(CONDITIONS).map((word) => [word, word])];
  return html`<section class="lists ${covered ? "covered" : ""}">
    <div role="tablist">${[...TABS.keys()].map(tab)}</div>
    <div class="filters">
      <input type="search" aria-label="Filter" placeholder="Filter" value=${filter} onInput=${type} />
      ${
        shown === "networks" &&
        html`<${Choice} label="State" value=${wanted} options=${conditions} onPick=${(word) => go({ state: word })} />`
      }
    </div>
    <${TABS.get(shown)} filter=${filter.trim()} wanted=${wanted} covered=${covered} />
  </section>`;
}

function Listing({ items, words, filter, none, ...table }) {
  const wanted = filter.toLowerCase().split(/\s+/);
  const matching = items.filter((item) => wanted.every((word) => words(item).join(" ").toLowerCase().includes(word)));
  return html`<div class="body">
    <${Table} ...${table} items=${matching} empty=${items.length ? "Nothing matches the filter." : none} />
  </div>`;
}

function Row({ kind, id, name, word, children }) {
  return html`<tr class="opens" onClick=${() => select(kind, id)}>
    <td>
      <${Ref} kind=${kind} id=${id}>${name ?? id}<//><${OddState} word=${word} />
    </td>
    ${children}
  </tr>`;
}

function Networks({ filter, wanted, covered }) {
  const none = mayChange() ? "No networks yet. New network books one." : "No networks yet.";
  const empty = filter || wanted ? "Nothing matches the filter." : none;
  return html`<${Paged}
    label="networks"
    filter=${JSON.stringify([filter, wanted])}
    paused=${covered}
    read=${(after) => networksPage({ search: filter, ...CONDITIONS[wanted] }, after)}
    show=${(items) => html`<${NetworkTable} label="Networks" items=${items} empty=${empty} />`}
  />`;
}

export function NetworkTable(table) {
  const row = (network) => {
    const id = networkKey(network.tenant, network.name);
    return html`<${Row} key=${id} kind="network" id=${id} name=${network.name} word=${condition(network)}>
      ${seesAll() && html`<td>${network.tenant}</td>`}
      <td class="number">${network.nodes}</td>
      <td class="number">${amount(network.bandwidth)}</td>
    <//>`;
  };
  const columns = ["Network", ...(seesAll() ? ["Tenant"] : []), ">Nodes", ">Mbit/s"];
  return html`<${Table} ...${table} columns=${columns} row=${row} />`;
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

function Links({ filter }) {
  const row = (link) =>
    html`<${Row} key=${link.id} kind="link" id=${link.id} word=${link.state}>
      ${seesAll() && html`<${Share} part=${share(link)} />`}
      <td class="number">${rate(link.capacity ?? link.reserved)}</td>
    <//>`;
  return html`<${Listing}
    label="Links"
    columns=${seesAll() ? ["Link", ">Reserved", ">Capacity"] : ["Link", ">You hold"]}
    items=${ranked(substrate().links, (link) => share(link) ?? link.reserved ?? 0)}
    words=${(link) => [link.id, link.source, link.target, link.state]}
    filter=${filter}
    row=${row}
    none="No links."
  />`;
}

function Switches({ filter, covered }) {
  const booked = new Map((seesAll() && !covered ? nodeFigures() : null)?.map((node) => [node.id, share(node)]));
  const part = (node) => (node.hosts ? (booked.get(node.id) ?? null) : null);
  const row = (node) =>
    html`<${Row} key=${node.id} kind="switch" id=${node.id} word=${node.state}>
      ${seesAll() && html`<${Share} part=${part(node)} />`}
      <td class="number">${node.hosts ? amount(node.cpu ?? node.reserved ?? 0) : "transit"}</td>
    <//>`;
  return html`<${Listing}
    label="Switches"
    columns=${seesAll() ? ["Switch", ">Reserved", ">CPU"] : ["Switch", ">Your CPU"]}
    items=${ranked(substrate().switches, (node) => node.hosts)}
    words=${(node) => [node.id, node.state]}
    filter=${filter}
    row=${row}
    none="No switches."
  />`;
}
