// Talking to the daemon.

import { $, sentence } from "./dom.js";

const PATIENCE_MS = 5000;

/** The daemon said no. Each of `errors` has a place, a message and a fix. */
export class Refusal extends Error {
  constructor(errors) {
    super(errors.map(explain).join(" "));
    this.errors = errors;
  }
}

export const explain = (error) => `${sentence(error.message)} ${error.fix}`;

export async function get(path, headers = {}) {
  return (await request(path, { headers, signal: AbortSignal.timeout(PATIENCE_MS) })).json();
}

export async function request(path, options) {
  const response = await fetch(`api/${path}`, options);
  if (response.status === 401) $("sign-in-dialog").showModal();
  if (response.status >= 400) throw new Refusal((await response.json()).errors);
  return response;
}

export const bearer = (token = localStorage.token) => (token ? { Authorization: `Bearer ${token}` } : {});

export async function change(method, path, body) {
  const headers = { "Content-Type": "application/json", ...bearer() };
  const answer = await (await request(path, { method, headers, body: JSON.stringify(body) })).json();
  dispatchEvent(new Event("changed"));
  return answer;
}

let toastTimer;

export function complain(error) {
  if ($("sign-in-dialog").open) return;
  $("toast").textContent = error instanceof Refusal ? error.message : "pixeld did not answer. Try again.";
  $("toast").hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), 6000);
}

/**
 * Run `job` over and over while `element` is in view, one at a time, so a slow link never builds a backlog.
 * The job may return a longer pause. A change, or coming back into view, cuts the pause short.
 */
export async function poll(element, pauseMs, job) {
  let wake, hurry;
  for (const event of ["changed", "viewchange", "visibilitychange"]) {
    addEventListener(event, () => ((hurry = true), wake?.()));
  }
  for (;;) {
    const began = performance.now();
    const visible = !document.hidden && !element.hidden;
    hurry = false;
    const pause = visible && Math.max(pauseMs, (await job().catch(() => 1000)) ?? 0);
    if (hurry) continue;
    await new Promise((resolve) => {
      wake = resolve;
      if (visible) setTimeout(resolve, began + pause - performance.now());
    });
  }
}
