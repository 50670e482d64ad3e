// Signing in and out.

import { Api } from "./api.js";
import { forgetSamples } from "./history.js";
import { forgetReadings } from "./live.js";
import { reset, state } from "./state.js";
import { forgetToken, storeToken } from "./token.js";

export function signIn(typed) {
  const token = typed.trim();
  if (!/^[\x20-\x7e]+$/.test(token)) return waitForToken("a token is made of plain ASCII characters");
  storeToken(token);
  begin({ api: new Api(token, waitForToken) });
}

export function waitForToken(refusal = null) {
  forgetToken();
  begin({ api: new Api(), refusal });
}

/** Whoever signs in next is not shown what was picked. */
export function signOut() {
  history.pushState(null, "", location.pathname);
  state.address = {};
  waitForToken();
}

function begin(fields) {
  state.api?.close();
  forgetReadings();
  forgetSamples();
  reset(fields);
}
