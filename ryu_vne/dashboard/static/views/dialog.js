// A change that asks first.

import { refresh } from "../live.js";
import { Component, createRef } from "../vendor/preact.js";
import { Failure, html } from "./parts.js";

/**
 * A button `verb…` that opens a dialog, whose children exist only while it is open.
 * `hidden` hides only the button: a change under way keeps its dialog.
 * `act` gets the values of their named fields. If it fails, the dialog stays, with `failure` over the cause.
 */
export class Confirmed extends Component {
  #dialog = createRef();

  componentDidUpdate() {
    if (this.state.open && !this.#dialog.current.open) this.#dialog.current.showModal();
  }

  async #submit(event) {
    event.preventDefault();
    const fields = Object.fromEntries(new FormData(event.target));
    this.setState({ busy: true, error: null });
    try {
      await this.props.act(fields);
      this.#close();
    } catch (error) {
      this.setState({ error, open: true });
    }
    this.setState({ busy: false });
    refresh();
  }

  #close() {
    this.#dialog.current?.close();
    this.setState({ open: false });
  }

  render({ verb, title, failure, danger, hidden, children }, { open, busy, error }) {
    const tone = danger ? "danger" : "";
    const ask = () => this.setState({ open: true, error: null });
    return html`<button class=${tone} hidden=${hidden} onClick=${ask}>${verb}…</button>
      ${
        open &&
        html`<dialog ref=${this.#dialog} aria-labelledby="question" onClose=${() => this.#close()}>
          <form onSubmit=${(event) => this.#submit(event)}>
            <h2 id="question">${title}</h2>
            ${children}
            ${error && html`<${Failure} title=${failure} error=${error} />`}
            <div class="actions">
              <button type="button" onClick=${() => this.#close()}>Cancel</button>
              <button class="primary ${tone}" disabled=${busy}>${verb}</button>
            </div>
          </form>
        </dialog>`
      }`;
  }
}
