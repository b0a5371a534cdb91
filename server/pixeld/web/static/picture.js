// The live picture: a canvas for each segment, with one canvas pixel for each LED.

import { poll, request } from "./api.js";
import { $, h } from "./dom.js";

const BYTES_A_MS = 250; // a large yard is drawn less often, to leave the Wi-Fi to the show
const UNLIT = 30;
// A dark LED stays visible, and dim ones are lifted, as they are by the eye.
const SHADES = Uint8Array.from({ length: 256 }, (_, level) => UNLIT + (255 - UNLIT) * (level / 255) ** 0.8);

const painters = new Map();
const inView = new Set();
let picture, tag, expectedBytes;

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) inView[isIntersecting ? "add" : "delete"](target);
  paint();
});
const sizer = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries)
    target.classList.toggle("round", contentRect.width >= 5 * target.width);
});

function paint() {
  if (picture?.length === expectedBytes) for (const canvas of inView) painters.get(canvas)?.();
}

/** A string is drawn in wire order, wrapped at a round number. */
function wrapped({ first_led, pixels }) {
  const columns = Math.min(pixels, pixels > 2000 ? 200 : pixels > 400 ? 100 : 50);
  const leds = Array.from({ length: pixels }, (_, index) => first_led + index);
  return { columns, rows: Math.ceil(pixels / columns), leds };
}

export function forgetCanvases(leds) {
  for (const observer of [watcher, sizer]) observer.disconnect();
  for (const collection of [painters, inView]) collection.clear();
  expectedBytes = 3 * leds;
}

/** `offset` is the number of LEDs in the chains before this segment's. */
export function canvasFor(segment, offset) {
  const { columns, rows, leds } = segment.grid ?? wrapped(segment);
  const canvas = h("canvas", { width: columns, height: rows });
  const image = new ImageData(columns, rows);
  canvas.style.setProperty("--columns", columns);
  canvas.style.setProperty("--rows", rows);
  painters.set(canvas, () => {
    leds.forEach((led, cell) => {
      if (led < 0) return;
      for (let color = 0; color < 3; color++)
        image.data[4 * cell + color] = SHADES[picture[3 * (offset + led) + color]];
      image.data[4 * cell + 3] = 255;
    });
    canvas.getContext("2d").putImageData(image, 0, 0);
  });
  for (const observer of [watcher, sizer]) observer.observe(canvas);
  return canvas;
}

poll($("view-lights"), 100, async () => {
  const headers = tag ? { "If-None-Match": tag } : {};
  const response = await request("picture", {
    headers,
    cache: "no-store",
    signal: AbortSignal.timeout(10_000),
  });
  if (response.status === 304) return 250;
  picture = new Uint8Array(await response.arrayBuffer());
  tag = response.headers.get("ETag");
  paint();
  return picture.length / BYTES_A_MS;
});
