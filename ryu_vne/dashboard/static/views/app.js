// The page's frame: the sign-in form, or the header, the map and the panels.

import { select, selection } from "../address.js";
import { sentence } from "../format.js";
import { caller, mayChange } from "../readings.js";
import { signIn, signOut } from "../session.js";
import { state } from "../state.js";
import { Attention } from "./attention.js";
import { FaultNotice, Status } from "./connection.js";
import { Events } from "./events.js";
import { Figures } from "./figures.js";
import { LinkDetail } from "./link.js";
import { Lists } from "./lists.js";
import { MapPane } from "./map-pane.js";
import { NetworkDetail } from "./network.js";
import { Detail, html, Notice } from "./parts.js";
import { ChangeForm, NewForm } from "./request.js";
import { SwitchDetail } from "./switch.js";

const DETAILS = { link: LinkDetail, switch: SwitchDetail, network: NetworkDetail };
const FORMS = { new: NewForm, change: ChangeForm };

const Brand = () => html`<h1><img src="dashboard/icon.svg" alt="" />ryu-vne</h1>`;

const ReadOnly = () =>
  html`<${Detail} kind="Request" title="Read only"><p class="empty">The viewer's token changes nothing.</p><//>`;

export function App() {
  if (!caller()) return html`<${SignIn} />`;
  const { kind, id } = selection();
  const Panel = DETAILS[kind] ?? (mayChange() ? FORMS[kind] : ReadOnly);
  // The lists stay in place under a detail, so they keep their scroll.
  return html`<div class="page ${state.fault ? "stale" : ""}">
    <header class="top">
      <${Brand} />
      <${Figures} />
      <${Status} />
      <span class="who">${mayChange() ? caller().name : "viewer"}</span>
      <button onClick=${signOut}>Sign out</button>
      ${mayChange() && html`<button class="primary" onClick=${() => select("new", "ports")}>New network</button>`}
    </header>
    <${MapPane} />
    <aside class="panel">
      <${Lists} covered=${Boolean(kind)} />
      ${kind && html`<${Panel} key=${kind === "new" ? kind : `${kind}:${id}`} id=${id} />`}
    </aside>
    <div class="activity"><${Attention} /><${Events} /></div>
  </div>`;
}

function SignIn() {
  const submit = (event) => {
    event.preventDefault();
    signIn(event.target.querySelector("input").value);
  };
  return html`<form class="sign-in" onSubmit=${submit}>
    <${Brand} />
    <label>Token<input type="password" autocomplete="off" required autofocus /></label>
    <p class="hint">The operator's token, a tenant's or the viewer's. It is kept in this tab only.</p>
    <button class="primary">${state.api.hasToken ? "Signing in…" : "Sign in"}</button>
    ${state.refusal && html`<${Notice} tone="bad" title="Wrong token"><p>${sentence(state.refusal)}</p><//>`}
    <${FaultNotice} />
  </form>`;
}
