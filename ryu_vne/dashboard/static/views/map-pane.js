// The map with its buttons, its legend and the hint under the pointer.

import { deselect, go, pickedWire, select, selection } from "../address.js";
import { shownDraft } from "../draft.js";
import { SubstrateMap } from "../map/map.js";
import { BANDS, scene } from "../map/scene.js";
import { networkAt, seesAll } from "../readings.js";
import { isLoaded, substrate } from "../substrate.js";
import { Component, createRef } from "../vendor/preact.js";
import { FaultNotice } from "./connection.js";
import { html, networksThatAre } from "./parts.js";
import { pickSwitch } from "./port-form.js";

const ZOOM_STEP = 1.6;

export class MapPane extends Component {
  #canvas = createRef();
  #map;

  componentDidMount() {
    this.#map = new SubstrateMap(this.#canvas.current, {
      onPick: pick,
      onHover: (hover) => (hover || this.state.hover) && this.setState({ hover }),
    });
    this.componentDidUpdate();
  }

  componentDidUpdate() {
    const ports = shownDraft()?.form?.ports ?? [];
    const focus = { chosen: selection(), network: shownNetwork(), wire: pickedWire(), ports };
    this.#map.show(substrate(), scene(substrate(), focus));
  }

  componentWillUnmount() {
    this.#map.destroy();
  }

  render(_, { hover }) {
    const button = (label, sign, act) =>
      html`<button aria-label=${label} title=${label} onClick=${act}>${sign}</button>`;
    return html`<main class="map-pane">
      <div class="stage">
        <div id="map" ref=${this.#canvas} role="img" aria-label="Map of the switches and links in the lists" />
        ${!substrate().switches.size && html`<p class="empty">${whyEmpty()}</p>`}
        ${hover && html`<div class="hover" role="tooltip" style=${this.#beside(hover)}>${hover.text}</div>`}
        <${FaultNotice} />
      </div>
      <footer>
        <${Legend} />
        <div class="zoom">
          ${button("Zoom out", "−", () => this.#map.zoomBy(1 / ZOOM_STEP))}
          ${button("Zoom in", "+", () => this.#map.zoomBy(ZOOM_STEP))}
          ${button("Show the whole map", "Fit", () => this.#map.showAll())}
        </div>
      </footer>
    </main>`;
  }

  #beside({ x, y }) {
    const { clientWidth: width, clientHeight: height } = this.#canvas.current;
    const across = x < width / 2 ? { left: `${x + 12}px` } : { right: `${width - x + 12}px` };
    return { ...across, top: `${Math.min(y + 12, height - 32)}px` };
  }
}

function pick(kind, id) {
  const draft = shownDraft();
  if (draft?.form) return kind === "switch" && pickSwitch(id);
  if (kind === "outage") return shownNetwork() || go(networksThatAre("down"));
  if (kind) select(kind, id);
  // A stray click on the background must not close a form.
  else if (!draft) deselect();
}

/** A preview, or else the network that is picked or being changed. */
function shownNetwork() {
  const { kind, id } = selection();
  return shownDraft()?.preview ?? (kind === "network" || kind === "change" ? networkAt(id).answer : null);
}

function whyEmpty() {
  if (!isLoaded()) return "Loading…";
  return seesAll() ? "No switch has connected yet." : "Your networks will be drawn here.";
}

function Legend() {
  const key = (look, text) => html`<li><i class=${look} />${text}</li>`;
  const reservation = html`<li class="title">Reserved</li>
    ${BANDS.map(({ name, text }) => key(`line ${name}`, text))}`;
  return html`<ul class="legend" aria-label="Legend">
    ${seesAll() ? reservation : key("line unrated", "link that you use")}
    ${key("line down", "down")}${key("line drained", "drained")}${key("line outage", "virtual link down")}
    ${key("line path", "path")}${key("line backup", "backup")}${key("dot", "hosts")}${key("dot transit", "transit")}
  </ul>`;
}
