// Where each switch is drawn, in pixels: by its position, else in tiers, else by the lengths of paths.

import { naturally } from "../format.js";
import { hopsFrom, neighbourhoods } from "./graph.js";
import { tiered } from "./tiers.js";

const MARGIN = { x: 44, y: 48 };
const ROOMY = 46;
const CELL = { x: 64, y: 44 };

/** A Map from a switch's id to `{x, y}` within `width` by `height`. The same input gives the same picture. */
export function layOut(switches, links, width, height) {
  const ordered = [...switches].sort((one, other) => naturally(one.id, other.id));
  const ends = new Set(links.flatMap(({ source, target }) => [source, target]));
  const loose = isPositioned(ordered) ? [] : ordered.filter(({ id }) => !ends.has(id));
  const wired = ordered.filter((node) => !loose.includes(node));
  const columns = Math.min(loose.length, Math.max(Math.floor(width / CELL.x), Math.ceil(Math.sqrt(loose.length))));
  const rows = Math.ceil(loose.length / (columns || 1));
  const below = wired.length ? Math.min(rows * CELL.y, height / 2) : height;
  // Switches with neither a link nor a position stand in rows under the others, by name.
  const inRows = loose.map(({ id }, index) => [
    id,
    {
      x: (width * ((index % columns) + 0.5)) / columns,
      y: height - below * (1 - (Math.floor(index / columns) + 0.3) / rows),
    },
  ]);
  return new Map([...spreadOut(wired, links, width, height - below), ...inRows]);
}

const isPositioned = (switches) => projected(switches).size >= Math.max(2, switches.length / 2);

function spreadOut(switches, links, width, height) {
  if (!switches.length) return new Map();
  const neighbours = neighbourhoods(switches, links);
  const room = { x: Math.max(width - 2 * Math.min(MARGIN.x, width / 16), 50), y: Math.max(height - 2 * MARGIN.y, 50) };
  const gap = Math.min(ROOMY, 0.5 * Math.sqrt((room.x * room.y) / switches.length));
  let places;
  if (isPositioned(switches)) {
    places = fit(apart(fit(besideNeighbours(projected(switches), neighbours), room, 1.5), gap), room, 1);
  } else {
    const tiers = tiered(switches, neighbours);
    places = tiers ? fit(tiers, room, Infinity) : fit(apart(fit(byDistance(neighbours), room, 1.6), gap), room, 1);
  }
  return mapPlaces(places, ({ x, y }) => ({ x: x + width / 2, y: y + height / 2 }));
}

const mapPlaces = (places, move) => new Map([...places].map(([id, place]) => [id, move(place)]));
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
const centre = (places) => ({ x: mean(places.map(({ x }) => x)), y: mean(places.map(({ y }) => y)) });

/** Grid positions with y upwards; latitudes with north up, and the globe cut at the widest gap in longitude. */
function projected(switches) {
  const located = switches.filter((node) => "lat" in node);
  if (!located.length) {
    return new Map(switches.filter((node) => "x" in node).map(({ id, x, y }) => [id, { x, y: -y }]));
  }
  const longitudes = located.map((node) => node.lon).sort((a, b) => a - b);
  const gaps = longitudes.map((lon, index) => lon - (longitudes[index - 1] ?? longitudes.at(-1) - 360));
  const west = longitudes[gaps.indexOf(Math.max(...gaps))];
  const squeeze = Math.cos((mean(located.map((node) => node.lat)) * Math.PI) / 180);
  return new Map(located.map(({ id, lat, lon }) => [id, { x: ((lon - west + 360) % 360) * squeeze, y: -lat }]));
}

