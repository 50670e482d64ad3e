import { signIn, waitForToken } from "./session.js";
import { subscribe } from "./state.js";
import { storedToken, takeTokenFromAddress } from "./token.js";
import { render } from "./vendor/preact.js";
import { App } from "./views/app.js";
import { html } from "./views/parts.js";

subscribe(() => render(html`<${App} />`, document.getElementById("app")));
addEventListener("hashchange", () => takeTokenFromAddress() && signIn(storedToken()));

if (storedToken()) signIn(storedToken());
else waitForToken();
