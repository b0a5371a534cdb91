// The last two minutes of frame rates and currents, and their little charts.

import { get } from "./api.js";

const SECONDS = 120;
const SVG = "http://www.w3.org/2000/svg";
let samples = [];

/** Each status adds a sample. After a gap, the daemon's own record fills in. */
export async function remember({ uptime, chains, supplies }) {
  const gap = uptime - samples.at(-1)?.uptime;
  if (!(gap >= 0 && gap < 5)) samples = await get("history");
  samples = samples.filter((sample) => sample.uptime > uptime - SECONDS);
  samples.push({
    uptime,
    chains: Object.fromEntries(chains.map((chain) => [chain.name, chain])),
    supplies: Object.fromEntries(supplies.map((supply) => [supply.name, supply.amps])),
  });
}

function svg(tag, attributes) {
  const element = document.createElementNS(SVG, tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

/** `lines` has, for each line's class, the function that reads its value from a sample. */
export function chart(label, lines) {
  const viewBox = "0 0 100 100";
  const element = svg("svg", {
    class: "chart",
    viewBox,
    preserveAspectRatio: "none",
    role: "img",
    "aria-label": label,
  });
  element.append(...Object.keys(lines).map((name) => svg("polyline", { class: name })));

  function draw() {
    const series = Object.values(lines).map((read) => samples.map((sample) => read(sample) ?? 0));
    const top = Math.max(0.1, ...series.flat()) * 1.15;
    const began = samples[0].uptime;
    const span = samples.at(-1).uptime - began || 1;
    series.forEach((values, line) => {
      const points = values.map(
        (value, i) => `${(100 * (samples[i].uptime - began)) / span},${98 - (98 * value) / top}`,
      );
      element.children[line].setAttribute("points", points.join(" "));
    });
  }
  return { element, draw };
}
