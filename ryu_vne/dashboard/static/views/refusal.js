// Why the controller did not take a request, and the ways on from there.

import { overrule, startAgainFrom, takeSuggestion } from "../draft.js";
import { amount, rate, sentence } from "../format.js";
import { networkAt } from "../readings.js";
import { requestText } from "../request-text.js";
import { Facts, html, Notice } from "./parts.js";

const TITLES = {
  0: "No answer from the controller",
  403: "Over quota",
  409: "Rejected",
  413: "The request is too large",
  422: "The request is not valid",
};

export function Refusal({ draft }) {
  const { status, message, problem } = draft.error;
  if (status === 412) return html`<${Conflict} draft=${draft} />`;
  return html`<${Notice} tone="bad" title=${TITLES[status] ?? "The request failed"}>
      <p>${status === 422 ? message : sentence(message)}</p>
    <//>
    ${problem?.suggestion && html`<${Suggestion} ...${problem.suggestion} />`}`;
}

const Suggestion = ({ nodes, links }) =>
  html`<${Notice} tone="plain" title="This smaller request fits now">
    <${Facts}
      rows=${[
        ...nodes.map(({ id, cpu }) => [id, cpu > 0 && `${amount(cpu)} CPU`]),
        ...links.map(({ source, target, bandwidth }) => [`${source} – ${target}`, rate(bandwidth)]),
      ]}
    />
    <button onClick=${takeSuggestion}>Use it instead</button>
  <//>`;

function Conflict({ draft: { replaces, base } }) {
  const { answer: network, refusal } = networkAt(replaces);
  const kept = html`<p>Nothing was changed, and your text is still above.</p>`;
  if (refusal) {
    return html`<${Notice} tone="warn" title="The network was deleted after you opened it">
      ${kept}<button onClick=${() => overrule(null)}>Preview mine as a new network</button>
    <//>`;
  }
  const isRead = network && network.etag !== base.etag;
  return html`<${Notice} tone="warn" title="The network was changed or renewed after you opened it">
    ${kept}
    ${
      isRead &&
      html`<p>Its request is now:</p>
        <pre tabindex="0" aria-label="Present request">${requestText(network.request)}</pre>
        <div class="actions">
          <button onClick=${() => startAgainFrom(network)}>Start from this</button>
          <button onClick=${() => overrule(network)}>Preview mine over it</button>
        </div>`
    }
  <//>`;
}
