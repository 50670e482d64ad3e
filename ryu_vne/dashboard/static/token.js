// The token lives in this tab's session storage: it outlasts a reload, and the browser sends it nowhere by itself.

const KEY = "ryu-vne-token";

export const storedToken = () => sessionStorage.getItem(KEY);
export const storeToken = (token) => sessionStorage.setItem(KEY, token);
export const forgetToken = () => sessionStorage.removeItem(KEY);

/** Move `token=` from the address's fragment into storage, and say whether there was one. */
export function takeTokenFromAddress() {
  const parts = location.hash.slice(1).split("&");
  // A token may hold "+", which in a form would mean a space.
  const tokenIn = (part) => new URLSearchParams(part.replaceAll("+", "%2B")).get("token");
  const token = parts.map(tokenIn).find((found) => found !== null);
  if (token === undefined) return false;
  const rest = parts.filter((part) => tokenIn(part) === null).join("&");
  history.replaceState(null, "", location.pathname + (rest && `#${rest}`));
  storeToken(token);
  return true;
}

takeTokenFromAddress();
