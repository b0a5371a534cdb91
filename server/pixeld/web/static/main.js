// Follows the status, and hands it to each part of the page.

import { get, poll } from "./api.js";
import { buildChains, showChains } from "./chains.js";
import { buildMonitor } from "./channels.js";
import { buildControls, showControls } from "./controls.js";
import { $, setText } from "./dom.js";
import { followConfig } from "./editor.js";
import { showFindings, showSilence } from "./findings.js";
import { remember } from "./history.js";
import { showSupplies } from "./power.js";
import { showSenders } from "./senders.js";
import { startSession } from "./session.js";
import "./uploads.js";

let revision;

function showView() {
  const links = [...document.querySelectorAll("nav a")];
  const current = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) {
    link.ariaCurrent = link === current ? "page" : null;
    $(`view-${link.hash.slice(1)}`).hidden = link !== current;
  }
  scrollTo(0, 0);
  dispatchEvent(new Event("viewchange"));
}

async function refresh() {
  const status = await get("status");
  if (status.revision !== revision) {
    const [layout, config] = await Promise.all([get("layout"), get("config")]);
    buildChains(layout);
    buildControls(layout);
    buildMonitor(layout);
    followConfig(config, layout);
    revision = status.revision;
  }
  await remember(status);
  document.title = `${status.name} · pixeld`;
  setText($("name"), status.name);
  setText($("about"), `pixeld ${status.version} · up ${duration(status.uptime)}`);
  for (const show of [showFindings, showChains, showControls, showSupplies, showSenders]) show(status);
}

function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  return hours >= 48
    ? `${Math.floor(hours / 24)} days`
    : hours
      ? `${hours} h ${minutes % 60} min`
      : `${minutes} min`;
}

startSession();
addEventListener("hashchange", showView);
showView();
poll(document.body, 1000, () => refresh().catch(showSilence));
