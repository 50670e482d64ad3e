// The forms that book and change a network, up to the preview and its confirmation.

import { select } from "../address.js";
import { networkPath } from "../api.js";
import { beginChange, confirmDraft, editDraft, loadFile, previewDraft, restoreOriginal, shownDraft } from "../draft.js";
import { caller, seesAll, tenants } from "../readings.js";
import { splitKey, state } from "../state.js";
import { Component } from "../vendor/preact.js";
import { NO_NETWORK } from "./network.js";
import { Choice, Detail, html, Notice, scrollIntoView } from "./parts.js";
import { Placement } from "./placement.js";
import { PortForm } from "./port-form.js";
import { Refusal } from "./refusal.js";

const EXAMPLE = `name: blue
nodes:
  - {id: web, cpu: 4}
  - {id: db, cpu: 8}
links:
  - {source: web, target: db, bandwidth: 20}`;

export function NewForm() {
  const draft = shownDraft();
  const way = (id, text, isShown) =>
    html`<button role="tab" aria-selected=${isShown} onClick=${() => select("new", id, { replace: true })}>
      ${text}
    </button>`;
  return html`<${Detail} kind="Request" title="New network">
    <div class="ways">
      <div role="tablist">
        ${way("ports", "Pick ports", Boolean(draft.form))}${way("text", "Write a request", !draft.form)}
      </div>
      ${seesAll() && html`<${TenantChoice} draft=${draft} />`}
    </div>
    <${DraftForm} draft=${draft} />
  <//>`;
}

function TenantChoice({ draft }) {
  const names = [caller().name, ...(tenants() ?? []).map((tenant) => tenant.name)];
  return html`<${Choice}
    label="Tenant"
    value=${draft.tenant ?? caller().name}
    options=${names.map((name) => [name, `for ${name}`])}
    onPick=${(tenant) => editDraft({ tenant })}
  />`;
}

export class ChangeForm extends Component {
  // The request is taken once: later news must not move the text, or the version that it is a change to.
  async componentDidMount() {
    const { id } = this.props;
    const { tenant, name } = splitKey(id);
    const { api } = state;
    const { network, error } = await api.get(networkPath(name), { tenant }).then(
      (answer) => ({ network: answer }),
      (failure) => ({ error: failure }),
    );
    if (network && !api.closed) beginChange(id, network);
    this.setState({ isRead: true, error });
  }

  render({ id }, { isRead, error }) {
    const draft = isRead && shownDraft();
    const why = !error ? "Loading…" : error.status === 404 ? NO_NETWORK : `It could not be read: ${error.message}.`;
    return html`<${Detail} kind="Request" title="Change ${splitKey(id).name}">
      ${draft ? html`<${DraftForm} draft=${draft} />` : html`<p class="empty">${why}</p>`}
    <//>`;
  }
}

const verdict = ({ name, outcome }) => (outcome === "unchanged" ? "This changes nothing" : `${name} fits`);

function DraftForm({ draft }) {
  const { form, text, preview, error, busy } = draft;
  const isComplete = form ? form.ports.length > 1 : Boolean(text.trim());
  const submit = (event) => {
    event.preventDefault();
    previewDraft();
  };
  return html`<form id="draft" onSubmit=${submit}>
      <fieldset disabled=${busy === "confirm"}><${form ? PortForm : TextForm} draft=${draft} /></fieldset>
    </form>
    ${error && html`<div class="stack" ref=${scrollIntoView}><${Refusal} draft=${draft} /></div>`}
    ${
      preview &&
      html`<div ref=${scrollIntoView}>
          <${Notice} tone="plain" title=${verdict(preview)}>
            <p>The map shows where. Nothing is reserved until you confirm, and it is placed afresh then.</p>
          <//>
        </div>
        <${Placement} network=${preview} planned />`
    }
    <div class="actions pinned">
      <button form="draft" class=${preview ? "" : "primary"} disabled=${Boolean(busy) || !isComplete}>
        ${busy === "preview" ? "Placing…" : "Preview"}
      </button>
      <button class=${preview ? "primary" : ""} disabled=${Boolean(busy) || !preview} onClick=${confirmDraft}>
        ${busy === "confirm" ? "Booking…" : "Confirm"}
      </button>
    </div>`;
}

function TextForm({ draft: { text, file, original } }) {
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
  return html`<div class="stack" onDragOver=${(event) => event.preventDefault()} onDrop=${drop}>
    <div class="actions">
      <label class="button">Choose a file<input type="file" onChange=${choose} /></label>
      <span class="hint grow">${file?.name ?? "or write it here, in YAML or JSON"}</span>
    </div>
    <textarea
      aria-label="Request in JSON or YAML"
      rows="11"
      spellcheck=${false}
      placeholder=${EXAMPLE}
      value=${text}
      onInput=${(event) => editDraft({ text: event.target.value, file: null })}
    />
    ${
      original &&
      html`<button type="button" class="ref" onClick=${restoreOriginal}>Back to the request as you gave it</button>`
    }
  </div>`;
}
