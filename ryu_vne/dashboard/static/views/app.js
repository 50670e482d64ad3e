// The page's frame: the sign-in form, or the header, the map and the panels.

import { openDraft } from "../draft.js";
import { amount, count, percent, sentence, sum } from "../format.js";
import { signIn, waitForToken } from "../session.js";
import { isOperator, selection, state } from "../state.js";
import { hasFailed, substrate } from "../substrate.js";
import { Attention, Events } from "./activity.js";
import { FaultNotice, Status } from "./connection.js";
import { LinkDetail, SwitchDetail } from "./equipment.js";
import { Lists } from "./lists.js";
import { MapPane } from "./map-pane.js";
import { NetworkDetail } from "./network.js";
import { html, Notice } from "./parts.js";
import { DraftForm } from "./request.js";

const DETAILS = { link: LinkDetail, switch: SwitchDetail, network: NetworkDetail, draft: DraftForm };

const Brand = () => html`<h1><img src="dashboard/icon.svg" alt="" />ryu-vne</h1>`;

export function App() {
  if (!state.me) return html`<${SignIn} />`;
  const { kind, id } = selection();
  // The lists stay in place under a detail, so they keep their scroll.
  return html`<div class="page ${state.fault ? "stale" : ""}">
    <header class="top">
      <${Brand} />
      <ul class="figures">${(isOperator() ? totals() : usage()).map((figure) => html`<li>${figure}</li>`)}</ul>
      <${Status} />
      <span class="who">${state.me.name}</span>
      <button onClick=${() => waitForToken()}>Sign out</button>
      <button class="primary" onClick=${() => openDraft()}>New network</button>
    </header>
    <${MapPane} />
    <aside class="panel">
      <${Lists} covered=${Boolean(kind)} />
      ${kind && html`<${DETAILS[kind]} key=${`${kind}:${id}`} id=${id} />`}
    </aside>
    <div class="activity"><${Attention} /><${Events} /></div>
  </div>`;
}

function totals() {
  const { switches, links } = substrate();
  const tally = (items, one, many) => {
    const down = [...items.values()].filter(hasFailed).length;
    return html`${count(items.size, one, many)}${down > 0 && html` <b class="bad">${amount(down)} down</b>`}`;
  };
  const [reserved, capacity] = ["reserved", "capacity"].map((field) => sum((state.links ?? []).map((l) => l[field])));
  return [
    tally(switches, "switch", "switches"),
    tally(links, "link"),
    ...(state.networks ? [count(state.networks.size, "network")] : []),
    ...(capacity ? [`${percent(reserved / capacity)} of bandwidth reserved`] : []),
  ];
}

function usage() {
  const { usage: used, quota } = state.me;
  const against = (field, show) =>
    quota[field] === null ? show(used[field]) : `${amount(used[field])} of ${show(quota[field])}`;
  return [
    against("networks", (number) => count(number, "network")),
    against("cpu", (number) => `${amount(number)} CPU`),
    against("bandwidth", (number) => `${amount(number)} Mbit/s`),
    used.backup > 0 && `${amount(used.backup)} Mbit/s more for backups`,
    quota.links !== null && against("links", (number) => count(number, "link")),
    quota.ports !== null && against("ports", (number) => count(number, "whole port")),
  ].filter(Boolean);
}

function SignIn() {
  const submit = (event) => {
    event.preventDefault();
    signIn(event.target.querySelector("input").value);
  };
  return html`<form class="sign-in" onSubmit=${submit}>
    <${Brand} />
    <label>Token<input type="password" autocomplete="off" required autofocus /></label>
    <p class="hint">The operator's token, or a tenant's. It is kept in this tab only.</p>
    <button class="primary">${state.signingIn ? "Signing in…" : "Sign in"}</button>
    ${state.refusal && html`<${Notice} tone="bad" title="Wrong token"><p>${sentence(state.refusal)}</p><//>`}
    <${FaultNotice} />
  </form>`;
}