/** A switch with no position goes among its neighbours, or outwards from its only one, or else under the map. */
function besideNeighbours(given, neighbours) {
  const places = new Map(given);
  const { low, high } = bounds(given);
  const step = Math.max(high.x - low.x, high.y - low.y, 1e-6) / 14;
  const middle = centre([...given.values()]);
  let strays = 0;
  for (const id of new Set([...hopsFrom([...given.keys()], neighbours).keys(), ...neighbours.keys()])) {
    if (places.has(id)) continue;
    const near = [...neighbours.get(id)].map((other) => places.get(other)).filter(Boolean);
    if (!near.length) {
      places.set(id, { x: low.x + step * strays++, y: high.y + step });
      continue;
    }
    const { x, y } = centre(near);
    const angle = Math.atan2(y - middle.y, x - middle.x);
    const reach = near.length === 1 ? step : step / 2;
    places.set(id, { x: x + reach * Math.cos(angle), y: y + reach * Math.sin(angle) });
  }
  return places;
}

/** Stress minimisation: each pair in turn is moved towards its distance in hops, by ever smaller steps. */
function byDistance(neighbours) {
  const ids = [...neighbours.keys()];
  const hops = ids.map((id) => hopsFrom([id], neighbours)).map((from) => ids.map((id) => from.get(id)));
  const widest = Math.max(1, ...hops.map((row) => Math.max(...row.filter((hop) => hop !== undefined))));
  const points = ids.map((_, index) => ({ x: Math.cos(index * 2.4), y: Math.sin(index * 2.4) }));
  const rounds = ids.length > 200 ? 15 : 60;
  for (let round = 0; round < rounds; round++) {
    const pull = widest ** 2 * (0.02 / widest ** 2) ** (round / (rounds - 1));
    eachPair(points, (one, other, i, j) => {
      const wanted = hops[i][j] ?? widest / 2 + 1;
      space(one, other, wanted, Math.min(1, pull / wanted ** 2));
    });
  }
  return new Map(lyingFlat(points).map((point, index) => [ids[index], point]));
}

/** Turned so that the longest extent runs across the window. */
function lyingFlat(points) {
  const middle = centre(points);
  const centred = points.map(({ x, y }) => ({ x: x - middle.x, y: y - middle.y }));
  const angle = Math.atan2(mean(centred.map(({ x, y }) => 2 * x * y)), mean(centred.map(({ x, y }) => x * x - y * y)));
  const [cos, sin] = [Math.cos(angle / 2), Math.sin(angle / 2)];
  return centred.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }));
}

/** Nudge switches that would hide one another until they are about `gap` apart. */
function apart(places, gap) {
  const points = [...places.values()];
  for (let round = 0; round < 20; round++) {
    eachPair(points, (one, other, i, j) => {
      const squared = (one.x - other.x) ** 2 + (one.y - other.y) ** 2;
      if (squared === 0) [other.x, other.y] = [other.x + Math.cos(i + j), other.y + Math.sin(i + j)];
      if (squared < gap * gap) space(one, other, gap, 0.5);
    });
  }
  return places;
}

function eachPair(points, visit) {
  for (let i = 0; i < points.length; i++) {
    for (let j = i + 1; j < points.length; j++) visit(points[i], points[j], i, j);
  }
}

/** Move two points `part` of the way to being `wanted` apart. */
function space(one, other, wanted, part) {
  const [dx, dy] = [other.x - one.x, other.y - one.y];
  const distance = Math.sqrt(dx * dx + dy * dy) || 1e-9;
  const move = (part * (distance - wanted)) / distance / 2;
  one.x += dx * move;
  one.y += dy * move;
  other.x -= dx * move;
  other.y -= dy * move;
}

function bounds(places) {
  const [xs, ys] = ["x", "y"].map((axis) => [...places.values()].map((place) => place[axis]));
  return { low: { x: Math.min(...xs), y: Math.min(...ys) }, high: { x: Math.max(...xs), y: Math.max(...ys) } };
}

/** Centred on 0,0 and scaled to `room`, one axis by at most `stretch` times the other. */
function fit(places, room, stretch) {
  const { low, high } = bounds(places);
  const [across, down] = ["x", "y"].map((axis) => room[axis] / Math.max(high[axis] - low[axis], 1e-9));
  const scale = { x: Math.min(across, down * stretch), y: Math.min(down, across * stretch) };
  return mapPlaces(places, ({ x, y }) => ({
    x: (x - (low.x + high.x) / 2) * scale.x,
    y: (y - (low.y + high.y) / 2) * scale.y,
  }));
}
