// Probing a network's links, and where the probes stopped.

import { networkPath } from "../api.js";
import { count, moment, sentence } from "../format.js";
import { state } from "../state.js";
import { html, Notice, Ref, scrollIntoView } from "./parts.js";

/** `{report, time}`, or `{error}`. */
export function check({ tenant, name }) {
  return state.api.call("POST", `${networkPath(name)}/check`, { query: { tenant } }).then(
    (report) => ({ report, time: Date.now() }),
    (error) => ({ error }),
  );
}

export function CheckOutcome({ report, time, error }) {
  return html`<div ref=${scrollIntoView}>
    ${error ? html`<${NotChecked} error=${error} />` : html`<${Report} links=${report.links} time=${time} />`}
  </div>`;
}

function NotChecked({ error }) {
  const wait = error.status === 429 && error.retryAfter;
  return html`<${Notice} tone="warn" title="Not checked">
    <p>${sentence(error.message)}</p>
    ${wait > 0 && html`<p>You can check again in ${count(wait, "second")}.</p>`}
  <//>`;
}

function Report({ links, time }) {
  const failed = links.filter((link) => !link.ok);
  const probes = links.flatMap((link) => link.probes);
  const lost = probes.filter((probe) => !probe.ok);
  const onlyBackups = lost.length > 0 && lost.every((probe) => probe.route === "backup");
  const verdict = `${links.length > 1 ? `${failed.length} of its ${links.length} links` : "Its link"} failed the check`;
  const [tone, title] = !failed.length
    ? ["good", "Every link carries frames, both ways"]
    : onlyBackups
      ? ["warn", `${verdict}, on backups only`]
      : ["bad", verdict];
  return html`<${Notice} tone=${tone} title=${title}>
    ${
      lost.length > 0 &&
      html`<ul aria-label="Lost probes">
        ${lost.map(
          ({ from, to, route, stops_at: stop, detail }) => html`<li>
            <b><bdi>${from}</bdi> → <bdi>${to}</bdi></b>, on its ${route},${" "}
            ${stop ? html`stops at <${Ref} kind="switch" id=${stop} />` : "did not arrive"}.${" "}
            ${detail && sentence(detail)}
          </li>`,
        )}
      </ul>`
    }
    <p class="hint">${probes.length - lost.length} of ${count(probes.length, "probe")} arrived, at ${moment(time)}.</p>
  <//>`;
}
