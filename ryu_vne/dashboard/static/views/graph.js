// Traffic over the last minutes: what was measured beside what is reserved, and what meters dropped.

import { amount, measure, moment } from "../format.js";
import { Component } from "../vendor/preact.js";
import { html } from "./parts.js";

const MINUTE = 60_000;

/**
 * `samples` are `{time, ...}` in ms and Mbit/s, oldest first. `measured` and `dropped` list each graph's lines as
 * `{name, look, value}`, where `value(sample)` is null for a gap.
 */
export class TrafficGraphs extends Component {
  render({ samples, measured, dropped }, { pointer }) {
    if (!samples.length) return null;
    const end = samples.at(-1).time;
    const minutes = Math.max(1, Math.ceil((end - samples[0].time) / MINUTE));
    const across = ({ time }) => 1 + (time - end) / (minutes * MINUTE);
    const away = (sample) => Math.abs(across(sample) - (pointer ?? 1));
    const pointed = samples.reduce((nearest, sample) => (away(sample) < away(nearest) ? sample : nearest));
    const shared = { samples, across, pointed, minutes, isPointing: pointer != null };
    return html`<div
      class="graphs"
      onPointerMove=${(event) => this.#point(event)}
      onPointerDown=${(event) => this.#point(event)}
      onPointerLeave=${() => this.setState({ pointer: null })}
    >
      <${Graph} title="Traffic" lines=${measured} ...${shared} />
      <${Graph} title="Drops" lines=${dropped} ...${shared} />
      <p class="times">
        <span>${minutes} min ago</span>
        <span>Mbit/s${end - samples[0].time < MINUTE / 2 && "; fills as you watch"}</span>
        <span>${pointer == null ? "now" : moment(pointed.time)}</span>
      </p>
    </div>`;
  }

  #point({ currentTarget, clientX }) {
    const { left, width } = currentTarget.querySelector("svg").getBoundingClientRect();
    this.setState({ pointer: (clientX - left) / width });
  }
}

function Graph({ title, lines, samples, across, pointed, minutes, isPointing }) {
  const peaks = lines.map(({ value }) => Math.max(0, ...samples.map((sample) => value(sample) ?? 0)));
  const top = roundTop(Math.max(...peaks));
  const trace = ({ value }) =>
    samples
      .map((sample, index) => {
        if (value(sample) == null) return "";
        const point = `${across(sample).toFixed(4)} ${(1 - value(sample) / top).toFixed(4)}`;
        return index && value(samples[index - 1]) != null ? `L${point}` : `M${point}h0`;
      })
      .join("");
  const summary = lines.map(({ name }, index) => `${name} at most ${measure(peaks[index])}`).join(", ");
  return html`<figure class=${title.toLowerCase()} aria-label=${title}>
    <figcaption>
      ${lines.map(
        ({ name, look, value }) =>
          html`<span><i class="line ${look}" /><bdi>${name}</bdi> <b>${measure(value(pointed))}</b></span>`,
      )}
    </figcaption>
    <div class="scale" aria-hidden="true"><span>${amount(top)}</span><span>0</span></div>
    <svg viewBox="0 0 1 1" preserveAspectRatio="none" role="img" aria-label="Mbit/s in ${minutes} min: ${summary}">
      ${isPointing && html`<path class="pointer" d="M${across(pointed)} 0V1" />`}
      ${lines.map((line) => html`<path class=${line.look} d=${trace(line)} />`)}
    </svg>
  </figure>`;
}

/** A round figure a little above `peak`, so that no line lies on the frame. */
function roundTop(peak) {
  if (!peak) return 1;
  const power = 10 ** Math.floor(Math.log10(peak));
  return power * [1.2, 1.5, 2, 3, 4, 5, 6, 8, 10, 12].find((step) => step * power > 1.05 * peak);
}
