// One link: how full it is, its traffic, and who holds it.

import { go } from "../address.js";
import { amount, measure, rate } from "../format.js";
import { linkSamples } from "../history.js";
import { seesAll } from "../readings.js";
import { state } from "../state.js";
import { substrate } from "../substrate.js";
import { Draining } from "./drain.js";
import { Explanation, Gauge, Gone, Holders, OwnNetworks } from "./equipment.js";
import { TrafficGraphs } from "./graph.js";
import { Badge, Choice, Detail, Facts, html, NetworkRef, Ref } from "./parts.js";

const ORDERS = [
  ["bandwidth", "most reserved"],
  ["measured", "most measured"],
  ["dropped", "most dropped"],
];

const line = (name, look) => ({ name, look, value: (sample) => sample[look] });

export function LinkDetail({ id }) {
  const link = substrate().links.get(id);
  if (!link) return html`<${Gone} kind="Link" id=${id} />`;
  const end = (name, port) => html`<${Ref} kind="switch" id=${name} />${port && ` port ${port}`}`;
  return html`<${Detail} kind="Link" title=${id} state=${link.state}>
    <${Explanation} word=${link.drained ? "drained" : link.state} />
    <${Gauge} reserved=${link.reserved} capacity=${link.capacity} headroom=${link.headroom} show=${rate} />
    <${Facts}
      rows=${[
        ["From", end(link.source, link.source_port)],
        ["To", end(link.target, link.target_port)],
        ["Delay", link.delay > 0 && `${amount(link.delay)} ms`],
        ["You hold", !seesAll() && rate(link.reserved)],
      ]}
    />
    ${seesAll() ? html`<${Use} id=${id} />` : html`<${OwnNetworks} filters=${{ link: id }} />`}
    <${Draining} kind="link" id=${id} drained=${link.drained} />
  <//>`;
}

function Use({ id }) {
  const [sort] = ORDERS.find(([by]) => by === state.address.sort) ?? ORDERS[0];
  const reorder = (by) => go({ sort: by }, { replace: true });
  return html`<h3>Traffic <small>in the busier direction</small></h3>
    <${TrafficGraphs}
      samples=${linkSamples(id)}
      measured=${[line("Reserved", "reserved"), line("Measured", "measured")]}
      dropped=${[line("Dropped by meters", "dropped")]}
    />
    <div class="actions">
      <h3 class="grow">Held by <small>in Mbit/s</small></h3>
      <${Choice} label="Order of holders" value=${sort} options=${ORDERS} onPick=${reorder} />
    </div>
    <${Holders}
      list="links"
      id=${id}
      sort=${sort}
      label="Holders"
      columns=${["Network", ">Reserved", ">Measured", ">Dropped"]}
      row=${holderRow}
      empty="Nobody holds any of it."
    />`;
}

const holderRow = ({ tenant, network, source, target, bandwidth, backup, up, measured, dropped }) =>
  html`<tr>
    <td>
      <${NetworkRef} tenant=${tenant} name=${network} />
      <small>
        <bdi>${source}</bdi> – <bdi>${target}</bdi>${" "}
        ${backup && html`<${Badge} word="backup" /> `}${!up && html`<${Badge} word="down" />`}
      </small>
    </td>
    <td class="number">${amount(bandwidth)}</td>
    <td class="number">${measure(measured)}</td>
    <td class="number ${dropped ? "bad" : ""}">${measure(dropped)}</td>
  </tr>`;
