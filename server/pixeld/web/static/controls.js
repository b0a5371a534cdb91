// Brightness, blackout, test patterns and identify.

import { change, complain } from "./api.js";
import { $, h, setText } from "./dom.js";

const HINTS = {
  chase: "A dot runs from the first pixel to the last.",
  count: "Every tenth pixel is green, and every hundredth red.",
  order: "You should see one red, two green, three blue and four white.",
};
let controls = {};
let sending = false;

export const control = (changes) => change("PATCH", "controls", changes).catch(complain);
const targetKey = (chain, segment) => JSON.stringify([chain, segment]);

function startPattern(kind) {
  const [chain, segment] = JSON.parse($("target").value);
  control({ pattern: { kind, chain, segment } });
}

/** A button that makes a chain, or one of its segments, flash until it is pressed again. */
export function identifyButton(name, chain, segment, ...children) {
  const button = h(
    "button",
    { "aria-label": `Identify ${name}`, "data-target": targetKey(chain, segment) },
    children,
  );
  button.onclick = () =>
    control({ pattern: button.ariaPressed === "true" ? null : { kind: "identify", chain, segment } });
  return button;
}

export function buildControls({ chains, patterns }) {
  const chosen = $("target").value;
  const option = (text, chain, segment) => h("option", { value: targetKey(chain, segment) }, text);
  const options = chains.flatMap(({ name, segments }) => [
    option(name, name, null),
    ...(segments.length > 1
      ? segments.map((segment, i) => option(`${name} › ${segment.name}`, name, i))
      : []),
  ]);
  $("target").replaceChildren(option("Every chain", null, null), ...options);
  if (options.some(({ value }) => value === chosen)) $("target").value = chosen;

  const button = (kind) => {
    const onclick = () => (controls.pattern?.kind === kind ? control({ pattern: null }) : startPattern(kind));
    return h(
      "button",
      { value: kind, onclick },
      h(`i.swatch.${kind}`),
      kind[0].toUpperCase() + kind.slice(1),
    );
  };
  $("patterns").replaceChildren(...patterns.map(button));
}

export function showControls(status) {
  const { brightness, blackout, pattern } = (controls = status.controls);
  const identified = pattern?.kind === "identify" && targetKey(pattern.chain, pattern.segment);
  $("blackout").ariaPressed = blackout;
  $("stop").hidden = !pattern;
  setText($("pattern-hint"), HINTS[pattern?.kind] ?? "");
  for (const button of $("patterns").children) button.ariaPressed = button.value === pattern?.kind;
  for (const button of document.querySelectorAll("[data-target]"))
    button.ariaPressed = button.dataset.target === identified;
  if (!sending && !$("brightness").matches(":active")) $("brightness").value = Math.round(100 * brightness);
  showPercent();
}

const showPercent = () => setText($("percent"), `${$("brightness").value}%`);

/** While the slider moves, one request at a time carries its newest value. */
$("brightness").oninput = async ({ target }) => {
  showPercent();
  if (sending) return;
  sending = true;
  for (let sent; sent !== target.value;) {
    sent = target.value;
    if (!(await control({ brightness: sent / 100 }))) break;
    await new Promise((resolve) => setTimeout(resolve, 80));
  }
  sending = false;
};
$("blackout").onclick = () => control({ blackout: !controls.blackout });
$("stop").onclick = () => control({ pattern: null });
$("target").onchange = () => controls.pattern && startPattern(controls.pattern.kind);
$("testing").open = matchMedia("(min-width: 60rem)").matches;
