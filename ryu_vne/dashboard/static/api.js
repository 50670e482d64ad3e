// The HTTP API. Paths are relative, so the page also works under a proxy's prefix.

const READ_SECONDS = 30;
const CHANGE_SECONDS = 60;

/** `status` is 0 when no answer came. `problem` is the controller's RFC 9457 document. `retryAfter` is in seconds. */
export class ApiError extends Error {
  constructor(status, problem, retryAfter = 0) {
    super(problem.detail);
    this.status = status;
    this.problem = problem;
    this.retryAfter = retryAfter;
  }
}

export const networkPath = (name) => `v1/networks/${encodeURIComponent(name)}`;

/** A parameter that is null or empty is left out. */
export function urlOf(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

/** A datapath id has 64 bits, more than a JavaScript number holds, so it is kept as its digits. */
const exactDpid = (key, value, context) => (key === "dpid" && value > 2 ** 53 - 1 ? (context?.source ?? value) : value);
// A reviver slows parsing down, and only the topology needs it.
const parse = (text) => JSON.parse(text, text.includes('"dpid"') ? exactDpid : undefined);

export class Api {
  #headers;
  #onRefused;
  #closing = new AbortController();

  /** `onRefused` is told why, when the token is not accepted. */
  constructor(token, onRefused) {
    this.hasToken = Boolean(token);
    this.#onRefused = onRefused;
    this.#headers = token ? { Authorization: `Bearer ${token}` } : {};
  }

  get closed() {
    return this.#closing.signal.aborted;
  }

  /** Fail the calls under way, so that no answer outlives its token. */
  close() {
    this.#closing.abort();
  }

  get(path, query, seconds = READ_SECONDS) {
    return this.call("GET", path, { query, seconds });
  }

  async call(method, path, { query, body, headers, seconds = CHANGE_SECONDS }) {
    let response, text;
    try {
      response = await fetch(urlOf(path, query), {
        method,
        body,
        headers: { ...this.#headers, ...headers },
        signal: AbortSignal.any([this.#closing.signal, AbortSignal.timeout(seconds * 1000)]),
      });
      text = await response.text();
    } catch (error) {
      const detail = error.name === "TimeoutError" ? `no answer came in ${seconds} s` : "the connection failed";
      throw new ApiError(0, { detail });
    }
    if (response.ok) return text ? parse(text) : null;
    if (response.headers.get("Content-Type")?.startsWith("application/problem+json")) {
      const error = new ApiError(response.status, JSON.parse(text), Number(response.headers.get("Retry-After")));
      if (error.status === 401 && !this.closed) this.#onRefused?.(error.message);
      throw error;
    }
    throw new ApiError(0, { detail: `a proxy answered ${response.status} in its place` });
  }
}
