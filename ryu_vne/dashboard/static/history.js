// The last minutes of traffic. The controller knows only the present rates, so the page keeps what it has read.

const KEPT_MS = 5 * 60_000;
// After so long without an answer, a line is broken rather than drawn across the gap.
const GAP_MS = 10_000;

const series = new Map();

const linkKey = (id) => JSON.stringify([id]);
const wireKey = ({ tenant, name, created, links }, index) =>
  JSON.stringify([tenant, name, created, index, links[index].source, links[index].target]);

/** `{time, reserved, measured, dropped}`, oldest first. A gap has only a `time`. */
export const linkSamples = (id) => series.get(linkKey(id)) ?? [];

/** `{time, reserved, traffic}`, where `traffic` has the source's figures and then the target's. */
export const wireSamples = (network, index) => series.get(wireKey(network, index)) ?? [];

export function sampleLinks({ links }) {
  record(links.map(({ id, reserved, measured, dropped }) => [linkKey(id), { reserved, measured, dropped }]));
}

export function sampleWires(network) {
  record(
    network.links.map((wire, index) => [wireKey(network, index), { reserved: wire.bandwidth, traffic: wire.traffic }]),
  );
}

export const forgetSamples = () => series.clear();

function record(entries) {
  const time = Date.now();
  for (const [key, figures] of entries) {
    if (!series.has(key)) series.set(key, []);
    const samples = series.get(key);
    if (time - samples.at(-1)?.time > GAP_MS) samples.push({ time: time - 1 });
    samples.push({ time, ...figures });
  }
  for (const [key, samples] of series) {
    while (samples[0]?.time < time - KEPT_MS) samples.shift();
    if (!samples.length) series.delete(key);
  }
}
