/** A Map from each switch's id to the Set of its neighbours' ids. */
export function neighbourhoods(switches, links) {
  const neighbours = new Map(switches.map(({ id }) => [id, new Set()]));
  for (const { source, target } of links) {
    neighbours.get(source).add(target);
    neighbours.get(target).add(source);
  }
  return neighbours;
}

/** A Map from id to hops from the nearest of `starts`, nearest first, passing only switches that are `allowed`. */
export function hopsFrom(starts, neighbours, allowed = () => true) {
  const hops = new Map(starts.map((id) => [id, 0]));
  for (const [id, distance] of hops) {
    for (const next of neighbours.get(id)) if (!hops.has(next) && allowed(next)) hops.set(next, distance + 1);
  }
  return hops;
}
