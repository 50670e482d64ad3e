import { followAddress } from "./address.js";
import { keepingOnlyWhatIsRead } from "./live.js";
import { signIn, waitForToken } from "./session.js";
import { subscribe } from "./state.js";
import { storedToken, takeTokenFromAddress } from "./token.js";
import { render } from "./vendor/preact.js";
import { App } from "./views/app.js";
import { html } from "./views/parts.js";

addEventListener("popstate", () => {
  if (takeTokenFromAddress()) signIn(storedToken());
  followAddress();
});

subscribe(() => keepingOnlyWhatIsRead(() => render(html`<${App} />`, document.getElementById("app"))));
if (storedToken()) signIn(storedToken());
else waitForToken();
followAddress();
