// The Cytoscape.js canvas. Each `show` changes only what differs, so polling leaves zoom and pan alone.

import cytoscape from "../vendor/cytoscape.js";
import { bends } from "./bends.js";
import { placeLabels } from "./labels.js";
import { layOut } from "./layout.js";
import { elementId } from "./scene.js";
import { GUEST_GROWTH, styleSheet } from "./style.js";

const BOLD = ".guest, .down, .chosen";
const SETTLE_MS = 60;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class SubstrateMap {
  #cy;
  #container;
  #substrate = { switches: new Map(), links: new Map() };
  #drawn = new Map();
  #shape = "";
  #hosting = new Set();
  #spacing = Infinity;
  #settling = null;
  #resizes = new ResizeObserver(() => this.#resized());
  #scheme = matchMedia("(prefers-color-scheme: dark)");

  /** `onPick` gets the kind and name of what was clicked, or nothing. `onHover` gets `{text, x, y}` or null. */
  constructor(container, { onPick, onHover }) {
    this.#container = container;
    const cy = cytoscape({
      container,
      // Labels are drawn from cached images, which blur at one pixel to the pixel.
      pixelRatio: Math.max(2, devicePixelRatio),
      minZoom: 0.5,
      maxZoom: 8,
      autoungrabify: true,
      autounselectify: true,
      boxSelectionEnabled: false,
    });
    this.#cy = cy;
    cy.on("tap", ({ target }) => (target === cy ? onPick() : onPick(target.data("kind"), target.data("name"))));
    cy.on("mouseover", "*", (event) => onHover({ text: event.target.data("hint"), ...event.renderedPosition }));
    cy.on("mouseout tapstart viewport", () => onHover(null));
    cy.on("viewport", () => {
      clearTimeout(this.#settling);
      this.#settling = setTimeout(() => this.#restyle(), SETTLE_MS);
    });
    this.#resizes.observe(container);
    this.#scheme.onchange = () => this.#restyle();
  }

  show(substrate, elements) {
    const cy = this.#cy;
    const wanted = new Map(elements.map((element) => [element.data.id, JSON.stringify(element)]));
    const changed = elements.filter(({ data }) => wanted.get(data.id) !== this.#drawn.get(data.id));
    if (!changed.length && wanted.size === this.#drawn.size && substrate === this.#substrate) return;
    [this.#substrate, this.#drawn] = [substrate, wanted];
    cy.batch(() => {
      cy.elements()
        .filter((element) => !wanted.has(element.id()))
        .remove();
      for (const { data, classes } of changed) {
        const old = cy.getElementById(data.id);
        // An edge's ends cannot be changed through its data.
        if (old.data("source") !== data.source || old.data("target") !== data.target) old.remove();
        if (old.inside()) old.data(data).classes(classes);
        else cy.add({ data: { ...data }, classes });
      }
    });
    if (!this.#arrange() && changed.some(({ data }) => data.kind === "switch")) this.#label();
  }

  zoomBy(factor) {
    const cy = this.#cy;
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
  }

  showAll() {
    this.#cy.viewport({ zoom: 1, pan: { x: 0, y: 0 } });
  }

  destroy() {
    clearTimeout(this.#settling);
    this.#resizes.disconnect();
    this.#scheme.onchange = null;
    this.#cy.destroy();
  }

  #resized() {
    this.#cy.resize();
    this.#arrange();
  }

  /** Lay the map out again if the wiring or the window has changed, and say so. A failure changes neither. */
  #arrange() {
    const cy = this.#cy;
    const [switches, links] = [[...this.#substrate.switches.values()], [...this.#substrate.links.values()]];
    const sites = switches.map(({ id, x, y, lat, lon }) => [id, x, y, lat, lon]).sort();
    const wiring = links.map(({ source, target }) => [source, target]).sort();
    const shape = JSON.stringify([cy.width(), cy.height(), sites, wiring]);
    // Access ports are found after links, and decide which switches make the bottom tier.
    const newHost = switches.some(({ id, hosts, state }) => hosts && state !== "down" && !this.#hosting.has(id));
    if (shape === this.#shape && !newHost) return false;
    this.#shape = shape;
    this.#hosting = new Set(switches.filter((node) => node.hosts).map((node) => node.id));
    const places = layOut(switches, links, cy.width(), cy.height());
    const bent = bends(links, places);
    cy.batch(() => {
      for (const [id, place] of places) cy.getElementById(elementId("switch", id)).position(place);
      for (const { id } of links) cy.getElementById(elementId("link", id)).data("bend", bent.get(id) ?? 0);
    });
    this.#spacing = typicalSpacing([...places.values()]);
    this.#restyle();
    return true;
  }

  get #nodeSize() {
    return clamp(0.45 * this.#spacing * this.#cy.zoom(), 5, 17);
  }

  #restyle() {
    const cy = this.#cy;
    const lineWeight = clamp(Math.sqrt((cy.zoom() * cy.width()) / 14 / Math.max(cy.edges().length, 1)), 0.5, 1.2);
    cy.style(styleSheet(this.#container, 1 / cy.zoom(), this.#nodeSize, lineWeight));
    this.#label();
  }

  #label() {
    const cy = this.#cy;
    const marks = cy.nodes().map((node) => ({
      node,
      ...node.renderedPosition(),
      radius: (this.#nodeSize * (node.hasClass("guest") ? GUEST_GROWTH : 1)) / 2 + 1,
      text: node.data("text"),
      bold: node.is(BOLD),
      neighbours: node.neighborhood("node").map((other) => other.renderedPosition()),
      lit: node.hasClass("lit"),
    }));
    marks.sort((one, other) => other.bold - one.bold || other.lit - one.lit || one.x - other.x);
    const offsets = placeLabels(marks, cy.width(), cy.height(), this.#spacing * cy.zoom());
    cy.batch(() =>
      marks.forEach(({ node, text }, index) => {
        const { x, y } = offsets[index] ?? { x: 0, y: 0 };
        node.data({ label: offsets[index] ? text : "", labelX: x / cy.zoom(), labelY: y / cy.zoom() });
      }),
    );
  }
}

/** The distance to the nearest neighbour, among the more crowded switches. */
function typicalSpacing(places) {
  const distance = (one, other) => (one === other ? Infinity : Math.hypot(one.x - other.x, one.y - other.y));
  const nearest = places.map((one) => Math.min(...places.map((other) => distance(one, other))));
  return nearest.sort((a, b) => a - b)[Math.floor(nearest.length / 4)] ?? Infinity;
}
