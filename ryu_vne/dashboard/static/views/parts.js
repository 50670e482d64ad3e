// Small pieces that the views share. Preact sets every value as text or as a property, never as markup.

import { amount } from "../format.js";
import { band } from "../map/scene.js";
import { deselect, goBack, isOperator, networkKey, select } from "../state.js";
import htm from "../vendor/htm.js";
import { Component, h } from "../vendor/preact.js";

export const html = htm.bind(h);

const TONES = {
  bad: ["down", "damped", "degraded", "failed", "link-down", "link-damped", "switch-down"],
  warn: ["drained", "unknown", "rejected", "drift", "warning"],
  good: ["up", "active", "healed", "link-up", "switch-up"],
};

export function Badge({ word }) {
  const tone = Object.keys(TONES).find((name) => TONES[name].includes(word)) ?? "plain";
  return html`<span class="badge ${tone}">${word}</span>`;
}

/** In a list, only what is out of the ordinary gets a badge. */
export function OddState({ word }) {
  return word && word !== "up" && word !== "active" && html` <${Badge} word=${word} />`;
}

/** A name that opens its link, switch or network. */
export function Ref({ kind, id, children }) {
  const open = (event) => {
    event.stopPropagation();
    select(kind, id);
  };
  return html`<button class="ref" onClick=${open}><bdi>${children ?? id}</bdi></button>`;
}

export function NetworkRef({ tenant, name }) {
  const id = networkKey(tenant, name);
  return html`<${Ref} kind="network" id=${id}>${isOperator() ? id : name}<//>`;
}

export function Bar({ part }) {
  return html`<span class="bar ${band(part)}"><span style=${{ width: `${Math.min(part, 1) * 100}%` }} /></span>`;
}

/** `rows` are `[name, value]`; those with no value are left out. */
export function Facts({ rows }) {
  const given = rows.filter(([, value]) => value != null && value !== false);
  return html`<dl class="facts">${given.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}

export function Notice({ tone, title, children }) {
  return html`<div class="notice ${tone}" role=${tone === "plain" ? "status" : "alert"}>
    <strong>${title}</strong>${children}
  </div>`;
}

// The control that opened a detail is now hidden, so the keyboard's place moves along.
const takeFocus = (element) => element?.focus({ preventScroll: true });

export function Detail({ kind, title, state, children }) {
  return html`<section class="detail" aria-label=${kind} tabindex="-1" ref=${takeFocus}>
    <header>
      <button class="quiet" aria-label="Back" title="Back" onClick=${goBack}>←</button>
      <div><small>${kind}</small><h2>${title}</h2></div>
      ${state && html`<${Badge} word=${state} />`}
      <button class="quiet" aria-label="Close" title="Close" onClick=${deselect}>✕</button>
    </header>
    <div class="body">${children}</div>
  </section>`;
}

const PAGE = 100;

/** A table that draws a page of `items` at first. A column whose name starts with ">" holds numbers. */
export class Table extends Component {
  state = { shown: PAGE };

  render({ label, columns, items, row, empty }, { shown }) {
    if (!items.length) return html`<p class="empty">${empty}</p>`;
    const heading = (name) => html`<th class=${name[0] === ">" ? "number" : ""}>${name.replace(">", "")}</th>`;
    const more = () => this.setState({ shown: shown + 5 * PAGE });
    return html`<table aria-label=${label}>
        <thead><tr>${columns.map(heading)}</tr></thead>
        <tbody>${items.slice(0, shown).map(row)}</tbody>
      </table>
      ${
        items.length > shown &&
        html`<p class="empty">
        ${amount(shown)} of ${amount(items.length)} shown. <button class="ref" onClick=${more}>Show more</button>
      </p>`
      }`;
  }
}
