// The ten minutes in which xLights may upload.

import { change, complain, get, poll } from "./api.js";
import { $, setText } from "./dom.js";

const button = $("allow-uploads");

poll($("view-setup"), 1000, async () => {
  const { open, seconds_left, first_channel, last, warning } = await get("uploads");
  const left = `${Math.floor(seconds_left / 60)}:${String(seconds_left % 60).padStart(2, "0")}`;
  button.ariaPressed = open;
  button.onclick = () => change(open ? "DELETE" : "POST", "uploads").catch(complain);
  setText(button, open ? `Stop allowing uploads (${left} left)` : "Allow xLights upload for ten minutes");
  setText($("upload-warning"), warning ?? "");
  setText($("upload-last"), last ?? "");
  const base = `This controller starts at the show's channel ${first_channel}. If xLights says otherwise, set “xLights start channel” under General, and upload again.`;
  setText($("upload-base"), first_channel ? base : "");
});
