"""Random chains, and a plain model of them that takes one LED at a time."""

import math

from hypothesis import strategies as st

CORNERS = ["top-left", "top-right", "bottom-left", "bottom-right"]
FRACTIONS = st.sampled_from([1.0, 1.0, 0.0, 0.05, 0.3, 0.5, 0.85])


@st.composite
def segments(draw, colors):
    group = draw(st.integers(0, 3))
    segment = {"start": draw(st.integers(1, 200)), "group": group}
    shape = draw(st.sampled_from(["strip", "one_color", "matrix", "map"]))
    if shape == "matrix":
        width, height = draw(st.integers(1, 5)), draw(st.integers(1, 5))
        segment["matrix"] = {
            "width": width,
            "height": height,
            "corner": draw(st.sampled_from(CORNERS)),
            "direction": draw(st.sampled_from(["rows", "columns"])),
            "serpentine": draw(st.booleans()),
        }
        pixels = width * height * max(group, 1)
    else:
        pixels = draw(st.integers(max(group, 1), 20))
    if shape == "map":
        last = math.ceil(pixels / max(group, 1)) - 1
        segment["map"] = draw(st.lists(st.integers(-2, last), min_size=1, max_size=25))
    optional = {
        "nulls_before": st.integers(0, 3),
        "nulls_after": st.integers(0, 3),
        "reverse": st.booleans(),
        "zigzag": st.integers(0, pixels),
        "color_order": st.permutations(colors).map("".join),
        "brightness": FRACTIONS,
        "gamma": st.sampled_from([0.5, 1.0, 2.2, 2.8]),
        "white_point": st.tuples(FRACTIONS, FRACTIONS, FRACTIONS),
        "white": st.sampled_from(["channel", "off", "add", "replace", "max"]),
    }
    segment |= {"pixels": pixels, "one_color": shape == "one_color"}
    return segment | draw(st.fixed_dictionaries({}, optional=optional))


@st.composite
def chains(draw):
    chip, colors = draw(st.sampled_from([("sk6812", "RGB"), ("sk6812-rgbw", "RGBW")]))
    parts = draw(st.lists(segments(colors), min_size=1, max_size=4))
    return {"chip": chip, "brightness": draw(FRACTIONS), "segments": parts}


def cell_of(matrix, node):
    width, height = matrix["width"], matrix["height"]
    in_rows = matrix["direction"] == "rows"
    length = width if in_rows else height
    line, along = divmod(node, length)
    if matrix["serpentine"] and line % 2:
        along = length - 1 - along
    x, y = (along, line) if in_rows else (line, along)
    if matrix["corner"].endswith("right"):
        x = width - 1 - x
    if matrix["corner"].startswith("bottom"):
        y = height - 1 - y
    return y * width + x


def pixel_of(segment, led):
    """Undo the reverse, then the zig-zag, then the group."""
    count, run = segment["pixels"], segment.get("zigzag", 0)
    if segment.get("reverse"):
        led = count - 1 - led
    if run > 1 and led // run % 2 and (led // run + 1) * run <= count:
        led = led // run * run + run - 1 - led % run
    node = led // max(segment["group"], 1)
    if "matrix" in segment:
        return cell_of(segment["matrix"], node)
    if "map" in segment:
        if node >= len(segment["map"]):
            return node
        naming = [pixel for pixel, target in enumerate(segment["map"]) if target == node]
        return naming[-1] if naming else None
    return 0 if segment["one_color"] else node


def light_of(segment, levels, brightness):
    gains = [*segment.get("white_point", (1, 1, 1)), 1]
    brightness *= segment.get("brightness", 1)
    exact = (
        255 * brightness * gain * (x / 255) ** segment.get("gamma", 1)
        for x, gain in zip(levels, gains, strict=False)
    )
    red, green, blue, *white = (math.floor(round(value, 9) + 0.5) for value in exact)
    low, high = min(red, green, blue), max(red, green, blue)
    return {
        "channel": (red, green, blue, *white),
        "off": (red, green, blue, 0),
        "add": (red, green, blue, low),
        "replace": (red - low, green - low, blue - low, low),
        "max": (red, green, blue, high),
    }[segment.get("white", "channel")]


def model(chain, channels, master=1.0):
    """The wire bytes for a channel space."""
    order, wire = ("GRBW" if chain["chip"] == "sk6812-rgbw" else "GRB"), []
    for given in chain["segments"]:
        segment = given if len(order) == 4 else given | {"white": "channel"}
        width = len(order) if segment.get("white", "channel") == "channel" else 3
        wire += [0] * len(order) * segment.get("nulls_before", 0)
        for led in range(segment["pixels"]):
            pixel = pixel_of(segment, led)
            at = segment["start"] - 1 + (pixel or 0) * width
            levels = [0] * width if pixel is None else channels[at : at + width]
            light = light_of(segment, levels, master * chain["brightness"])
            wire += [light["RGBW".index(color)] for color in segment.get("color_order", order)]
        wire += [0] * len(order) * segment.get("nulls_after", 0)
    return wire
