// What needs attention now, and what has happened lately.

import { moment, naturally } from "../format.js";
import { isOperator, memoized, networkKey, state } from "../state.js";
import { followsSwitch, hasFailed, substrate } from "../substrate.js";
import { Badge, html, NetworkRef, Ref } from "./parts.js";

const MOST_SHOWN = 100;

const degradedAmong = memoized((networks) =>
  [...(networks?.values() ?? [])]
    .filter((network) => network.state === "degraded")
    .sort((one, other) => naturally(one.name, other.name)),
);

export const degraded = () => degradedAmong(state.networks);

export function Attention() {
  const { switches, links } = substrate();
  const having = (items, kind, test) =>
    [...items.values()]
      .filter(test)
      .map(({ id, state: word }) => [word, html`${kind} <${Ref} kind=${kind} id=${id} />`]);
  const byItself = (test) => (link) => test(link) && !followsSwitch(link, switches);
  const isDrained = (item) => item.state === "drained";
  const items = [
    ...having(switches, "switch", hasFailed),
    ...having(links, "link", byItself(hasFailed)),
    ...degraded().map(({ tenant, name, reason }) => [
      "degraded",
      html`<${NetworkRef} tenant=${tenant} name=${name} />: ${reason}`,
    ]),
    ...(state.topology?.warnings ?? []).map((text) => ["warning", text]),
    ...having(switches, "switch", isDrained),
    ...having(links, "link", byItself(isDrained)),
  ];
  return html`<section aria-label="Needs attention">
    <h2>Needs attention ${items.length > 0 && html`<span class="badge bad">${items.length}</span>`}</h2>
    <ul aria-live="polite">
      ${items.slice(0, MOST_SHOWN).map(([word, text]) => html`<li><${Badge} word=${word} /><span>${text}</span></li>`)}
      ${items.length > MOST_SHOWN && html`<li class="hint">and ${items.length - MOST_SHOWN} more</li>`}
      ${!items.length && html`<li class="hint">${allClear()}</li>`}
    </ul>
  </section>`;
}

function allClear() {
  if (state.fault || !state.networks || (isOperator() && !state.topology)) return "Not known now.";
  return isOperator() ? "Every switch, link and network is well." : "None of your networks is degraded.";
}

export function Events() {
  return html`<section aria-label="Recent events">
    <h2>Recent events</h2>
    <ul>
      ${state.events.toReversed().map(
        (event) => html`<li key=${event.id}>
          <time datetime=${event.time}>${moment(event.time)}</time>
          <${Badge} word=${event.kind} />
          <span>${subject(event)}${event.detail}${author(event)}</span>
        </li>`,
      )}
      ${!state.events.length && html`<li class="hint">None yet.</li>`}
    </ul>
  </section>`;
}

function subject({ tenant, network }) {
  if (!network) return tenant && `${tenant}: `;
  const key = networkKey(tenant, network);
  if (state.networks?.has(key)) return html`<${NetworkRef} tenant=${tenant} name=${network} />: `;
  return `${isOperator() ? key : network}: `;
}

const author = ({ actor, tenant }) => actor !== "controller" && actor !== tenant && html` <small>by ${actor}</small>`;
