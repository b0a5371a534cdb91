// The channel monitor: one universe's levels, live.

import { get, poll } from "./api.js";
import { $, PROTOCOLS, h, setText } from "./dom.js";

const PAGE = 510;

export function buildMonitor({ universes, channels }) {
  const chosen = $("universe").selectedOptions[0]?.text;
  const option = (text, start, count, first) =>
    h("option", { value: JSON.stringify({ start, count, first }), selected: text === chosen }, text);
  const groups = Object.entries(universes).map(([protocol, list]) => [
    PROTOCOLS[protocol],
    list.map(({ universe, start, count }) =>
      option(`${PROTOCOLS[protocol]} universe ${universe}`, start, count, 1),
    ),
  ]);
  const starts = Array.from({ length: Math.ceil(channels / PAGE) }, (_, page) => 1 + page * PAGE);
  const page = (start) =>
    option(`Channels ${start}–${Math.min(channels, start + PAGE - 1)}`, start, PAGE, start);
  groups.push(["By channel, as for DDP", starts.map(page)]);
  $("universe").replaceChildren(
    ...groups.flatMap(([label, options]) => (options.length ? h("optgroup", { label }, options) : [])),
  );
}

poll($("view-input"), 250, async () => {
  if (!$("universe").value) return;
  const { start, count, first } = JSON.parse($("universe").value);
  const { levels, live } = await get(`channels?start=${start}&count=${count}`);
  const list = $("levels");
  if (list.children.length !== levels.length)
    list.replaceChildren(...levels.map(() => h("li", {}, h("small"), h("b"))));
  levels.forEach((level, index) => {
    const cell = list.children[index];
    setText(cell.firstChild, first + index);
    setText(cell.lastChild, level);
    cell.style.setProperty("--level", level / 255);
    cell.classList.toggle("live", live[index]);
  });
});
