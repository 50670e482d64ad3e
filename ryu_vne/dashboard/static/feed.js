// Keeps the networks current by following the event log: only those that an event names are read again.

import { networkPath, SLOW_SECONDS } from "./api.js";
import { networkKey, selection, state, update } from "./state.js";

const EVENTS_KEPT = 100;
const EVENTS_A_CALL = 1000;
// With more changed networks than this, one list is cheaper than a call for each.
const READS_A_ROUND = 20;
const LIST_REST = 20;
const LIST_EVERY_MS = 120_000;
const TRAFFIC_EVERY_MS = 1000;

export class NetworkFeed {
  #api;
  #onNews;
  #lastEvent = 0;
  #changed = new Map();
  #listDueAt = 0;
  #listAllowedAt = 0;
  #trafficDueAt = 0;

  constructor(api, onNews) {
    this.#api = api;
    this.#onNews = onNews;
  }

  async advance() {
    try {
      if (performance.now() >= this.#listDueAt) return await this.#readAll();
      await this.#readEvents();
      const behind = this.#changed.size > READS_A_ROUND;
      await (behind && performance.now() >= this.#listAllowedAt ? this.#readAll() : this.#readChanged());
    } catch (error) {
      // The controller that answers next may have another log.
      this.#listDueAt = 0;
      throw error;
    }
  }

  async #readAll() {
    const started = performance.now();
    // Events first: whatever changes while the list is made comes after them.
    const { events } = await this.#api.get("v1/events", { limit: EVENTS_KEPT });
    const { networks } = await this.#api.get("v1/networks", null, SLOW_SECONDS);
    const ended = performance.now();
    this.#lastEvent = events.at(-1)?.id ?? 0;
    this.#changed.clear();
    this.#listDueAt = ended + LIST_EVERY_MS;
    this.#listAllowedAt = ended + LIST_REST * (ended - started);
    update({ events, networks: new Map(networks.map((each) => [networkKey(each.tenant, each.name), each])) });
  }

  async #readEvents() {
    const { events } = await this.#api.get("v1/events", { after: this.#lastEvent, limit: EVENTS_A_CALL });
    if (!events.length) return;
    this.#lastEvent = events.at(-1).id;
    for (const { tenant, network, kind } of events) {
      if (network && kind !== "rejected") this.#changed.set(networkKey(tenant, network), { tenant, name: network });
    }
    update({ events: [...state.events, ...events].slice(-EVENTS_KEPT) });
    this.#onNews();
  }

  async #readChanged() {
    const wanted = new Map([...[...this.#changed].slice(0, READS_A_ROUND), ...this.#dueForTraffic()]);
    if (!wanted.size) return;
    const answers = await Promise.all([...wanted].map(async ([key, network]) => [key, await this.#read(network)]));
    const networks = new Map(state.networks);
    for (const [key, network] of answers) {
      this.#changed.delete(key);
      if (network) networks.set(key, network);
      else networks.delete(key);
    }
    update({ networks });
  }

  /** Traffic makes no events, so the network in the panel is read again by the clock. */
  #dueForTraffic() {
    const { kind, id } = selection();
    if (kind !== "network" || !state.networks.has(id) || performance.now() < this.#trafficDueAt) return [];
    this.#trafficDueAt = performance.now() + TRAFFIC_EVERY_MS;
    return [[id, state.networks.get(id)]];
  }

  async #read({ tenant, name }) {
    try {
      return await this.#api.get(networkPath(name), { tenant });
    } catch (error) {
      if (error.status === 404) return null;
      throw error;
    }
  }
}
