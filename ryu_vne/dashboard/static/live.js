// Answers kept current for as long as a view shows them. What no view reads is not fetched.

import { ApiError, urlOf } from "./api.js";
import { Poller } from "./poller.js";
import { state, update } from "./state.js";

// A slow controller is asked less often.
const PACE = { interval: 1000, rest: 10, longestRest: 3000 };

const readings = new Map();
let read = new Set();

/**
 * For use while rendering: `{answer}`, or `{refusal}` if the controller has no such thing to give, or `{}` at first.
 * The page is rendered again whenever that changes. With `onAnswer`, which gets every answer, it is after each.
 */
export function live(path, query = {}, { onAnswer, ...pace } = {}) {
  const url = urlOf(path, query);
  if (!readings.has(url)) readings.set(url, new Reading(url, pace, onAnswer));
  read.add(url);
  return readings.get(url).latest;
}

export function keepingOnlyWhatIsRead(renderPage) {
  read = new Set();
  renderPage();
  for (const url of readings.keys()) if (!read.has(url)) forget(url);
}

export function forgetReadings() {
  for (const url of readings.keys()) forget(url);
}

/** Catch up with a change that this page made. */
export function refresh() {
  for (const reading of readings.values()) reading.poller.wake();
}

function forget(url) {
  readings.get(url).poller.stop();
  readings.delete(url);
}

const isRefusal = ({ status }) => [403, 404, 422].includes(status);

class Reading {
  latest = {};
  fault = null;
  #text = "";
  #onAnswer;

  constructor(url, { seconds, ...pace }, onAnswer) {
    this.#onAnswer = onAnswer;
    const { api } = state;
    const report = (...outcome) => this.#take(...outcome);
    this.poller = new Poller(() => api.get(url, {}, seconds), { ...PACE, ...pace, report });
  }

  #take(error, answer) {
    if (error && !(error instanceof ApiError)) reportError(error);
    this.fault = error && !isRefusal(error) ? error : null;
    const latest = error ? { refusal: error.message } : { answer };
    const text = JSON.stringify(latest);
    const isNews = !this.fault && text !== this.#text;
    if (isNews) [this.latest, this.#text] = [latest, text];
    const fault = [...readings.values()].find((reading) => reading.fault)?.fault ?? null;
    if (!error) this.#onAnswer?.(answer);
    if (isNews || this.#onAnswer || fault !== state.fault) update({ fault });
  }
}

document.addEventListener("visibilitychange", refresh);
