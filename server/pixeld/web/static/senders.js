// Who is sending, and what has become of their packets.

import { $, PROTOCOLS, fill, h } from "./dom.js";

function item(sender) {
  const range = sender.universes ? `universes ${sender.universes}` : `channels ${sender.channels}`;
  const facts = [
    PROTOCOLS[sender.protocol],
    sender.name && sender.address,
    range,
    `priority ${sender.priority}`,
  ];
  return h(
    "li",
    {},
    h("h3", {}, sender.name || sender.address),
    h("span.pill", { "data-state": sender.shown ? "live" : "held" }, sender.shown ? "Shown" : "Not shown"),
    h("span.figure", {}, `${sender.fps} fps`),
    h("p.quiet", {}, [...facts, sender.synced && "synced"].filter(Boolean).join(" · ")),
  );
}

export function showSenders({ senders, packets, dropped, kernel_drops }) {
  const steady = senders.map((sender) => ({ ...sender, frames: 0, fps: Math.round(sender.fps) }));
  fill($("senders"), steady, () =>
    steady.length ? steady.map(item) : [h("li.quiet", {}, "Nobody is sending.")],
  );
  const counts = [
    ...Object.entries(packets).map(([protocol, number]) => [`${PROTOCOLS[protocol]} received`, number]),
    ...dropped.map((drop) => [
      `${PROTOCOLS[drop.protocol]} dropped: ${drop.reason.replaceAll("_", " ")}`,
      drop.count,
    ]),
    ["Lost before pixeld read them", kernel_drops],
  ];
  const entry = ([label, number]) => [
    h("dt.quiet", {}, label),
    h("dd.figure", {}, number.toLocaleString("en")),
  ];
  fill($("packets"), counts, () => counts.flatMap(entry));
}
