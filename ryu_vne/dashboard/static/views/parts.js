// Small pieces that the views share. Preact sets every value as text or as a property, never as markup.

import { addressWith, deselect, go, goBack, picking } from "../address.js";
import { amount, sentence } from "../format.js";
import { band } from "../map/scene.js";
import { seesAll } from "../readings.js";
import { networkKey } from "../state.js";
import htm from "../vendor/htm.js";
import { Component, h } from "../vendor/preact.js";

export const html = htm.bind(h);

const TONES = {
  bad: ["down", "partly down", "damped", "failed", "link-down", "link-damped", "switch-down"],
  warn: ["degraded", "no backup", "drained", "unknown", "rejected", "drift", "warning"],
  good: ["up", "active", "healed", "link-up", "switch-up"],
};

/** A network that has only lost a backup is "degraded"; one with links that carry nothing is worse. */
export function condition({ state, links, links_down: counted }) {
  const [down, all] = Array.isArray(links) ? [links.filter(({ up }) => !up).length, links.length] : [counted, links];
  return !down ? state : down < all ? "partly down" : "down";
}

const toneOf = (word) => Object.keys(TONES).find((name) => TONES[name].includes(word)) ?? "plain";

export function Badge({ word, tone = toneOf(word) }) {
  return html`<span class="badge ${tone}">${word}</span>`;
}

/** In a list, only what is out of the ordinary gets a badge. */
export function OddState({ word }) {
  return word && word !== "up" && word !== "active" && html` <${Badge} word=${word} />`;
}

/** A link to the present address with the changes `to`. */
export function Go({ to, children, ...attributes }) {
  const open = (event) => {
    event.stopPropagation();
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(to);
  };
  return html`<a href=${addressWith(to)} onClick=${open} ...${attributes}>${children}</a>`;
}

/** A name that opens its link, switch or network. */
export const Ref = ({ kind, id, children, ...attributes }) =>
  html`<${Go} to=${picking(kind, id)} ...${attributes}><bdi>${children ?? id}</bdi><//>`;

/** Opens the list of networks at those in a condition. */
export const networksThatAre = (word) => ({ ...picking("network", null), tab: null, filter: null, state: word });

export function NetworkRef({ tenant, name }) {
  const id = networkKey(tenant, name);
  return html`<${Ref} kind="network" id=${id}>${seesAll() ? id : name}<//>`;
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
  return html`<div class="notice ${tone}" role=${tone === "plain" || tone === "good" ? "status" : "alert"}>
    <strong>${title}</strong>${children}
  </div>`;
}

export const Failure = ({ title, error }) =>
  html`<${Notice} tone="bad" title=${title}><p>${sentence(error.message)}</p><//>`;

// The control that opened a detail is now hidden, so the keyboard's place moves along.
function takeFocus(element) {
  element?.focus({ preventScroll: true });
  scrollIntoView(element?.firstElementChild);
}

export function scrollIntoView(element) {
  // A ref is set before the browser has laid the element out.
  if (element) queueMicrotask(() => element.scrollIntoView({ block: "nearest" }));
}

/** `options` are `[value, text]`. */
export function Choice({ label, value, options, onPick }) {
  const pick = (event) => onPick(event.target.value);
  return html`<select aria-label=${label} title=${label} value=${value} onChange=${pick}>
    ${options.map(([option, text]) => html`<option key=${option} value=${option}>${text}</option>`)}
  </select>`;
}

export function Detail({ kind, title, state, children }) {
  return html`<section class="detail" aria-label=${kind} tabindex="-1" ref=${takeFocus}>
    <header>
      <button class="quiet" aria-label="Back" title="Back" onClick=${goBack}>←</button>
      <div><small>${kind}</small><h2>${title}</h2></div>
      ${state && html`<${Badge} word=${state} />`}
      <button class="quiet" aria-label="Close" title="Close" onClick=${() => deselect()}>✕</button>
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
        ${amount(shown)} of ${amount(items.length)} shown.${" "}
        <button type="button" class="ref" onClick=${more}>Show more</button>
      </p>`
      }`;
  }
}
