// One network: how it is, and what can be done to it.

import { deselect, go, select, selection } from "../address.js";
import { networkPath } from "../api.js";
import { count, moment, sentence, span } from "../format.js";
import { mayChange, networkAt, seesAll } from "../readings.js";
import { networkKey, splitKey, state } from "../state.js";
import { Component } from "../vendor/preact.js";
import { check, CheckOutcome } from "./check.js";
import { Confirmed } from "./dialog.js";
import { condition, Detail, html, Notice, scrollIntoView } from "./parts.js";
import { Placement } from "./placement.js";

export const NO_NETWORK = "There is no such network. It may have been deleted, or its lease may have ended.";

export class NetworkDetail extends Component {
  async #check(network) {
    if (this.state.checking) return;
    this.setState({ checking: true, outcome: null });
    this.setState({ outcome: await check(network), checking: false });
  }

  render({ id }, { checking, outcome }) {
    const { answer: network, refusal } = networkAt(id);
    if (!network) {
      return html`<${Detail} kind="Network" title=${splitKey(id).name}>
        <p class="empty">${refusal ? NO_NETWORK : "Loading…"}</p>
      <//>`;
    }
    return html`<${Detail} kind="Network" title=${network.name} state=${condition(network)}>
      <${Trouble} network=${network} />
      ${outcome && html`<${CheckOutcome} ...${outcome} />`}
      <${Placement} network=${network} />
      <p><button class="ref" onClick=${() => showEvents(network)}>Show its events</button></p>
      ${
        mayChange() &&
        html`<div class="actions pinned">
          <button hidden=${!network.links.length} aria-disabled=${checking} onClick=${() => this.#check(network)}>
            ${checking ? "Checking…" : "Check"}
          </button>
          ${network.expires && html`<${Renewal} network=${network} />`}
          <button onClick=${() => select("change", id)}>Change…</button>
          <${Deletion} id=${id} network=${network} />
        </div>`
      }
    <//>`;
  }
}

const fullName = ({ tenant, name }) => (seesAll() ? networkKey(tenant, name) : name);

function showEvents(network) {
  go({ events: fullName(network), kind: null });
  scrollIntoView(document.getElementById("events"));
}

function Trouble({ network: { reason, links } }) {
  const down = links.filter((wire) => !wire.up).length;
  if (!down && !reason) return null;
  const some = `${down} of its ${count(links.length, "link")} ${down === 1 ? "carries" : "carry"} nothing`;
  const title = !down ? "Degraded, but every link carries traffic" : down < links.length ? some : "It carries nothing";
  return html`<${Notice} tone=${down ? "bad" : "warn"} title=${title}>
    ${reason && html`<p>${sentence(reason)}</p>`}
  <//>`;
}

function Renewal({ network }) {
  const { tenant, name, expires, request } = network;
  const renew = ({ duration }) =>
    state.api.call("PATCH", networkPath(name), { query: { tenant }, body: JSON.stringify({ duration }) });
  return html`<${Confirmed}
    verb="Renew"
    title=${html`Renew <bdi>${fullName(network)}</bdi>?`}
    failure="The lease was not renewed"
    act=${renew}
  >
    <p>Its lease ends at ${moment(expires)}.</p>
    <label class="field">
      From now, for
      <input name="duration" required defaultValue=${request.duration && span(request.duration)} />
      <small>Like 30min, 12h or 7d.</small>
    </label>
  <//>`;
}

function Deletion({ id, network }) {
  const remove = async () => {
    await state.api.call("DELETE", networkPath(network.name), { query: { tenant: network.tenant } }).catch((error) => {
      if (error.status !== 404) throw error;
    });
    if (selection().id === id) deselect({ replace: true });
  };
  return html`<${Confirmed}
    verb="Delete"
    danger
    title=${html`Delete <bdi>${fullName(network)}</bdi>?`}
    failure="The deletion was not confirmed"
    act=${remove}
  >
    <p>Its traffic stops at once, and its CPU and bandwidth are released. This cannot be undone.</p>
  <//>`;
}
