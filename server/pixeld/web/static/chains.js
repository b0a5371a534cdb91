// A card for each chain: what it shows, and how fast.

import { identifyButton } from "./controls.js";
import { $, count, h, setText } from "./dom.js";
import { chart } from "./history.js";
import { canvasFor, forgetCanvases } from "./picture.js";

const STATES = {
  live: "Live",
  held: "Holding",
  idle: "Idle",
  pattern: "Test pattern",
  blackout: "Blackout",
  nothing: "No data",
  failing: "Failing",
  empty: "Empty",
};
const MANY_PROPS = 10;
let cards = new Map();

function prop(chain, segment, index, offset) {
  const canvas = canvasFor(segment, offset);
  const size = segment.grid ? `${segment.grid.columns} × ${segment.grid.rows}` : segment.pixels;
  const caption = h("span.caption", {}, h("span", {}, segment.name), h("span.quiet", {}, size));
  const alone = chain.segments.length === 1;
  const element = alone
    ? h("div", {}, canvas)
    : identifyButton(segment.name, chain.name, index, canvas, caption);
  element.className = `prop ${segment.grid ? "matrix" : "string"}${alone ? " alone" : ""}`;
  element.style.cssText = canvas.style.cssText;
  element.title = `${segment.name}: channels ${segment.channels}`;
  return element;
}

function card(chain, offset) {
  const [state, facts, error] = [h("span.pill"), h("p.quiet.facts"), h("p.error")];
  const [fpsIn, fpsOut, amps] = [h("b.in"), h("b.out"), h("b")];
  const history = chart(`Recent frame rates of ${chain.name}`, {
    in: (sample) => sample.chains[chain.name]?.fps_in,
    out: (sample) => sample.chains[chain.name]?.fps_out,
  });
  const figure = (value, unit) => h("span", {}, value, " ", h("span.quiet", {}, unit));
  const element = h(
    `article.card.chain${chain.segments.length > MANY_PROPS ? ".crowded" : ""}`,
    { "aria-label": chain.name },
    h(
      "div.heading",
      {},
      h("h2", {}, chain.name),
      state,
      facts,
      identifyButton(chain.name, chain.name, null, "Identify"),
    ),
    error,
    h(
      "div.props",
      {},
      chain.segments.map((segment, i) => segment.pixels > 0 && prop(chain, segment, i, offset)),
    ),
    h("div.rates", {}, figure(fpsIn, "fps in"), figure(fpsOut, "out"), figure(amps, "A"), history.element),
  );

  function show(now) {
    state.dataset.state = now.error ? "failing" : now.pixels ? now.showing : "empty";
    setText(state, STATES[state.dataset.state] ?? now.showing);
    setText(facts, [count(now.pixels, "LED"), now.chip, now.device].filter(Boolean).join(" · "));
    setText(error, now.error ?? "");
    setText(fpsIn, now.fps_in.toFixed(0));
    setText(fpsOut, now.fps_out.toFixed(0));
    setText(amps, now.amps.toFixed(1));
    history.draw();
  }
  return { element, show };
}

export function buildChains({ chains }) {
  let offset = 0;
  forgetCanvases(chains.reduce((total, chain) => total + chain.leds, 0));
  cards = new Map();
  for (const chain of chains) {
    cards.set(chain.name, card(chain, offset));
    offset += chain.leds;
  }
  $("chains").replaceChildren(...[...cards.values()].map(({ element }) => element));
}

export function showChains({ chains }) {
  for (const chain of chains) cards.get(chain.name)?.show(chain);
}
