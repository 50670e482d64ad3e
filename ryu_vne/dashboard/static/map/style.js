// The map's look. Colours are the page's own CSS properties, which the legend uses too.

import { FONT } from "./labels.js";
import { BANDS } from "./scene.js";

const WIDTHS = { idle: 1.2, light: 2.2, half: 3, heavy: 3.8, full: 4.6 };

export const GUEST_GROWTH = 1.3;

/** `pixel` is one screen pixel in the map's units: zooming spreads the switches out, and marks keep their size. */
export function styleSheet(container, pixel, nodeSize, lineWeight) {
  const properties = getComputedStyle(container);
  const colour = (name) => properties.getPropertyValue(`--${name}`).trim();
  const size = (pixels) => ({ width: pixels * pixel, height: pixels * pixel });
  const dashes = (...lengths) => ({ "line-style": "dashed", "line-dash-pattern": lengths.map((n) => n * pixel) });
  const line = (name, width, layer) => ({ "line-color": colour(name), width: width * pixel, "z-index": layer });
  const tag = (name) => ({
    "font-weight": "bold",
    color: colour("surface"),
    "text-background-color": colour(name),
    "text-background-opacity": 1,
    "text-background-padding": 2 * pixel,
    "z-index": 5,
  });
  const bowed = (distance) => ({ "curve-style": "unbundled-bezier", "control-point-distances": distance });
  const font = { "font-size": FONT.size * pixel, "font-family": FONT.family };
  const halo = { "underlay-color": colour("accent"), "underlay-opacity": 0.3, "underlay-padding": 7 * pixel };
  const rules = {
    core: { "active-bg-opacity": 0 },
    node: {
      ...size(nodeSize),
      ...font,
      "background-color": colour("switch"),
      "border-color": colour("switch"),
      "border-width": 1.5 * pixel,
      "overlay-opacity": 0,
      color: colour("text"),
      "text-valign": "center",
      "text-background-color": colour("surface"),
      "text-background-opacity": 0.85,
      "text-background-shape": "round-rectangle",
      "text-background-padding": pixel,
    },
    "node[label]": { label: "data(label)", "text-margin-x": "data(labelX)", "text-margin-y": "data(labelY)" },
    "node.transit": { "background-color": colour("surface") },
    "node.drained": { shape: "diamond", "background-color": colour("surface"), "border-color": colour("warning") },
    "node.faded": { opacity: 0.4 },
    "node.lit": { "border-color": colour("accent"), "border-width": 2 * pixel },
    "node.guest": { ...size(nodeSize * GUEST_GROWTH), ...tag("accent"), "background-color": colour("accent") },
    "node.down": { ...tag("down"), shape: "rectangle", "background-color": colour("down"), "border-width": 0 },
    "node.chosen": { ...halo, "underlay-shape": "ellipse", "font-weight": "bold" },
    edge: { "curve-style": "bezier", "control-point-step-size": 22 * pixel, "overlay-opacity": 0 },
    "edge[?bend]": bowed("data(bend)"),
    ...Object.fromEntries(BANDS.map(({ name }, rank) => [`edge.${name}`, line(name, WIDTHS[name] * lineWeight, rank)])),
    "edge.unrated": line("unrated", 2.2 * lineWeight, 0),
    "edge.drained, edge.unknown": dashes(2, 4),
    "edge.drained": line("warning", 2.5, 5),
    "edge.faded": { opacity: 0.2 * lineWeight },
    "edge.backup": { ...line("accent", 2.5, 6), ...dashes(9, 5) },
    "edge.path": line("accent", 4.5, 7),
    "edge.down": { ...line("down", 2.5, 8), ...dashes(5, 4), ...font, ...tag("down"), "z-index": 8, label: "✕" },
    "edge.stranded": { ...line("down", 1.5, 5), label: "" },
    // Bowed, so that it does not hide a link between the same switches.
    "edge.outage": {
      ...line("down", 2.5, 7),
      ...dashes(2, 3),
      ...bowed((edge) => inwards(edge) * 70 * pixel),
      label: "",
    },
    "edge.chosen": { ...halo, "z-index": 9 },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}

/** The sign that bows an edge towards the middle of the map, so that one on the rim stays in view. */
function inwards(edge) {
  const [from, to, cy] = [edge.source().position(), edge.target().position(), edge.cy()];
  return Math.sign((to.x - from.x) * (cy.height() / 2 - from.y) - (to.y - from.y) * (cy.width() / 2 - from.x)) || 1;
}
