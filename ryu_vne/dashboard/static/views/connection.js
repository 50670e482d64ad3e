// Whether what the page shows is current, and if not, why.

import { sentence } from "../format.js";
import { caller } from "../readings.js";
import { state } from "../state.js";
import { html, Notice } from "./parts.js";

export function Status() {
  return html`<span class="status ${state.fault ? "bad" : "good"}">${state.fault ? "Out of date" : "Live"}</span>`;
}

export function FaultNotice() {
  const { fault } = state;
  if (!fault) return null;
  const leader = fault.problem?.leader;
  const unreachable = fault.status === 0;
  const trouble = { 0: "cannot be reached", 429: "is busy" }[fault.status] ?? "is not serving";
  const title = leader ? "This controller is a standby" : `The controller ${trouble}`;
  // The token is not passed on: the leader's address is only this controller's word.
  const where = /^https?:\/\//i.test(leader) ? html`<a href=${leader}>${leader}</a>` : leader;
  return html`<${Notice} tone=${unreachable ? "bad" : "warn"} title=${title}>
    <p>${leader ? html`The leader is ${where}.` : sentence(fault.message)}</p>
    <p class="hint">${caller() && "This is the last known state. "}The page keeps trying.</p>
  <//>`;
}
