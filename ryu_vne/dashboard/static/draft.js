// A request on its way from the form, a file or the clipboard, through a preview, to a booked network.

import { select, selection } from "./address.js";
import { networkPath } from "./api.js";
import { refresh } from "./live.js";
import { BLANK_FORM, portRequest } from "./port-request.js";
import { requestText } from "./request-text.js";
import { networkKey, splitKey, state, update } from "./state.js";

// Past this a file is not even shown. The API has its own, lower limit.
const LARGEST_FILE = 8 * 2 ** 20;

const UNANSWERED = { preview: null, error: null, busy: null };
// `replaces` is the key of the network that is changed, and `base` its `text` and `etag` when it was read.
const BLANK = { ...UNANSWERED, replaces: null, base: null, tenant: null, text: "", file: null, original: null };
// Each way of asking for a new network, and each change, has a draft of its own.
const NEW = new Map([
  ["ports", { ...BLANK, id: "new=ports", form: BLANK_FORM }],
  ["text", { ...BLANK, id: "new=text" }],
]);

/** The draft that the address names. That of a change is there once its network has been read. */
export function shownDraft() {
  const { kind, id } = selection();
  if (kind === "change") return state.drafts.get(`change=${id}`);
  return kind === "new" ? newDraft(id) : undefined;
}

function newDraft(way) {
  const blank = NEW.get(way) ?? NEW.get("ports");
  return state.drafts.get(blank.id) ?? blank;
}

const isCurrent = (draft) => state.drafts.get(draft.id) === draft;

function keep(draft) {
  update({ drafts: new Map(state.drafts).set(draft.id, draft) });
  return draft;
}

function discard({ id }) {
  update({ drafts: new Map([...state.drafts].filter(([key]) => key !== id)) });
}

/** Any edit makes the preview void. */
export const editDraft = (changes, draft = shownDraft()) => keep({ ...draft, ...UNANSWERED, ...changes });

const baseOf = ({ request, etag }) => ({ text: requestText(request), etag });

/** Start a change from the network's request, unless edits to it are waiting. */
export function beginChange(key, network) {
  const [id, base] = [`change=${key}`, baseOf(network)];
  const waiting = state.drafts.get(id);
  if (waiting && (waiting.text !== waiting.base.text || waiting.original)) return;
  keep({ ...BLANK, id, replaces: key, tenant: splitKey(key).tenant, base, text: base.text });
}

/** Let the text replace the network as it is now, or book it anew if `network` is gone. */
export function overrule(network) {
  editDraft({ base: network ? baseOf(network) : { text: "", etag: null } });
  return previewDraft();
}

export const startAgainFrom = (network) => replaceText(requestText(network.request), { base: baseOf(network) });

export function takeSuggestion() {
  const { error, form, tenant } = shownDraft();
  if (form) editAsText({ form, tenant });
  replaceText(requestText(error.problem.suggestion));
  return previewDraft();
}

export function editAsText({ form, tenant }) {
  select("new", "text");
  replaceText(requestText(portRequest(form)), { tenant });
}

/** What the user wrote is kept, to go back to. */
function replaceText(text, changes) {
  const draft = shownDraft();
  const written = draft.text ? { text: draft.text, file: draft.file } : null;
  editDraft({ text, file: null, ...changes, original: draft.original ?? written });
}

export const restoreOriginal = () => editDraft({ ...shownDraft().original, original: null });

export async function loadFile(file) {
  const draft = shownDraft();
  const refuse = (detail) => editDraft({ error: { status: 422, message: `${file.name} ${detail}` } }, draft);
  if (file.size > LARGEST_FILE) return refuse("is far too large to be a request");
  const bytes = await file.arrayBuffer().then(
    (buffer) => new Uint8Array(buffer),
    () => null,
  );
  if (!bytes) return refuse("could not be read");
  // The bytes are what is sent: the controller knows more encodings than this page.
  await previewDraft(editDraft({ text: decode(bytes), file: { name: file.name, bytes }, original: null }, draft));
}

function decode(bytes) {
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export async function previewDraft(draft = shownDraft()) {
  // One key for all tries at confirming this preview, so that a lost answer never books twice.
  const asked = editDraft({ busy: "preview", key: crypto.getRandomValues(new Uint32Array(4)).join("-") }, draft);
  const outcome = await send(asked, true).then(
    (preview) => ({ preview }),
    (error) => ({ error }),
  );
  if (isCurrent(asked)) editDraft(outcome, asked);
  if (outcome.error?.status === 412) refresh();
}

export async function confirmDraft() {
  const asked = keep({ ...shownDraft(), busy: "confirm", error: null });
  try {
    const { tenant, name } = await send(asked, false);
    if (shownDraft() === asked) select("network", networkKey(tenant, name), { replace: true });
    if (isCurrent(asked)) discard(asked);
  } catch (error) {
    const worthRepeating = [0, 429, 503].includes(error.status);
    if (isCurrent(asked)) editDraft({ error, preview: worthRepeating ? asked.preview : null }, asked);
  }
  refresh();
}

function send({ form, text, file, tenant, replaces, base, key }, dryRun) {
  const body = form ? JSON.stringify(portRequest(form)) : (file?.bytes ?? text);
  const call = { query: { tenant, dry_run: dryRun }, body };
  if (!replaces) return state.api.call("POST", "v1/networks", { ...call, headers: { "Idempotency-Key": key } });
  const headers = base.etag ? { "If-Match": base.etag } : { "If-None-Match": "*" };
  return state.api.call("PUT", networkPath(splitKey(replaces).name), { ...call, headers });
}
