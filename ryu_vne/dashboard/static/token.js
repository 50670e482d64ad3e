// The token lives in this tab's session storage: it outlasts a reload, and the browser sends it nowhere by itself.

const KEY = "ryu-vne-token";

export const storedToken = () => sessionStorage.getItem(KEY);
export const storeToken = (token) => sessionStorage.setItem(KEY, token);
export const forgetToken = () => sessionStorage.removeItem(KEY);

/** Move a `#token=` fragment from the address into storage, and say whether there was one. */
export function takeTokenFromAddress() {
  // A token may hold "+", which in a form would mean a space.
  const token = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
  if (token === null) return false;
  history.replaceState(null, "", location.pathname);
  storeToken(token);
  return true;
}

takeTokenFromAddress();
