// Trees and Clos fabrics, drawn in rows: the switches that host at the bottom, each pod kept together.

import { hopsFrom } from "./graph.js";

const POD_GAP = 0.6;

/** Places, or null unless every link joins one row to the next. */
export function tiered(switches, neighbours) {
  const hosting = switches.filter((node) => node.hosts).map((node) => node.id);
  const tier = hopsFrom(hosting, neighbours);
  const top = Math.max(...tier.values());
  const layered = [...tier].every(([id, row]) => [...neighbours.get(id)].every((next) => tier.get(next) !== row));
  if (!layered || top < 1 || hosting.length < 3) return null;
  const ids = switches.map((node) => node.id);
  // A switch with no way to any host waits in the top row.
  const rowOf = (id) => tier.get(id) ?? top;
  const pods = [];
  for (let row = top - 1; row >= 1; row--) pods.push(groups(ids, neighbours, (id) => rowOf(id) <= row));
  const byPod = (one, other) => pods.map((pod) => pod.get(one) - pod.get(other)).find(Boolean) ?? 0;
  const places = new Map();
  for (let row = 0; row <= top; row++) {
    const members = ids.filter((id) => rowOf(id) === row).sort(byPod);
    let end = 0;
    const offsets = members.map((id, index) => (end += index && byPod(members[index - 1], id) ? 1 + POD_GAP : 1));
    members.forEach((id, index) => places.set(id, { x: (offsets[index] - 0.5) / end, y: -row }));
  }
  return places;
}

/** Numbers the connected parts of the switches that are `inside`. */
function groups(ids, neighbours, inside) {
  const group = new Map();
  ids.forEach((id, number) => {
    if (!inside(id) || group.has(id)) return;
    for (const member of hopsFrom([id], neighbours, inside).keys()) group.set(member, number);
  });
  return group;
}
