// What the panels of a link and of a switch have in common.

import { percent } from "../format.js";
import { holdersPage, networksPage } from "../readings.js";
import { isLoaded, share } from "../substrate.js";
import { NetworkTable } from "./lists.js";
import { Paged } from "./paged.js";
import { Bar, Detail, html, Notice, Table } from "./parts.js";

const EXPLAINED = {
  damped: "It has been flapping, and stays out of use until it holds steady.",
  drained: "The operator has taken it out of use.",
  unknown: "It has not been seen since the controller started.",
};

export const Gone = ({ kind, id }) =>
  html`<${Detail} kind=${kind} title=${id}>
    <p class="empty">${isLoaded() ? "It is not on the map." : "Loading…"}</p>
  <//>`;

export const Explanation = ({ word }) => EXPLAINED[word] && html`<${Notice} tone="warn"><p>${EXPLAINED[word]}</p><//>`;

export function Gauge({ reserved, capacity, headroom = 0, show }) {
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

/** Who holds the entry `id` of `list`, those with most of `sort` first. */
export const Holders = ({ list, id, sort, ...table }) =>
  html`<${Paged}
    label="holders"
    filter=${sort}
    read=${(skip) => holdersPage(list, id, sort, skip)}
    show=${(items) => html`<${Table} ...${table} items=${items} />`}
  />`;

/** A tenant is not told of holders, only which of its own networks match `filters`. */
export const OwnNetworks = ({ filters }) =>
  html`<h3>Your networks here</h3>
    <${Paged}
      label="your networks"
      read=${(after) => networksPage(filters, after)}
      show=${(items) => html`<${NetworkTable} label="Your networks here" items=${items} empty="None." />`}
    />`;
