// Signing in and out, and the polling that goes on in between.

import { Api, ApiError, SLOW_SECONDS } from "./api.js";
import { NetworkFeed } from "./feed.js";
import { Poller } from "./poller.js";
import { isOperator, reset, selection, state, update } from "./state.js";
import { forgetToken, storeToken } from "./token.js";

let pollers = [];
const faults = new Map();

export function signIn(typed) {
  const token = typed.trim();
  if (!/^[\x20-\x7e]+$/.test(token)) return waitForToken("a token is made of plain ASCII characters");
  storeToken(token);
  const api = begin(new Api(token), { signingIn: true });
  const learnWho = async () => {
    const first = !state.me;
    update({ me: await api.get("v1/me") });
    if (first) watch(api);
  };
  poll(learnWho, { interval: 3000 });
}

/** Sign out. Even so the page tells whether this controller is there, and leads. */
export function waitForToken(refusal = null) {
  forgetToken();
  const api = begin(new Api(), { refusal });
  poll(() => api.get("healthz"), { interval: 3000 });
}

/** Catch up with a change that this page made. */
export function refresh() {
  for (const poller of pollers) poller.wake();
}

function begin(api, fields) {
  for (const poller of pollers) poller.stop();
  state.api?.close();
  pollers = [];
  faults.clear();
  reset({ api, ...fields });
  return api;
}

function watch(api) {
  const dependants = isOperator() ? watchSubstrate(api) : [];
  const feed = new NetworkFeed(api, () => dependants.forEach((poller) => poller.wake()));
  poll(() => feed.advance(), { interval: 500 });
  const ports = async () =>
    selection().kind === "switch" && keep("ports", (await api.get("v1/ports", null, SLOW_SECONDS)).ports);
  poll(ports, { interval: 500, rest: 20, longestRest: 15_000 });
}

function watchSubstrate(api) {
  // The topology is small and tells of failures. The links list every reservation, so they grow with the networks.
  const topology = async () => keep("topology", await api.get("v1/topology"));
  const links = async () => keep("links", (await api.get("v1/links", null, SLOW_SECONDS)).links);
  return [
    poll(topology, { interval: 1000, rest: 10, longestRest: 1000 }),
    poll(links, { interval: 1000, rest: 20, longestRest: 15_000 }),
  ];
}

function keep(field, value) {
  if (JSON.stringify(value) !== JSON.stringify(state[field])) update({ [field]: value });
}

function poll(task, pace) {
  const poller = new Poller(task, { ...pace, report: (error) => report(poller, error) });
  pollers.push(poller);
  return poller;
}

function report(poller, error) {
  if (error?.status === 401) return waitForToken(error.message);
  if (error && !(error instanceof ApiError)) reportError(error);
  if (error) faults.set(poller, error);
  else faults.delete(poller);
  const [fault = null] = faults.values();
  if (fault !== state.fault) update({ fault });
}

document.addEventListener("visibilitychange", refresh);
