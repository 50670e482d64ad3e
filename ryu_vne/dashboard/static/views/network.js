// One network: where its nodes are, the paths of its links, and changing or deleting it.

import { networkPath } from "../api.js";
import { openDraft } from "../draft.js";
import { amount, count, measure, moment, rate, sentence } from "../format.js";
import { refresh } from "../session.js";
import { deselect, isOperator, state, update } from "../state.js";
import { routes } from "../substrate.js";
import { Component, createRef } from "../vendor/preact.js";
import { Detail, Facts, html, Notice, Ref, Table } from "./parts.js";

export function NetworkDetail({ id }) {
  const network = state.networks?.get(id);
  if (!network) {
    return html`<${Detail} kind="Network" title=${id}>
      <p class="empty">${state.networks ? "It has been deleted, or its lease has ended." : "Loading…"}</p>
    <//>`;
  }
  return html`<${Detail} kind="Network" title=${network.name} state=${network.state}>
    ${network.reason && html`<${Notice} tone="bad" title="Degraded"><p>${sentence(network.reason)}</p><//>`}
    <${Placement} network=${network} />
    <div class="actions pinned">
      <button onClick=${() => openDraft(network)}>Change…</button>
      <${Deletion} id=${id} network=${network} />
    </div>
  <//>`;
}

/** Also for a preview, which has no age and whose endpoints are not yet its own. */
export function Placement({ network }) {
  const planned = network.state === "planned";
  const [nodes, wires] = [Object.entries(network.nodes), network.links.length];
  const addresses = Object.entries(network.addresses ?? {});
  const nodeRow = ([node, host]) =>
    html`<tr>
      <td>${node}</td>
      <td><${Ref} kind="switch" id=${host} /></td>
      <td class="number">${amount(network.cpu[node])}</td>
    </tr>`;
  return html`<${Facts}
      rows=${[
        ["Tenant", isOperator() && !planned && network.tenant],
        ["Created", !planned && moment(network.created)],
        ["Lease ends", network.expires && moment(network.expires)],
        ["LAN", network.lan && `one Ethernet; each link books ${rate(network.broadcast)} more, for broadcast`],
        ["Protection", network.protected && "a backup path for each link"],
        ["Cost", `${amount(network.cost)}, for a revenue of ${amount(network.revenue)} (${network.algorithm})`],
      ]}
    />
    <h3>Nodes</h3>
    <${Table} label="Nodes" columns=${["Node", "Switch", ">CPU"]} items=${nodes} row=${nodeRow} />
    ${wires > 0 && html`<h3>Links ${wires > 1 && html`<small>pick one to see it alone</small>`}</h3>`}
    ${network.links.map((wire, index) => html`<${Wire} wire=${wire} index=${index} planned=${planned} />`)}
    ${
      addresses.length > 0 &&
      html`<h3>Learned addresses</h3>
        <${Table} label="Learned addresses" columns=${["MAC", "Node"]} items=${addresses} row=${addressRow} />`
    }`;
}

const addressRow = ([address, node]) => html`<tr><td>${address}</td><td>${node}</td></tr>`;

function Wire({ wire, index, planned }) {
  const [alone, ends] = [state.wire === index, [wire.source, wire.target]];
  const hops = ({ nodes, links }) =>
    nodes.map((node, hop) => [node, hop < links.length && html` <${Ref} kind="link" id=${links[hop]}>→<//> `]);
  const endRow = (node, end) => {
    const { measured, dropped, dropped_packets: packets } = wire.traffic?.[end] ?? {};
    return html`<tr>
      <td>${node} <span class="hint">${attachment(wire.endpoints.find((each) => each.node === node))}</span></td>
      <td class="number">${measure(measured)}</td>
      <td class="number ${dropped ? "bad" : ""}" title=${packets && `${count(packets, "packet")} in all`}>
        ${measure(dropped)}
      </td>
    </tr>`;
  };
  return html`<article class="wire ${alone ? "alone" : ""}">
    <button class="heading" aria-pressed=${alone} onClick=${() => update({ wire: alone ? null : index })}>
      <b><bdi>${wire.source}</bdi> – <bdi>${wire.target}</bdi></b> <span>${rate(wire.bandwidth)}</span>
    </button>
    ${!wire.paths.length && html`<p class="bad">✕ Suspended: it has no path.</p>`}
    ${routes(wire).map(
      (route) => html`<p><span class="hint">${routeKind(route)}</span> ${hops(route)}</p>`,
    )}
    ${
      !planned &&
      html`<${Table} columns=${["Endpoint", ">Sent Mbit/s", ">Dropped"]} items=${ends} row=${endRow} />`
    }
  </article>`;
}

const routeKind = ({ backup, links }) => (backup ? "Backup" : links.length ? "Path" : "Within");

function attachment(endpoint) {
  if (!endpoint) return "only forwards";
  return `port ${endpoint.port}, ${endpoint.vlan === null ? "untagged" : `VLAN ${endpoint.vlan}`}`;
}

class Deletion extends Component {
  #dialog = createRef();

  async #delete() {
    const { id, network } = this.props;
    const { api } = state;
    this.setState({ busy: true, error: null });
    try {
      await api.call("DELETE", networkPath(network.name), { query: { tenant: network.tenant } });
    } catch (error) {
      if (error.status !== 404) return this.setState({ busy: false, error });
    }
    if (api.closed) return;
    deselect();
    update({ networks: new Map([...state.networks].filter(([key]) => key !== id)) });
    refresh();
  }

  render({ id, network }, { busy, error }) {
    return html`<button class="danger" onClick=${() => this.#dialog.current.showModal()}>Delete…</button>
      <dialog ref=${this.#dialog} aria-label="Delete network" onClose=${() => this.setState({ error: null })}>
        <h2>Delete <bdi>${isOperator() ? id : network.name}</bdi>?</h2>
        <p>Its traffic stops at once, and its CPU and bandwidth are released. This cannot be undone.</p>
        ${
          error &&
          html`<${Notice} tone="bad" title="The deletion was not confirmed"><p>${sentence(error.message)}</p><//>`
        }
        <div class="actions">
          <button autofocus onClick=${() => this.#dialog.current.close()}>Keep it</button>
          <button class="danger primary" disabled=${busy} onClick=${() => this.#delete()}>Delete</button>
        </div>
      </dialog>`;
  }
}
