// Taking a link or a switch out of use, and putting it back.

import { count } from "../format.js";
import { refresh } from "../live.js";
import { mayChange, seesAll } from "../readings.js";
import { networkKey, state } from "../state.js";
import { substrate } from "../substrate.js";
import { Component } from "../vendor/preact.js";
import { Confirmed } from "./dialog.js";
import { Failure, html, Notice, scrollIntoView } from "./parts.js";

const STUCK_SHOWN = 5;

const post = (path, target, query) => state.api.call("POST", path, { query, body: JSON.stringify({ target }) });

export class Draining extends Component {
  async #drain() {
    this.setState({ moves: await post("v1/drain", this.props.id), error: null });
  }

  async #undrain() {
    const error = await post("v1/undrain", this.props.id).catch((failure) => failure);
    this.setState({ moves: null, error });
    refresh();
  }

  render({ kind, id, drained }, { moves, error }) {
    if (!seesAll() || !mayChange()) return null;
    // The controller takes such a name for the switch's.
    if (kind === "link" && substrate().switches.has(id)) {
      return html`<p class="empty">This link cannot be drained while a switch has the same name.</p>`;
    }
    return html`${moves && html`<div ref=${scrollIntoView}><${Moves} ...${moves} /></div>`}
      ${error && html`<div ref=${scrollIntoView}><${Failure} title="It was not undrained" error=${error} /></div>`}
      <div class="actions pinned">
        ${drained && html`<button onClick=${() => this.#undrain()}>Undrain</button>`}
        <${Confirmed}
          verb="Drain"
          hidden=${drained}
          title=${html`Drain ${kind} <bdi>${id}</bdi>?`}
          failure="The drain was not confirmed"
          act=${() => this.#drain()}
        >
          <p>Traffic moves off it, and nothing new is placed on it until it is undrained.</p>
          <${Rehearsal} id=${id} />
        <//>
      </div>`;
  }
}

class Rehearsal extends Component {
  componentDidMount() {
    post("v1/drain", this.props.id, { dry_run: true }).then(
      (moves) => this.setState({ moves }),
      (error) => this.setState({ error }),
    );
  }

  render(_, { moves, error }) {
    if (error) return html`<${Failure} title="What would move is not known" error=${error} />`;
    return moves ? html`<${Moves} ...${moves} />` : html`<p class="hint">Working out what would move…</p>`;
  }
}

function Moves({ dry_run: planned, moved, stuck }) {
  const title = `${count(moved.length, "virtual link")} ${planned ? "would move" : "moved"}`;
  const line = ({ tenant, network, reason }) => html`<li><b>${networkKey(tenant, network)}</b>: ${reason}</li>`;
  return html`<${Notice} tone=${stuck.length ? "warn" : "plain"} title=${title}>
    ${
      stuck.length > 0 &&
      html`<p>${count(stuck.length, "network")} ${planned ? "would stay" : "stayed"} on it:</p>
        <ul>
          ${stuck.slice(0, STUCK_SHOWN).map(line)}
          ${stuck.length > STUCK_SHOWN && html`<li>and ${count(stuck.length - STUCK_SHOWN, "other")}</li>`}
        </ul>`
    }
  <//>`;
}
