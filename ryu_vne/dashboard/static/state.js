// What the page knows beside the controller's answers. A field is replaced, never changed in place.

const signedOut = () => ({
  api: null,
  refusal: null, // why the last token was turned away
  fault: null, // the ApiError that keeps the page from being current
  drafts: new Map(), // requests being written, by id
});

export const state = { ...signedOut(), address: {} };

let listener = () => {};

export function subscribe(onChange) {
  listener = onChange;
}

export function update(changes) {
  Object.assign(state, changes);
  listener();
}

export const reset = (changes) => update({ ...signedOut(), ...changes });

// Neither a tenant's name nor a network's holds a slash.
export const networkKey = (tenant, name) => `${tenant}/${name}`;

/** A bare name has no `tenant`, and so means the caller's own network. */
export function splitKey(key) {
  const slash = key.indexOf("/");
  return { tenant: slash < 0 ? null : key.slice(0, slash), name: key.slice(slash + 1) };
}

/** `compute`, run again only when an argument is another object than last time. */
export function memoized(compute) {
  let last, result;
  return (...inputs) => {
    if (!last || inputs.some((input, index) => input !== last[index])) [result, last] = [compute(...inputs), inputs];
    return result;
  };
}
