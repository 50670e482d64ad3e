// The HTTP API. Paths are relative, so the page also works under a proxy's prefix.

const READ_SECONDS = 5;
export const SLOW_SECONDS = 60;

/** `status` is 0 when no answer came. `problem` is the controller's RFC 9457 document. */
export class ApiError extends Error {
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.problem = problem;
  }
}

export const networkPath = (name) => `v1/networks/${encodeURIComponent(name)}`;

/** A datapath id has 64 bits, more than a JavaScript number holds, so it is kept as its digits. */
const exactDpid = (key, value, context) => (key === "dpid" && value > 2 ** 53 - 1 ? (context?.source ?? value) : value);
// A reviver slows parsing down, and only the topology needs it.
const parse = (text) => JSON.parse(text, text.includes('"dpid"') ? exactDpid : undefined);

export class Api {
  #headers;
  #closing = new AbortController();

  constructor(token) {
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

  async call(method, path, { query, body, headers, seconds = SLOW_SECONDS }) {
    let response, text;
    try {
      response = await fetch(query ? `${path}?${new URLSearchParams(query)}` : path, {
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
      throw new ApiError(response.status, JSON.parse(text));
    }
    throw new ApiError(0, { detail: `a proxy answered ${response.status} in its place` });
  }
}
