// All that the page reads from the controller. No answer here grows with the number of networks.

import { networkPath } from "./api.js";
import { sampleLinks, sampleWires } from "./history.js";
import { live } from "./live.js";
import { splitKey, state } from "./state.js";

export const PAGE_SIZE = 50;
const TROUBLES_SHOWN = 20;
const SLOWLY = { interval: 3000 };
// Only this cheap read is given up on soon: a list may be slow while the controller is well.
const HEARTBEAT = { ...SLOWLY, seconds: 5 };
// The controller is slowest while it repairs, which is when the state of links matters most.
const PROMPTLY = { rest: 1 };

/** The filters that find the networks in each condition. */
export const CONDITIONS = {
  active: { state: "active" },
  degraded: { state: "degraded", up: true },
  down: { up: false },
};

/** Without a token, the page still asks whether this controller is there, and leads. */
export function caller() {
  const { answer } = live(state.api.hasToken ? "v1/me" : "healthz", {}, HEARTBEAT);
  return state.api.hasToken ? answer : undefined;
}

/** True for the operator and the viewer. */
export const seesAll = () => caller().name === "operator";
export const mayChange = () => !caller().read_only;

export const topology = () => live("v1/topology").answer;
export const linkFigures = () => live("v1/links", { holders: 0 }, { ...PROMPTLY, onAnswer: sampleLinks }).answer?.links;
export const nodeFigures = () => live("v1/nodes", { holders: 0 }).answer?.nodes;
export const tenantMap = () => live("v1/map", {}, PROMPTLY).answer;
export const tenants = () => live("v1/tenants", {}, { interval: 30_000 }).answer?.tenants;
export const portsOn = (id) => live("v1/ports", { switch: id, holders: 0 }).answer?.ports;
export const portsFor = (tenant) => live("v1/ports", { tenant, holders: 0 }, SLOWLY).answer?.ports;

/** The first networks in a condition, their `total`, and the `counts` of all. */
const firstThatAre = (condition) => live("v1/overview", { ...CONDITIONS[condition], limit: TROUBLES_SHOWN }).answer;
export const networkCounts = () => firstThatAre("down")?.counts;

/** The first `networks` that are "down", or only "degraded", and their `total`. Not read while there are none. */
export function troubled(condition) {
  const { degraded = 0, down = 0 } = networkCounts() ?? {};
  const some = condition === "down" ? down > 0 : degraded > down;
  return (some && firstThatAre(condition)) || { networks: [], total: 0 };
}

export function networkAt(key) {
  const { tenant, name } = splitKey(key);
  return live(networkPath(name), { tenant }, { onAnswer: sampleWires });
}

// Each of the following gives `{page: {items, next, total}}`, where `next` is the cursor of the page after it.

const paged = ({ answer, refusal }, toPage) => ({ page: answer && toPage(answer), refusal });

export function networksPage(filters, after) {
  const reading = live("v1/overview", { ...filters, after, limit: PAGE_SIZE });
  return paged(reading, ({ networks, next, total }) => ({ items: networks, next, total }));
}

/** The newest first. */
export function eventsPage(filters, before) {
  // The one too many tells that there are older ones.
  return paged(live("v1/events", { ...filters, before, limit: PAGE_SIZE + 1 }), ({ events }) => {
    const items = events.slice(-PAGE_SIZE).reverse();
    return { items, next: events.length > PAGE_SIZE ? items.at(-1).id : undefined };
  });
}

/** `list` is "links" or "nodes". */
export function holdersPage(list, id, sort, skip = 0) {
  return paged(live(`v1/${list}`, { id, sort, holders: PAGE_SIZE, skip }), ({ [list]: [entry] }) => {
    const total = entry?.holder_count ?? 0;
    return { items: entry?.reservations ?? [], total, next: skip + PAGE_SIZE < total ? skip + PAGE_SIZE : undefined };
  });
}
