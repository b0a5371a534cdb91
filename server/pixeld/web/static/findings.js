// Problems and notes: the answer to "why is it dark?"

import { control } from "./controls.js";
import { $, count, fill, h, setText } from "./dom.js";

const FIRST_FEW = 3;
const SILENCE = {
  message: "pixeld does not answer. What you see here is old.",
  fix: "Check this device's Wi-Fi, and that the server is on. The page keeps trying.",
};
// What the page has started, it can stop.
const STOPS = {
  test_pattern: ["Stop the pattern", { pattern: null }],
  blackout: ["Stop the blackout", { blackout: false }],
  brightness: ["Stop dimming", { brightness: 1 }],
};
const STEADY_MS = 10000; // after a control is used, cards that come and go do not move it
let usedAt = -Infinity;
$("view-lights").onclick = $("view-lights").oninput = () => (usedAt = performance.now());

const more = h("details.more", {}, h("summary"), h("div"));
const first = h("div");
$("findings").append(first, more);

const cards = (findings) =>
  findings.map(({ kind, code, message, fix }) => {
    const [label, changes] = STOPS[code] ?? [];
    const remedy = label ? h("button", { onclick: () => control(changes) }, label) : h("p.fix", {}, fix);
    return h(`article.finding.${kind}`, {}, h("p", {}, message), remedy);
  });

function show(problems, notes, health, state) {
  const all = [
    ...problems.map((p) => ({ ...p, kind: "problem" })),
    ...notes.map((n) => ({ ...n, kind: "note" })),
  ];
  const open = Math.min(problems.length, FIRST_FEW) || 1;
  const rest = { "more problem": problems.length - open, note: Math.min(notes.length, all.length - open) };
  const words = Object.entries(rest).flatMap(([noun, number]) => (number > 0 ? [count(number, noun)] : []));
  const top = () => $("controls").getBoundingClientRect().top;
  const before = top();
  fill(first, all.slice(0, open), cards);
  fill(more.lastChild, all.slice(open), cards);
  setText(more.firstChild, words.join(" and "));
  more.hidden = !words.length;
  $("findings").hidden = !all.length;
  if (performance.now() - usedAt < STEADY_MS && top() !== before) scrollBy(0, top() - before);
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
