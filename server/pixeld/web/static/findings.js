// Problems and notes: the answer to "why is it dark?"

import { $, count, fill, h, setText } from "./dom.js";

const FIRST_FEW = 3;
const SILENCE = {
  message: "pixeld does not answer. What you see here is old.",
  fix: "Check this device's Wi-Fi, and that the server is on. The page keeps trying.",
};
const more = h("details.more", {}, h("summary"), h("div"));
const first = h("div");
$("findings").append(first, more);

const cards = (findings) =>
  findings.map(({ kind, message, fix }) =>
    h(`article.finding.${kind}`, {}, h("p", {}, message), h("p.fix", {}, fix)),
  );

function show(problems, notes, health, state) {
  const all = [
    ...problems.map((p) => ({ ...p, kind: "problem" })),
    ...notes.map((n) => ({ ...n, kind: "note" })),
  ];
  const open = Math.min(problems.length, FIRST_FEW) || 1;
  const rest = { "more problem": problems.length - open, note: Math.min(notes.length, all.length - open) };
  const words = Object.entries(rest).flatMap(([noun, number]) => (number > 0 ? [count(number, noun)] : []));
  fill(first, all.slice(0, open), cards);
  fill(more.lastChild, all.slice(open), cards);
  setText(more.firstChild, words.join(" and "));
  more.hidden = !words.length;
  $("findings").hidden = !all.length;
  setText($("health"), health);
  document.body.dataset.state = state;
}

export function showFindings({ problems, notes }) {
  if (problems.length) show(problems, notes, count(problems.length, "problem"), "trouble");
  else show(problems, notes, "No problems", "well");
}

export function showSilence(error) {
  console.warn(error);
  show([SILENCE], [], "Not connected", "silent");
}
