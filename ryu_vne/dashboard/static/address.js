// What is picked, and how the lists are filtered. It lives in the address, so it can be shared, and Back works.

import { urlOf } from "./api.js";
import { state, update } from "./state.js";

/** At most one of these is in the address: it names what the panel shows. */
const PICKS = ["link", "switch", "network", "change", "new"];
const NOTHING_PICKED = Object.fromEntries([...PICKS, "wire"].map((key) => [key, null]));

const read = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

/** The present address with `changes`; a key that is null or empty is left out. */
export function addressWith(changes) {
  const query = urlOf("", { ...state.address, ...changes });
  return location.pathname + query.replace("?", "#").replaceAll("%2F", "/");
}

/** With `replace`, Back skips the address that is left. */
export function go(changes, { replace = false } = {}) {
  const [address, steps] = [addressWith(changes), history.state?.steps ?? 0];
  if (replace || address === addressWith({})) history.replaceState({ steps }, "", address);
  else history.pushState({ steps: steps + 1 }, "", address);
  followAddress();
}

export const followAddress = () => update({ address: read() });

export const picking = (kind, id) => ({ ...NOTHING_PICKED, [kind]: id });
export const select = (kind, id, options) => go(picking(kind, id), options);
export const deselect = (options) => go(NOTHING_PICKED, options);

/** Never leaves the page, even if it was opened at this address. */
export const goBack = () => (history.state?.steps ? history.back() : deselect());

/** `{kind, id}`, or `{}` when nothing is picked. */
export function selection() {
  const kind = PICKS.find((each) => state.address[each]);
  return kind ? { kind, id: state.address[kind] } : {};
}

/** The index of the one virtual link that is picked, or null. The address counts from 1. */
export const pickedWire = () => (state.address.wire ? Number(state.address.wire) - 1 : null);
export const pickWire = (index) => go({ wire: index === null ? null : index + 1 });
