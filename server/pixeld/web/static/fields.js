// Form fields that edit the config's data in place. An empty field means "leave the key out".

import { h } from "./dom.js";

/** Text that is no number is passed on as it is: the daemon explains what is wrong with it. */
const number = (text) =>
  Number.isFinite(Number(text.replace(",", "."))) ? Number(text.replace(",", ".")) : text;

const textual =
  (inputMode, parse, format = String) =>
  (value, set, { placeholder = "" }) =>
    h("input", {
      inputMode,
      placeholder,
      autocapitalize: "off",
      spellcheck: false,
      value: value === undefined ? "" : format(value),
      oninput: ({ target }) => set(target.value.trim() ? parse(target.value.trim()) : undefined),
    });

export const text = textual("text", String);
export const whole = textual("numeric", (text) => (/^\d+$/.test(text) ? Number(text) : text));
export const decimal = textual("decimal", number);

/** "3073" is a channel, "7:13" is in E1.31 universe 7, and "a7:13" in Art-Net's. */
export const address = textual(
  "text",
  (text) => {
    const [, artnet, universe, channel] = text.match(/^(a?)(\d+):(\d+)$/i) ?? [];
    return universe
      ? { [artnet ? "artnet_universe" : "universe"]: +universe, channel: +channel }
      : number(text);
  },
  (value) =>
    typeof value === "object"
      ? `${value.universe ?? `a${value.artnet_universe}`}:${value.channel ?? 1}`
      : value,
);

export const flag = (value, set) =>
  h("input", {
    type: "checkbox",
    checked: Boolean(value),
    onchange: ({ target }) => set(target.checked || undefined),
  });

export const choice =
  (choices) =>
  (value, set, { placeholder }) =>
    h(
      "select",
      { value: value ?? "", onchange: ({ target }) => set(target.value || undefined) },
      placeholder && h("option", { value: "" }, placeholder),
      [...new Set([...choices, value ?? choices[0]])]
        .filter(Boolean)
        .map((word) => h("option", { value: word }, word)),
    );

/** Set a key at any depth. A table that this leaves empty goes too. */
function assign(table, [key, ...rest], value) {
  const inner = rest.length ? assign(table[key] ?? {}, rest, value) : value;
  if (inner === undefined) delete table[key];
  else table[key] = inner;
  return Object.keys(table).length ? table : undefined;
}

/** Fields for `table`, whose place in the config is `prefix`. Each is [key, label, kind, options]. */
export function fields(table, prefix, specs) {
  const field = ([key, label, kind, options = {}]) => {
    const steps = key.split(".");
    const set = (value) => {
      assign(table, steps, value);
      options.after?.();
    };
    const input = kind(
      steps.reduce((inner, step) => inner?.[step], table),
      set,
      options,
    );
    input.name = prefix ? `${prefix}.${key}` : key;
    input.disabled = Boolean(options.locked);
    input.title = options.help ?? key;
    if (options.pattern) input.pattern = options.pattern;
    return h(
      "div",
      { "data-key": input.name },
      h(`label.field${kind === flag ? ".flag" : ""}`, {}, label, input),
      options.note && h("p.quiet", {}, options.note),
    );
  };
  return h("div.fields", {}, specs.filter(Boolean).map(field));
}
