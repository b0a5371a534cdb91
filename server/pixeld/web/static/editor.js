// Editing the config: a draft, applying it, its errors in place, and undo.

import { Refusal, change, complain, explain } from "./api.js";
import { $, count, h } from "./dom.js";
import { form } from "./form.js";

const opened = new WeakSet();
let running; // the daemon's latest config
let base; // the one that the draft began from
let draft, chips;
let busy = false;

const differs = (config) => JSON.stringify(config) !== JSON.stringify(base?.config);
const edited = () => differs(draft);
const elementAt = (key) => $("fields").querySelector(`[data-key="${CSS.escape(key)}"]`);

function say(words = "", kind = "") {
  $("outcome").textContent = words;
  $("outcome").className = kind;
}

function showButtons() {
  $("apply").hidden = $("discard").hidden = !edited();
  $("undo").hidden = edited();
  $("reload").hidden = !running.saved;
  $("undo").disabled = !running.can_undo;
}

function redraw(focusKey) {
  $("fields").replaceChildren(...form(draft, { chips, opened, redraw }));
  if (focusKey) elementAt(focusKey)?.querySelector("summary, input, select").focus();
  say();
  showButtons();
}

/** Start from the running config, with the same folds open. */
function restart() {
  const reopen = (before, after) => {
    if (opened.has(before)) opened.add(after);
    for (const key of ["chains", "segments", "supplies"])
      after[key]?.forEach((table, i) => reopen(before?.[key]?.[i], table));
  };
  const fresh = structuredClone(running.config);
  reopen(draft, fresh);
  [base, draft] = [running, fresh];
  redraw();
}

/** A draft that has been edited is never thrown away unasked. */
export function followConfig(config, layout) {
  [running, chips] = [config, layout.chips];
  if (busy || config.revision === base?.revision) return;
  if (!edited()) restart();
  else if (!differs(config.config)) base = config;
  else say("The config has been changed from somewhere else. Discard this edit to see it.", "warning");
}

/** Each error stands by its field, or else by the nearest thing that holds it. */
function showErrors(errors) {
  for (const { place } of errors) {
    let table = draft;
    for (const step of place) if ((table = table?.[step]) instanceof Object) opened.add(table);
  }
  redraw();
  const unplaced = errors.filter((error) => !place(error));
  say(
    `Nothing was changed. ${unplaced.map(explain).join(" ") || `Correct ${count(errors.length, "mistake")}.`}`,
    "error",
  );
  $("fields").querySelector(".error")?.scrollIntoView({ block: "center" });
  $("fields").querySelector("[aria-invalid]")?.focus({ preventScroll: true });
}

function place(error) {
  let key = error.key;
  while (key && !elementAt(key)) key = key.replace(/(^|[.[])[^.[]*$/, "");
  if (!key) return false;
  const holder = elementAt(key);
  const input = holder.querySelector(":scope > label > *");
  const fix = input?.validity.patternMismatch ? input.title : error.fix; // the daemon's is for the file
  const note = h("p.error", { id: `error-${error.key}` }, explain({ ...error, fix }));
  input?.setAttribute("aria-invalid", true);
  input?.setAttribute("aria-describedby", note.id);
  holder.firstChild.after(note);
  return true;
}

async function send(words, ...request) {
  if (busy) return;
  busy = true;
  say("Working…");
  try {
    running = await change(...request);
    restart();
    say(running.saved ? words : `${words} With no config file, it lasts until pixeld stops.`, "good");
  } catch (error) {
    say();
    if (error instanceof Refusal && !$("sign-in-dialog").open) showErrors(error.errors);
    else complain(error);
  } finally {
    busy = false;
  }
}

$("editor").onsubmit = (event) => {
  event.preventDefault();
  if (edited()) send("Applied.", "PUT", "config", { config: draft, revision: base.revision });
};
$("editor").oninput = $("editor").onchange = showButtons;
$("discard").onclick = restart;
$("undo").onclick = () => send("Undone.", "POST", "config/undo");
$("reload").onclick = () => {
  if (!edited() || confirm("Discard this edit, and reload the file?"))
    send("Reloaded.", "POST", "config/reload");
};
addEventListener("beforeunload", (event) => edited() && event.preventDefault());
