// Each supply's current against its limit.

import { $, fill, h, setText } from "./dom.js";
import { chart } from "./history.js";

let rows = [];

function row([name, limit]) {
  const figure = h("span.figure");
  const meter = h("meter", { max: limit, "aria-label": `Current from ${name}` });
  const history = chart(`Recent current from ${name}`, {
    limit: () => limit,
    out: (sample) => sample.supplies[name],
  });
  const element = h("div.supply", {}, h("div.spread", {}, h("h3", {}, name), figure), meter, history.element);

  function show({ amps, wanted, scale }) {
    meter.value = amps;
    element.classList.toggle("limiting", scale < 1);
    setText(figure, `${amps.toFixed(1)} of ${limit} A${scale < 1 ? `, wants ${wanted.toFixed(1)}` : ""}`);
    history.draw();
  }
  return { element, show };
}

export function showSupplies({ supplies }) {
  $("power").hidden = !supplies.length;
  const limits = supplies.map(({ name, limit }) => [name, limit]);
  fill($("supplies"), limits, () => (rows = limits.map(row)).map(({ element }) => element));
  supplies.forEach((supply, index) => rows[index].show(supply));
}
