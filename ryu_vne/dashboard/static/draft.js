// A request on its way from a file or the clipboard, through a preview, to a booked network.

import { networkPath } from "./api.js";
import { refresh } from "./session.js";
import { isOperator, networkKey, select, state, update } from "./state.js";

// Past this a file is not even shown. The API has its own, lower limit.
const LARGEST_FILE = 8 * 2 ** 20;

const unanswered = { preview: null, error: null, busy: null };

/** Open the form for a new network, as it was left; or, given a network, for a change to it. */
export async function openDraft(network = null) {
  const { api, draft, me } = state;
  const [tenant, replaces] = network ? [network.tenant, network.name] : [me.name, null];
  const resumed = draft?.replaces === replaces && (!network || draft.tenant === tenant);
  if (!resumed) update({ draft: { ...unanswered, text: "", file: null, original: null, tenant, replaces } });
  select("draft");
  if (!isOperator()) return;
  // Without the list the form still works, for the operator's own networks.
  const answer = await api.get("v1/tenants").catch(() => null);
  if (answer && !api.closed) update({ tenants: answer.tenants.map((each) => each.name) });
}

/** Any edit makes the preview void. */
export function editDraft(changes) {
  update({ draft: { ...state.draft, ...unanswered, ...changes } });
}

export async function loadFile(file) {
  const refuse = (detail) => editDraft({ error: { status: 422, message: `${file.name} ${detail}`, problem: {} } });
  if (file.size > LARGEST_FILE) return refuse("is far too large to be a request");
  const bytes = await file.arrayBuffer().then(
    (buffer) => new Uint8Array(buffer),
    () => null,
  );
  if (!bytes) return refuse("could not be read");
  // The bytes are what is sent: the controller knows more encodings than this page.
  editDraft({ text: decode(bytes), file: { name: file.name, bytes }, original: null });
  await previewDraft();
}

function decode(bytes) {
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export function takeSuggestion() {
  const { text, file, original, error } = state.draft;
  const suggested = JSON.stringify(error.problem.suggestion, null, 2);
  editDraft({ text: suggested, file: null, original: original ?? { text, file } });
  return previewDraft();
}

export const restoreOriginal = () => editDraft({ ...state.draft.original, original: null });

export async function previewDraft() {
  // One key for all tries at confirming this preview, so that a lost answer never books twice.
  editDraft({ busy: "preview", key: crypto.getRandomValues(new Uint32Array(4)).join("-") });
  const asked = state.draft;
  const outcome = await send(asked, true).then(
    (preview) => ({ preview }),
    (error) => ({ error }),
  );
  if (state.draft === asked) editDraft(outcome);
}

export async function confirmDraft() {
  update({ draft: { ...state.draft, busy: "confirm", error: null } });
  const { api, draft: asked } = state;
  let network;
  try {
    network = await send(asked, false);
  } catch (error) {
    const worthRepeating = [0, 429, 503].includes(error.status);
    if (state.draft === asked) editDraft({ error, preview: worthRepeating ? asked.preview : null });
    return;
  }
  if (api.closed) return;
  const key = networkKey(network.tenant, network.name);
  update({ networks: new Map(state.networks).set(key, network) });
  if (state.draft === asked) update({ draft: null, trail: [{ kind: "network", id: key }], wire: null });
  refresh();
}

function send({ text, file, tenant, replaces, key }, dryRun) {
  const call = { query: { tenant, dry_run: dryRun }, body: file?.bytes ?? text };
  if (replaces) return state.api.call("PUT", networkPath(replaces), call);
  return state.api.call("POST", "v1/networks", { ...call, headers: { "Idempotency-Key": key } });
}
