// A link that ran straight through another switch would seem to end there, so it bows round it.

const CLEARANCE = 15;
const BENDS = [0, 24, -24, 48, -48, 72, -72, 100, -100];
// Past this many links for each switch, some always run through one, and bowing only adds to the tangle.
const SPARSE = 2.5;

/** A Map from a link's id to how far its Bézier control point lies off the straight line. */
export function bends(links, places) {
  if (links.length > SPARSE * places.size) return new Map();
  const pairOf = ({ source, target }) => JSON.stringify([source, target].sort());
  // Cytoscape.js fans parallel links out by itself.
  const single = [...Map.groupBy(links, pairOf).values()].filter((bundle) => bundle.length === 1).flat();
  const all = [...places.values()];
  const found = single.map(({ id, source, target }) => [id, leastBend(places.get(source), places.get(target), all)]);
  return new Map(found.filter(([, bend]) => bend));
}

function leastBend(from, to, all) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  const passed = [];
  for (const { x, y } of all) {
    const along = ((x - from.x) * dx + (y - from.y) * dy) / length ** 2;
    const aside = ((y - from.y) * dx - (x - from.x) * dy) / length;
    if (along > 0.01 && along < 0.99) passed.push({ along, aside });
  }
  const clearance = (bend) =>
    Math.min(CLEARANCE, ...passed.map(({ along, aside }) => Math.abs(aside - 2 * along * (1 - along) * bend)));
  const gentle = BENDS.filter((bend) => Math.abs(bend) < length / 2);
  return gentle.reduce((best, bend) => (clearance(bend) > clearance(best) + 2 ? bend : best), 0);
}
