// Building the page. Strings only ever become text nodes, so no name from the network can be markup.

export const $ = (id) => document.getElementById(id);

/** h("button.primary", { onclick }, "Apply"). Keys with a dash are attributes, and the rest properties. */
export function h(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children.flat().filter((child) => child || child === 0));
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-")) element.setAttribute(key, value);
    else element[key] = value;
  }
  return element;
}

/** Leaves equal text alone, so that a selection survives and a screen reader is not told again. */
export function setText(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

const shown = new WeakMap();

/** Fill an element with `build(data)`, unless it shows that data already. */
export function fill(element, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(element) !== key) element.replaceChildren(...build(data).filter(Boolean));
  shown.set(element, key);
}

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;
export const PROTOCOLS = { e131: "E1.31", artnet: "Art-Net", ddp: "DDP" };
