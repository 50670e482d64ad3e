// All that the page shows. A field is replaced, never changed in place, so a new object means new content.

const blank = () => ({
  api: null,
  signingIn: false,
  me: null,
  refusal: null, // why the last token was turned away
  fault: null, // the ApiError that keeps the page from being current
  topology: null,
  links: null,
  ports: null, // read only while a switch is picked
  networks: null, // a Map by networkKey
  events: [],
  tab: "networks",
  filter: "",
  trail: [], // what has been opened in the panel, the latest last: {kind: "link" | "switch" | "network" | "draft", id}
  wire: null, // the index of the one virtual link that the map shows
  draft: null,
  tenants: [],
});

export const state = blank();

let listener = () => {};

export function subscribe(onChange) {
  listener = onChange;
}

export function update(changes) {
  Object.assign(state, changes);
  listener();
}

export const reset = (changes) => update({ ...blank(), ...changes });

export const isOperator = () => state.me.name === "operator";

// A tenant's name holds no slash.
export const networkKey = (tenant, name) => `${tenant}/${name}`;

export const selection = () => state.trail.at(-1) ?? {};

const LONGEST_TRAIL = 20;

export function select(kind, id) {
  const others = state.trail.filter((step) => step.kind !== kind || step.id !== id);
  update({ trail: [...others.slice(-LONGEST_TRAIL), { kind, id }], wire: null });
}

export const goBack = () => update({ trail: state.trail.slice(0, -1), wire: null });
export const deselect = () => update({ trail: [], wire: null });

/** The network that the map shows: the chosen one, or a preview. */
export function shownNetwork() {
  const { kind, id } = selection();
  if (kind === "draft") return state.draft.preview;
  return kind === "network" ? state.networks?.get(id) : null;
}

/** `compute`, run again only when an argument is another object than last time. */
export function memoized(compute) {
  let last, result;
  return (...inputs) => {
    if (!last || inputs.some((input, index) => input !== last[index])) [result, last] = [compute(...inputs), inputs];
    return result;
  };
}
