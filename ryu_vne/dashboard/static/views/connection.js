// Whether what the page shows is current, and if not, why.

import { sentence } from "../format.js";
import { state } from "../state.js";
import { html, Notice } from "./parts.js";

export function Status() {
  return html`<span class="status ${state.fault ? "bad" : "good"}">${state.fault ? "Out of date" : "Live"}</span>`;
}

export function FaultNotice() {
  const { fault, me } = state;
  if (!fault) return null;
  const leader = fault.problem?.leader;
  const unreachable = fault.status === 0;
  const title = leader
    ? "This controller is a standby"
    : `The controller ${unreachable ? "cannot be reached" : "is not serving"}`;
  // The token is not passed on: the leader's address is only this controller's word.
  const where = /^https?:\/\//i.test(leader) ? html`<a href=${leader}>${leader}</a>` : leader;
  return html`<${Notice} tone=${unreachable ? "bad" : "warn"} title=${title}>
    <p>${leader ? html`The leader is ${where}.` : sentence(fault.message)}</p>
    <p class="hint">${me && "This is the last known state. "}Trying again every second.</p>
  <//>`;
}
