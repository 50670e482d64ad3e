// The header's totals: the whole network for the operator, and for a tenant its use of its quota.

import { amount, count, percent, sum } from "../format.js";
import { caller, linkFigures, networkCounts, seesAll } from "../readings.js";
import { hasFailed, substrate } from "../substrate.js";
import { Go, html, networksThatAre } from "./parts.js";

export function Figures() {
  const figures = (seesAll() ? totals() : usage()).filter(Boolean);
  return html`<ul class="figures">${figures.map((figure) => html`<li>${figure}</li>`)}</ul>`;
}

function totals() {
  const { switches, links } = substrate();
  const tally = (items, one, many) => {
    const down = [...items.values()].filter(hasFailed).length;
    return html`${count(items.size, one, many)}${down > 0 && html`, <b class="bad">${amount(down)} down</b>`}`;
  };
  const [reserved, capacity] = ["reserved", "capacity"].map((field) => sum((linkFigures() ?? []).map((l) => l[field])));
  const counts = networkCounts();
  return [
    tally(switches, "switch", "switches"),
    tally(links, "link"),
    counts && [count(counts.active + counts.degraded, "network"), troubles()],
    capacity && `${percent(reserved / capacity)} of bandwidth reserved`,
  ];
}

function troubles() {
  const { degraded = 0, down = 0 } = networkCounts() ?? {};
  const figure = (number, word, tone) =>
    number > 0 && html`, <${Go} class=${tone} to=${networksThatAre(word)}><b>${amount(number)} ${word}</b><//>`;
  return [figure(down, "down", "bad"), figure(degraded - down, "degraded", "warn")];
}

function usage() {
  const { usage: used, quota } = caller();
  const against = (field, show) =>
    quota[field] === null ? show(used[field]) : `${amount(used[field])} of ${show(quota[field])}`;
  return [
    [against("networks", (number) => count(number, "network")), troubles()],
    against("cpu", (number) => `${amount(number)} CPU`),
    against("bandwidth", (number) => `${amount(number)} Mbit/s`),
    used.backup > 0 && `${amount(used.backup)} Mbit/s more for backups`,
    quota.links !== null && against("links", (number) => count(number, "link")),
    quota.ports !== null && against("ports", (number) => count(number, "whole port")),
  ];
}
