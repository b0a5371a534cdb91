// Signing in. The token is kept in this browser, and sent as a header that no other site can add.

import { bearer, complain, get } from "./api.js";
import { $ } from "./dom.js";

const dialog = $("sign-in-dialog");

async function signIn(text) {
  const token = text.trim().split("#token=").pop();
  const accepted = /^[\w-]+$/.test(token) && (await get("session", bearer(token))).signed_in;
  if (accepted) localStorage.token = token;
  $("token-error").textContent = accepted ? "" : "That is not this server's token.";
  if (accepted) dialog.close();
  else dialog.showModal();
  await showSession();
}

async function showSession() {
  const { signed_in } = await get("session", bearer());
  $("sign-in").hidden = signed_in;
  $("sign-out").hidden = !signed_in;
}

/** Takes the token out of the address bar, so that it is not bookmarked or passed on by mistake. */
function followLink() {
  const link = location.hash;
  if (!link.startsWith("#token=")) return;
  history.replaceState(null, "", location.pathname);
  return signIn(link).catch(complain);
}

export function startSession() {
  $("sign-in").onclick = () => dialog.showModal();
  $("not-now").onclick = () => dialog.close();
  $("sign-out").onclick = () => {
    delete localStorage.token;
    showSession().catch(complain);
  };
  dialog.onclose = () => ($("token").value = "");
  dialog.onsubmit = (event) => {
    event.preventDefault();
    signIn($("token").value).catch(complain);
  };
  addEventListener("hashchange", followLink);
  if (!followLink()) showSession().catch(complain);
}
