// The form that takes a request, and the controller's answer to it.

import { confirmDraft, editDraft, loadFile, previewDraft, restoreOriginal, takeSuggestion } from "../draft.js";
import { amount, rate, sentence } from "../format.js";
import { isOperator, state } from "../state.js";
import { Placement } from "./network.js";
import { Detail, Facts, html, Notice } from "./parts.js";

const EXAMPLE = `name: blue
nodes:
  - {id: web, cpu: 4}
  - {id: db, cpu: 8}
links:
  - {source: web, target: db, bandwidth: 20}`;

const TITLES = {
  0: "No answer from the controller",
  403: "Over quota",
  409: "Rejected",
  413: "The request is too large",
  422: "The request is not valid",
};

const verdict = ({ name, outcome }) => (outcome === "unchanged" ? "This changes nothing" : `${name} fits`);

export function DraftForm() {
  const { text, file, original, replaces, preview, error, busy } = state.draft;
  const choose = (event) => {
    const [chosen] = event.target.files;
    // Or the same file could not be chosen again after it is mended.
    event.target.value = "";
    if (chosen) loadFile(chosen);
  };
  const drop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    loadFile(event.dataTransfer.files[0]);
  };
  return html`<${Detail} kind="Request" title=${replaces ? `Change ${replaces}` : "New network"}>
    <fieldset disabled=${busy === "confirm"} onDragOver=${(event) => event.preventDefault()} onDrop=${drop}>
      <div class="actions">
        <label class="button">Choose a file<input type="file" onChange=${choose} /></label>
        <span class="hint grow">${file?.name ?? "or paste"}</span>
        ${isOperator() && !replaces && html`<${TenantChoice} />`}
      </div>
      <textarea
        aria-label="Request in JSON or YAML"
        rows="9"
        wrap="off"
        spellcheck=${false}
        placeholder=${EXAMPLE}
        value=${text}
        onInput=${(event) => editDraft({ text: event.target.value, file: null })}
      />
      ${
        original &&
        html`<p><button class="ref" onClick=${restoreOriginal}>Back to the request as you gave it</button></p>`
      }
    </fieldset>
    ${error && html`<${Refusal} error=${error} />`}
    ${
      preview &&
      html`<${Notice} tone="plain" title=${verdict(preview)}>
        <p>The map shows where. Nothing is reserved until you confirm, and it is placed afresh then.</p>
      <//>
      <${Placement} network=${preview} />`
    }
    <div class="actions pinned">
      <button class=${preview ? "" : "primary"} disabled=${Boolean(busy) || !text.trim()} onClick=${previewDraft}>
        ${busy === "preview" ? "Placing…" : "Preview"}
      </button>
      <button class=${preview ? "primary" : ""} disabled=${Boolean(busy) || !preview} onClick=${confirmDraft}>
        ${busy === "confirm" ? "Booking…" : "Confirm"}
      </button>
    </div>
  <//>`;
}

function TenantChoice() {
  const choose = (event) => editDraft({ tenant: event.target.value });
  return html`<select aria-label="Tenant" title="Tenant" value=${state.draft.tenant} onChange=${choose}>
    ${[state.me.name, ...state.tenants].map((name) => html`<option value=${name}>for ${name}</option>`)}
  </select>`;
}

function Refusal({ error }) {
  const { suggestion } = error.problem ?? {};
  return html`<${Notice} tone="bad" title=${TITLES[error.status] ?? "The request failed"}>
      <p>${error.status === 422 ? error.message : sentence(error.message)}</p>
    <//>
    ${
      suggestion &&
      html`<${Notice} tone="plain" title="This smaller request fits now">
      <${Facts}
        rows=${[
          ...suggestion.nodes.map(({ id, cpu }) => [id, `${amount(cpu)} CPU`]),
          ...suggestion.links.map(({ source, target, bandwidth }) => [`${source} – ${target}`, rate(bandwidth)]),
        ]}
      />
      <button onClick=${takeSuggestion}>Use it instead</button>
    <//>`
    }`;
}
