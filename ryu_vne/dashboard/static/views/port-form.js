// Booking without writing a request: pick access ports, and give a rate.

import { editAsText, editDraft, shownDraft } from "../draft.js";
import { naturally, rate } from "../format.js";
import { defaultName } from "../port-request.js";
import { caller, portsFor } from "../readings.js";
import { Component } from "../vendor/preact.js";
import { Choice, html, Table } from "./parts.js";
import { portMarks } from "./switch.js";

const UNITS = ["kbit/s", "Mbit/s", "Gbit/s"].map((unit) => [unit, unit]);

const edit = (changes) => editDraft({ form: { ...shownDraft().form, ...changes } });
const isSame = (one) => (other) => one.switch === other.switch && one.port === other.port;

function usablePorts() {
  const ports = portsFor(shownDraft().tenant ?? caller().name);
  return ports?.filter((port) => port.up && !port.taken).sort((one, other) => naturally(one.name, other.name));
}

function toggle(port) {
  const { ports } = shownDraft().form;
  const others = ports.filter((each) => !isSame(port)(each));
  // An ordinary host knows no VLAN, so it gets its port whole where that can be.
  edit({
    ports: others.length < ports.length ? others : [...ports, { ...port, whole: !port.shared && !port.holder_count }],
  });
}

/** A click on the map picks the switch's one port, or lists its ports to choose from. */
export function pickSwitch(id) {
  if (shownDraft().busy === "confirm") return;
  const there = usablePorts()?.filter((port) => port.switch === id) ?? [];
  if (there.length === 1) toggle(there[0]);
  edit({ onSwitch: there.length === 1 ? "" : id });
}

export function PortForm({ draft }) {
  const { form } = draft;
  const text = (field) => ({ value: form[field], onInput: (event) => edit({ [field]: event.target.value }) });
  return html`<${PortList} form=${form} />
    ${
      form.ports.length > 0 &&
      html`<${Table} label="Picked ports" columns=${["Picked", "Takes", ""]} items=${form.ports} row=${pickedRow} />
        <small>An ordinary host needs the whole port. If another network uses the port, take a VLAN.</small>`
    }
    <div class="fields">
      <div class="field">
        <label for="rate">Rate for each port</label>
        <div class="actions">
          <input id="rate" class="grow" type="number" min="0.001" step="any" required ...${text("rate")} />
          <${Choice} label="Unit" value=${form.unit} options=${UNITS} onPick=${(unit) => edit({ unit })} />
        </div>
      </div>
      <label class="field">Name<input placeholder=${defaultName(form.ports)} ...${text("name")} /></label>
      <label class="field">Lease<input placeholder="none, or like 12h" ...${text("lease")} /></label>
      <label class="tick">
        <input type="checkbox" checked=${form.isProtected} onChange=${() => edit({ isProtected: !form.isProtected })} />
        Backup paths
      </label>
    </div>
    ${
      form.ports.length > 1 &&
      html`<p><button type="button" class="ref" onClick=${() => editAsText(draft)}>Edit this as a request</button></p>`
    }`;
}

function pickedRow(port) {
  const setUse = (way) =>
    edit({
      ports: shownDraft().form.ports.map((each) => (each === port ? { ...port, whole: way === "whole" } : each)),
    });
  const ways = [...(port.shared ? [] : [["whole", "the whole port"]]), ["vlan", "a VLAN on it"]];
  return html`<tr key=${port.name}>
    <td><bdi>${port.name}</bdi> <span class="hint">on <bdi>${port.switch}</bdi></span></td>
    <td>
      <${Choice} label="Use of ${port.name}" value=${port.whole ? "whole" : "vlan"} options=${ways} onPick=${setUse} />
    </td>
    <td class="number">
      <button type="button" class="quiet" aria-label="Remove ${port.name}" onClick=${() => toggle(port)}>✕</button>
    </td>
  </tr>`;
}

class PortList extends Component {
  state = { search: "" };

  render({ form }, { search }) {
    const ports = usablePorts();
    const switches = [...new Set([...(ports ?? []).map((port) => port.switch), form.onSwitch])].filter(Boolean);
    const matches = (port) =>
      (!form.onSwitch || port.switch === form.onSwitch) &&
      `${port.name} ${port.switch}`.toLowerCase().includes(search.trim().toLowerCase());
    const row = (port) =>
      html`<tr key=${port.name}>
        <td>
          <label class="tick">
            <input type="checkbox" checked=${form.ports.some(isSame(port))} onChange=${() => toggle(port)} />
            <bdi>${port.name}</bdi>
          </label>
        </td>
        <td class="hint">${[port.switch, ...portMarks(port)].join(", ")}</td>
        <td class="number">${port.free === null ? "–" : rate(port.free)}</td>
      </tr>`;
    return html`<p class="hint">Pick two ports or more, here or by their switches on the map.</p>
      <div class="filters">
        <input
          type="search"
          aria-label="Find a port"
          placeholder="Find a port"
          value=${search}
          onInput=${(event) => this.setState({ search: event.target.value })}
        />
        <${Choice}
          label="Ports of switch"
          value=${form.onSwitch}
          options=${[["", "any switch"], ...switches.sort(naturally).map((id) => [id, id])]}
          onPick=${(onSwitch) => edit({ onSwitch })}
        />
      </div>
      <div class="ports">
        <${Table}
          label="Ports"
          columns=${["Port", "Switch", ">Free"]}
          items=${ports?.filter(matches) ?? []}
          row=${row}
          empty=${ports ? "No port here is free to use." : "Loading…"}
        />
      </div>`;
  }
}
