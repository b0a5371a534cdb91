"""The size of each kind of xLights model, and how it falls into strings."""

import re
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from xml.etree.ElementTree import Element

from .elements import UnreadableError, count, whole

_MOST_STRINGS = 4096
_LINES = ("Single Line", "Circle", "Star", "Wreath", "Icicles")


@dataclass(frozen=True)
class Shape:
    """Each string is a range of the model's nodes, from 0. A node has a channel for each of `colors`."""

    strings: tuple[range, ...]
    colors: str = "RGB"
    one_port: bool = False  # its strings are wired end to end
    one_block: bool = False  # its channels stay together, wherever its strings say that they start
    is_pixels: bool = True
    unused: int = 0  # nodes before the first that a custom model draws


def read_shape(model: Element) -> Shape:
    kind = model.get("DisplayAs", "")
    if kind == "Channel Block" or kind.lower().startswith("dmx"):
        channels = count(model, "NumChannels", "DmxChannelCount", "parm1", default=1)
        return Shape((range(channels),), "W", is_pixels=False)
    string_type = model.get("StringType") or "RGB Nodes"
    shape = replace(_nodes(model, kind), colors=_colors(model, string_type))
    if "Node" in string_type:
        return shape
    if kind not in ("Custom", "Arches"):  # each string shows one colour, as a single node
        shape = replace(shape, strings=_even(len(shape.strings), 1))
    return replace(shape, is_pixels=len(shape.colors) > 1)


def _colors(model: Element, string_type: str) -> str:
    """The colours are sent already in the string type's order, so only their number matters."""
    if "Single Color" in string_type or string_type.startswith("Strobes"):
        return "W"
    if string_type == "Superstring":
        number = sum(name.startswith("SuperStringColour") for name in model.attrib)
        return {3: "RGB", 4: "RGBW"}.get(number, "W" * max(number, 1))
    if string_type.startswith("RGBWW"):
        return "RGBWW"
    return "RGBW" if "W" in string_type[:4] or string_type.startswith("4 Channel") else "RGB"


def _nodes(model: Element, kind: str) -> Shape:  # noqa: C901, PLR0911
    def parm(number: int, *names: str, default: int = 1) -> int:
        return count(model, *names, f"parm{number}", default=default)

    if kind in _LINES:
        return Shape(_even(parm(1, "NumStrings"), parm(2, "NodesPerString")))
    if "Matrix" in kind or "Tree" in kind or kind.startswith("Sphere"):
        nodes = parm(2, "NodesPerString")
        strands = max(min(parm(3, "StrandsPerString"), nodes), 1)
        spare = nodes % strands  # these nodes keep their channels, but are no part of the model
        return Shape(tuple(range(s.start, s.stop - spare) for s in _even(parm(1, "NumStrings"), nodes)))
    match kind:
        case "Arches":
            arches = 1 if model.get("LayerSizes") else parm(1, "NumArches")
            return Shape(_even(arches, parm(2, "NodesPerArch")), one_port=True)
        case "Candy Canes":
            return Shape(_even(parm(1, "NumCanes"), parm(2, "NodesPerCane")), one_port=True)
        case "Spinner":
            return Shape(_even(parm(1, "NumStrings"), parm(2, "NodesPerArm") * parm(3, "ArmsPerString")))
        case "Window Frame":
            top, side, bottom = (
                parm(n, f"{s}Nodes", default=0) for n, s in enumerate(("Top", "Side", "Bottom"), 1)
            )
            return Shape(_even(1, top + 2 * side + bottom))
        case "Cube":
            nodes = parm(1, "CubeWidth") * parm(2, "CubeHeight") * parm(3, "CubeDepth")
            return Shape(_cut(model, nodes, "Strings"))
        case "Poly Line":
            return Shape(_cut(model, _poly_line_nodes(model), "PolyStrings", "PolyNode"))
        case "MultiPoint":
            return Shape(_cut(model, count(model, "NumPoints"), "MultiStrings", "MultiNode"))
        case "Custom":
            return _custom(model)
        case "Image" | "Label":
            return Shape(_even(1, 1))
    raise UnreadableError(f"its type, {kind[:40]!r}, is not one that pixeld knows")


def _few(strings: int) -> int:
    if strings > _MOST_STRINGS:
        raise UnreadableError(f"it has {strings} strings, more than {_MOST_STRINGS}")
    return max(strings, 1)


def _even(strings: int, nodes: int) -> tuple[range, ...]:
    return tuple(range(index * nodes, (index + 1) * nodes) for index in range(_few(strings)))


def _cut(model: Element, nodes: int, strings_key: str, *start_keys: str) -> tuple[range, ...]:
    """Strings begin at the nodes that the model names, or else evenly."""
    strings = _few(count(model, strings_key))
    starts = [0]
    if strings > 1:
        named = (count(model, *(f"{key}{index + 1}" for key in start_keys)) for index in range(strings))
        starts = [min(node - 1, nodes) if node else i * nodes // strings for i, node in enumerate(named)]
    return cut_at(starts, nodes)


def cut_at(starts: list[int], end: int) -> tuple[range, ...]:
    """From each start up to the next higher one."""
    ends = dict(pairwise(sorted({*starts, end})))
    return tuple(range(start, max(start, min(ends.get(start, end), end))) for start in starts)


def _poly_line_nodes(model: Element) -> int:
    """Lights hang in whole drops, whose sizes repeat the pattern."""
    pattern = [abs(whole(size, "DropPattern")) or 1 for size in (model.get("DropPattern") or "1").split(",")]
    totals = [0, *accumulate(pattern)]
    if model.get("Seg1"):
        sides = _few(count(model, "NumPoints", default=_MOST_STRINGS) - 1)
        rounds, drops = divmod(sum(count(model, f"Seg{side + 1}") for side in range(sides)), len(pattern))
        return rounds * totals[-1] + totals[drops]
    rounds, rest = divmod(count(model, "NodesPerString", "parm2"), totals[-1])
    return rounds * totals[-1] + next(total for total in totals if total >= rest)


def _custom(model: Element) -> Shape:
    if compressed := model.get("CustomModelCompressed"):
        cells = {cell.partition(",")[0] for cell in compressed.split(";")}
    else:
        cells = set(re.findall(r"[^,;|]+", model.get("CustomModel", "")))
    numbers = [number for cell in cells if cell.strip() and (number := whole(cell, "grid cell")) > 0]
    # In old files StringN is a start node, unless the strings have their own start channels.
    keys = ("NodeStart",) if count(model, "Advanced") else ("NodeStart", "String")
    strings = _cut(model, max(numbers, default=0), "CustomStrings", *keys)
    return Shape(strings, one_block=True, unused=min(numbers, default=1) - 1)
