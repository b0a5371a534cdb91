// The config as a form. A fold's fields are made when it is opened, so a large yard stays quick.

import { count, h } from "./dom.js";
import { address, choice, decimal, fields, flag, text, whole } from "./fields.js";

const PIN_DRIVERS = ["auto", "ws281x", "dpi"];
const CORNERS = ["top-left", "top-right", "bottom-left", "bottom-right"];
const START = {
  placeholder: "follows on",
  pattern: String.raw`\s*(\d+|[aA]?\d+:\d+)\s*`,
  help: "Use a channel such as 511, or 2:1 for channel 1 of E1.31 universe 2, or a2:1 for Art-Net.",
};
const DDP = { placeholder: 1, note: "The sender's channel that is channel 1 here. An upload sets it." };
const UPLOAD = {
  placeholder: "the lowest prop's",
  note: "Only for uploads: the controller's Start Channel in xLights, if no prop begins there.",
};
const GENERAL = [
  ["name", "Server name", text, { placeholder: "the host name" }],
  ["input.e131.first_universe", "First E1.31 universe", whole, { placeholder: 1 }],
  ["input.artnet.first_universe", "First Art-Net universe", whole, { placeholder: 0 }],
  ["input.ddp.first_channel", "First DDP channel", whole, DDP],
  ["input.channels_per_universe", "Channels per universe", whole, { placeholder: 510 }],
  ["input.merge", "Merge", choice(["htp", "ltp", "first"]), { placeholder: "default (htp)" }],
  ["master.brightness", "Brightness, 0 to 1", decimal, { placeholder: 1 }],
  ["upload.first_channel", "xLights start channel", whole, UPLOAD],
];
const knownAs = new WeakMap(); // the name by which chains and segments refer to each supply

