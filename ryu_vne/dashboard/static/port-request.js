// The request that joins access ports, each with the same rate.

// `onSwitch` narrows the list of ports to choose from.
export const BLANK_FORM = {
  name: "",
  ports: [],
  rate: "",
  unit: "Mbit/s",
  lease: "",
  isProtected: false,
  onSwitch: "",
};

export function defaultName(ports) {
  const names = ports.length > 3 ? [ports[0].name, `and-${ports.length - 1}-more`] : ports.map((port) => port.name);
  return names.join("-").replaceAll("/", "-");
}

/** Two ports get one wire. More get a LAN round a hub, as `ryu-vne connect` makes it. */
export function portRequest({ name, ports, rate, unit, lease, isProtected }) {
  const ids = ports.map((port) => port.name);
  let hub = "hub";
  while (ids.includes(hub)) hub += "_";
  const bandwidth = unit === "Mbit/s" ? Number(rate) : `${Number(rate)} ${unit}`;
  const isLan = ports.length > 2;
  const hosts = ports.map(({ name: id, whole }) => ({ id, port: id, ...(whole && { untagged: true }) }));
  const pairs = isLan ? ids.map((id) => [id, hub]) : ids.length === 2 ? [ids] : [];
  return {
    name: name.trim() || defaultName(ports),
    ...(lease.trim() && { duration: lease.trim() }),
    ...(isProtected && { protected: true }),
    nodes: isLan ? [...hosts, { id: hub, kind: "switch" }] : hosts,
    links: pairs.map(([source, target]) => ({ source, target, bandwidth })),
  };
}
