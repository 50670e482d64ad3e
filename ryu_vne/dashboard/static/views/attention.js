// What needs attention now, the gravest first.

import { amount } from "../format.js";
import { networkCounts, seesAll, topology, troubled } from "../readings.js";
import { state } from "../state.js";
import { followsSwitch, hasFailed, isLoaded, substrate } from "../substrate.js";
import { Badge, condition, Go, html, NetworkRef, networksThatAre, Ref } from "./parts.js";

const item = (word, text) => html`<li><${Badge} word=${word} /><span>${text}</span></li>`;

export function Attention() {
  const { switches, links } = substrate();
  const having = (kind, items, test) =>
    [...items.values()]
      .filter(test)
      .map(({ id, state: word }) => item(word, html`${kind} <${Ref} kind=${kind} id=${id} />`));
  // A tenant's map also has the switches that it only might use.
  const matters = ({ id, reserved }) =>
    seesAll() || reserved > 0 || [...links.values()].some(({ source, target }) => id === source || id === target);
  const equipment = (test) => [
    ...having("switch", switches, (node) => test(node) && matters(node)),
    ...having("link", links, (link) => test(link) && !followsSwitch(link, switches)),
  ];
  const failed = equipment(hasFailed);
  const drained = equipment((each) => each.state === "drained");
  const warnings = (seesAll() && topology()?.warnings) || [];
  const { degraded = 0, down = 0 } = networkCounts() ?? {};
  const total = failed.length + degraded + warnings.length + drained.length;
  return html`<section aria-label="Needs attention">
    <header>
      <h2>Needs attention</h2>
      ${total > 0 && html`<span class="badge ${failed.length || down ? "bad" : "warn"}">${amount(total)}</span>`}
    </header>
    <ul aria-live="polite">
      ${failed} ${networks("down")} ${networks("degraded")}
      ${warnings.map((text) => item("warning", text))} ${drained}
      ${!total && html`<li class="hint">${allClear()}</li>`}
    </ul>
  </section>`;
}

function networks(word) {
  const { networks: first, total } = troubled(word);
  const line = (network) =>
    item(condition(network), html`<${NetworkRef} tenant=${network.tenant} name=${network.name} />: ${network.reason}`);
  const rest = html`<li><${Go} to=${networksThatAre(word)}>All ${amount(total)} networks that are ${word}<//></li>`;
  return [first.map(line), total > first.length && rest];
}

function allClear() {
  if (state.fault || !networkCounts() || !isLoaded()) return "Not known now.";
  return seesAll() ? "Every switch, link and network is well." : "None of your networks is down or degraded.";
}
