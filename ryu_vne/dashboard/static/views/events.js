// The event log, the newest first.

import { go } from "../address.js";
import { moment } from "../format.js";
import { eventsPage, seesAll, troubled } from "../readings.js";
import { networkKey, splitKey, state } from "../state.js";
import { Paged } from "./paged.js";
import { Badge, Choice, condition, html, NetworkRef } from "./parts.js";

const TENANTS_KINDS = `created changed renewed deleted expired rejected degraded healed rerouted moved failed
  tenant-created quota-set token-rotated`;
const OPERATORS_KINDS = `tenant-removed link-down link-up link-damped switch-down switch-up drained undrained drift
  topology-reloaded`;
const LEAVE_NO_NETWORK = ["deleted", "expired", "rejected"];

export function Events() {
  const { events: about = "", kind = "" } = state.address;
  const { tenant, name } = splitKey(about.trim());
  const known = (seesAll() ? `${TENANTS_KINDS} ${OPERATORS_KINDS}` : TENANTS_KINDS).split(/\s+/);
  const line = (event) =>
    html`<li key=${event.id}>
      <time datetime=${event.time}>${moment(event.time)}</time>
      <${Badge} ...${mark(event)} />
      <span>${subject(event)}${event.detail}${author(event)}</span>
    </li>`;
  const none = about ? "No event matches. Give the name in full." : kind ? "No event matches." : "None yet.";
  return html`<section id="events" aria-label="Events">
    <header>
      <h2>Events</h2>
      <input
        type="search"
        aria-label="Events of network"
        placeholder=${seesAll() ? "tenant/network" : "network"}
        value=${about}
        onInput=${(event) => go({ events: event.target.value }, { replace: true })}
      />
      <${Choice}
        label="Kind of event"
        value=${kind}
        options=${[...new Set(["", ...known, kind])].map((each) => [each, each || "all kinds"])}
        onPick=${(picked) => go({ kind: picked })}
      />
    </header>
    <${Paged}
      label="events"
      words=${["Newer", "Older"]}
      filter=${JSON.stringify([about, kind])}
      read=${(before) => eventsPage({ tenant, network: name, kind }, before)}
      show=${(events) => html`<ul>${events.length ? events.map(line) : html`<li class="hint">${none}</li>`}</ul>`}
    />
  </section>`;
}

/** A "degraded" event does not say whether traffic stopped, so it has a colour only while its trouble lasts. */
function mark({ kind, tenant, network: name, detail }) {
  if (kind !== "degraded") return { word: kind };
  const network = ["down", "degraded"]
    .flatMap((word) => troubled(word).networks)
    .find((each) => each.tenant === tenant && each.name === name && each.reason === detail);
  return network ? { word: condition(network) } : { word: kind, tone: "plain" };
}

function subject({ tenant, network, kind }) {
  if (!network) return tenant && `${tenant}: `;
  if (LEAVE_NO_NETWORK.includes(kind)) return `${seesAll() ? networkKey(tenant, network) : network}: `;
  return html`<${NetworkRef} tenant=${tenant} name=${network} />: `;
}

const author = ({ actor, tenant }) => actor !== "controller" && actor !== tenant && html` <small>by ${actor}</small>`;