/** `opened` holds the tables whose folds are open. `redraw` is for changes of shape; it takes a key to focus. */
export function form(config, { chips, opened, redraw }) {
  function fold(table, key, title, facts, build) {
    const element = h(
      "details.fold",
      { "data-key": key },
      h("summary", {}, h("b", {}, title), h("span.quiet", {}, facts)),
    );
    element.ontoggle = () => {
      opened[element.open ? "add" : "delete"](table);
      if (element.open && element.children.length === 1) element.append(...build().filter(Boolean));
    };
    element.open = opened.has(table);
    element.ontoggle();
    return element;
  }

  const button = (label, action, disabled = false) =>
    h("button", { type: "button", disabled, onclick: () => redraw(action()) }, label);

  function add(holder, prefix, key, table) {
    const length = (holder[key] ??= []).push(table);
    opened.add(table);
    return `${prefix}${key}[${length - 1}]`;
  }

  function listButtons(list, index, key, noun, remove) {
    const move = (to) => () => {
      list.splice(to, 0, ...list.splice(index, 1));
      return key.replace(/\d+]$/, `${to}]`);
    };
    return h(
      "div.buttons",
      {},
      list.length > 1 && [
        button("Move up", move(index - 1), !index),
        button("Move down", move(index + 1), index + 1 === list.length),
      ],
      button(`Remove ${noun}`, () => void remove(...list.splice(index, 1))),
    );
  }

  const look = (inherited) => [
    ["color_order", "Colour order", text, { placeholder: inherited ?? "the chip's" }],
    ["brightness", "Brightness, 0 to 1", decimal, { placeholder: 1 }],
    ["gamma", "Gamma", decimal, { placeholder: inherited ?? 1 }],
    [
      "supply",
      "Supply",
      choice((config.supplies ?? []).map(({ name }) => name)),
      { placeholder: inherited ?? "none" },
    ],
  ];

  function segmentFold(chain, prefix, segment, index) {
    const key = `${prefix}.segments[${index}]`;
    const { name = `segment ${index + 1}`, pixels, matrix } = segment;
    const remove = () => {
      if (chain.segments.length) return;
      delete chain.segments;
      chain.pixels = 0;
    };
    return fold(
      segment,
      key,
      name,
      matrix ? `${matrix.width ?? "?"} × ${matrix.height ?? "?"}` : pixels && count(pixels, "pixel"),
      () => [
        fields(segment, key, [
          ["name", "Name", text],
          ["pixels", "Pixels", whole],
          ["start", "Start channel", address, START],
          ["nulls_before", "Nulls before", whole, { placeholder: 0 }],
          ["nulls_after", "Nulls after", whole, { placeholder: 0 }],
          ["group", "Group", whole, { placeholder: 1 }],
          ["zigzag", "Zig-zag", whole, { placeholder: 0 }],
          ...look("the chain's"),
          ["reverse", "Reverse", flag],
        ]),
        fields(segment, key, [
          ["matrix.width", "Matrix width", whole],
          ["matrix.height", "Matrix height", whole],
          ["matrix.corner", "First LED", choice(CORNERS), { placeholder: "default (top-left)" }],
          ["matrix.direction", "Wired in", choice(["rows", "columns"]), { placeholder: "default (rows)" }],
          ["matrix.serpentine", "Serpentine", flag],
        ]),
        listButtons(chain.segments, index, key, "segment", remove),
      ],
    );
  }

  function chainFold(chain, index) {
    const key = `chains[${index}]`;
    const { name = `chain ${index + 1}`, output, segments, pixels } = chain;
    const driver = output.driver.toLowerCase();
    const locked = Boolean(output.trace) || ![...PIN_DRIVERS, "virtual"].includes(driver);
    const usualPin = output.gpio === "" ? "which pin?" : 18;
    const note = driver === "virtual" && "No pin is driven.";
    const after = () => {
      chain.output = {
        driver: output.driver,
        ...(output.driver !== "virtual" && { gpio: output.gpio ?? 18 }),
      };
      redraw(`${key}.output.driver`);
    };
    const addSegment = () => {
      const segment = { pixels: segments ? 50 : pixels };
      delete chain.pixels;
      return add(chain, `${key}.`, "segments", segment);
    };
    const facts = [
      segments ? count(segments.length, "segment") : count(pixels ?? 0, "pixel"),
      driver,
      output.gpio && `GPIO ${output.gpio}`,
    ];
    return fold(chain, key, name, facts.filter(Boolean).join(" · "), () => [
      fields(chain, key, [
        ["name", "Name", text],
        !segments && ["pixels", "Pixels", whole],
        ["start", "Start channel", address, START],
        ["chip", "Chip", choice(chips), { placeholder: "default (sk6812)" }],
        ["output.driver", "Driver", choice([...PIN_DRIVERS, "virtual"]), { locked, after, note }],
        PIN_DRIVERS.includes(driver) && ["output.gpio", "GPIO", whole, { placeholder: usualPin }],
        ...look(),
        ["idle.mode", "With no data", choice(["hold", "black", "fade"]), { placeholder: "default (hold)" }],
        ["dither", "Dither", flag],
        ["interpolate", "Interpolate", flag],
      ]),
      locked &&
        h(
          "p.quiet",
          {},
          "This output uses a file or a device, so it can be changed only in the config file.",
        ),
      ...(segments ?? []).map((segment, i) => segmentFold(chain, key, segment, i)),
      h(
        "div.buttons",
        {},
        button("Add segment", addSegment),
        ...listButtons(config.chains, index, key, "chain", () => {}).children,
      ),
    ]);
  }

  /** References follow each keystroke, but skip a name that is empty or is another supply's. */
  function followRename(supply) {
    const [old, { name }] = [knownAs.get(supply), supply];
    if (!name || config.supplies.some((other) => knownAs.get(other) === name)) return;
    for (const table of config.chains.flatMap((chain) => [chain, ...(chain.segments ?? [])]))
      if (table.supply === old) table.supply = name;
    for (const option of document.querySelectorAll('[name$=".supply"] option'))
      if (option.value === old) option.value = option.text = name;
    knownAs.set(supply, name);
  }

  function supplyFold(supply, index) {
    const key = `supplies[${index}]`;
    const remove = () => config.supplies.length || delete config.supplies;
    if (!knownAs.has(supply)) knownAs.set(supply, supply.name);
    return fold(supply, key, supply.name, `${supply.amps ?? "?"} A`, () => [
      fields(supply, key, [
        ["name", "Name", text, { after: () => followRename(supply) }],
        ["amps", "Limit in amps", decimal],
      ]),
      listButtons(config.supplies, index, key, "supply", remove),
    ]);
  }

  const section = (title, key, ...children) =>
    h("section.card", { "data-key": key }, h("h2", {}, title), ...children);
  const { chains, supplies = [] } = config;
  const newChain = () => {
    const driver = chains.at(-1)?.output.driver.toLowerCase();
    const hasPin = PIN_DRIVERS.includes(driver);
    const output = hasPin ? { driver, gpio: "" } : { driver: "virtual" }; // an empty pin is refused
    const key = add(config, "", "chains", { name: `chain ${chains.length + 1}`, pixels: 50, output });
    return hasPin ? `${key}.output.gpio` : key;
  };
  const newSupply = () => add(config, "", "supplies", { name: `supply ${supplies.length + 1}`, amps: 10 });
  return [
    section("Chains", "chains", chains.map(chainFold), button("Add chain", newChain)),
    section("Power supplies", "supplies", supplies.map(supplyFold), button("Add supply", newSupply)),
    section("General", "general", fields(config, "", GENERAL)),
  ];
}
