"""Put a show's strings on a config's chains, leaving each chain's output and power as they are."""

from pixeld_config.errors import Mistake, fault
from pixeld_config.layout import Layout, PlacedChain, PlacedSegment
from pixeld_config.models.chains import SHAPES
from pixeld_config.models.chips import Chip, builtin_chips

from .addressing import Data, put
from .show import Report, String
from .supplies import Supplies

_WITH_WHITE = "-with-white"  # ends the name of a chip that was made here, for RGBW strings on an RGB chain
_PLAIN = {"nulls_before": 0, "nulls_after": 0, "reverse": False, "group": 1, "zigzag": 0}

Namesake = tuple[PlacedSegment, Data]  # a segment as it was, and its table


def set_strings(data: Data, layout: Layout, strings: list[String], base: int, report: Report) -> None:
    """Change `data`, which `layout` came from. A chain that gets no string is left empty."""
    for chain, table in zip(layout.chains, data["chains"], strict=True):
        own = [string for string in strings if string.port == chain.port]
        order = _match_chip(data, table, chain, own, report)
        spare = list(zip(chain.segments, table.get("segments") or [{}], strict=True))
        namesakes = [_take(spare, string.name) for string in own]
        supplies = Supplies(chain, [segment for segment, _ in spare])
        segments = []
        for string, namesake in zip(own, namesakes, strict=True):
            segment = _segment(string, base, namesake, chain, order)
            supply = supplies.of(string, namesake[0] if namesake else None)
            put(segment, "supply", supply, table.get("supply"))
            segments.append(segment)
        if not own and (shared := supplies.shared):
            table["supply"] = shared
        segments += supplies.reminders()
        table.pop("start", None)
        table.pop("pixels" if segments else "segments", None)
        table.update({"segments": segments} if segments else {"pixels": 0})
    _forget_unused_chips(data)


def _take(spare: list[Namesake], name: str) -> Namesake | None:
    """The segment that a string was last time. One with no name was the first that has none."""
    for index, (placed, table) in enumerate(spare):
        if name in (placed.name, table.get("name", "")):
            return spare.pop(index)
    return None


def _segment(
    string: String, base: int, namesake: Namesake | None, chain: PlacedChain, chip_order: str
) -> Data:
    """What the show says, over whatever else the owner set on the segment of that name."""
    table = dict(namesake[1]) if namesake else {}
    put(table, "name", string.name or table.get("name"), None)
    table["start"] = string.start - base + 1
    # A map or a single colour already stands between the pixels that are sent and the LEDs.
    if not (namesake and any(map(table.get, SHAPES)) and namesake[0].inputs == string.inputs):
        table["pixels"] = string.pixels
    order, white = string.color_order, table.get("white", chain.settings.white).lower()
    if len(order) < len(chip_order):
        place = chip_order.index("W")
        order = f"{order[:place]}W{order[place:]}"
        put(table, "white", "off" if white == "channel" else white, chain.settings.white)
    elif len(order) == 4:
        put(table, "white", "channel", chain.settings.white)
    table["color_order"] = order
    for key, default in _PLAIN.items():
        put(table, key, getattr(string, key), default)
    if round(table.get("brightness", 1) * 100) != string.percent:
        table["brightness"] = string.percent / 100
    if table.get("gamma", chain.settings.gamma) != string.gamma:
        table["gamma"] = string.gamma
    return table


def _match_chip(data: Data, table: Data, chain: PlacedChain, strings: list[String], report: Report) -> str:
    """Give an RGB chain a white for as long as it has RGBW strings. Returns the chain's colour order.

    An RGBW chip that the owner chose stays: RGB strings then leave its white dark.
    """
    name, order = chain.settings.chip, chain.settings.color_order or chain.chip.color_order
    widths = {len(string.color_order) for string in strings}
    made_here = name.endswith(_WITH_WHITE) and name.removesuffix(_WITH_WHITE) in _chips(data)
    if widths == {3, 4} and (made_here or len(order) == 3):
        fix = "Give each kind its own port, or, if all the LEDs are RGBW, set the chain's 'chip' to say so."
        mistake = Mistake((), f"port {chain.port} has both RGB and RGBW props", fix)
        report(mistake, "All its LEDs are taken to be RGBW.")
    if 4 in widths and len(order) == 3:
        if chain.chip.protocol != "one-wire":
            message = f"port {chain.port} has RGBW props, but {name} has no white"
            raise fault(message, "Change their string type, or the chain's 'chip'.")
        table["chip"], order = name + _WITH_WHITE, order + "W"
        data.setdefault("chips", {})[table["chip"]] = _chips(data)[name] | _white_for(chain.chip)
    elif widths == {3} and made_here:
        table["chip"], order = name.removesuffix(_WITH_WHITE), order.replace("W", "")
    if "color_order" in table and len(table["color_order"].strip()) != len(order):
        table["color_order"] = order
    return order


def _chips(data: Data) -> dict[str, Data]:
    own = {name.strip().lower(): table for name, table in data.get("chips", {}).items()}
    return {name: {"like": name} for name in builtin_chips()} | own


def _white_for(chip: Chip) -> Data:
    """The white is counted at its highest likely draw, and the rest as before, so no limit loosens."""
    draw = max(*chip.full_ma, *builtin_chips()["sk6812-rgbw"].full_ma)
    return {"color_order": chip.color_order + "W", "white_ma": draw}


def _forget_unused_chips(data: Data) -> None:
    used = {table.get("chip") for table in data["chains"]}
    for name in [name for name in data.get("chips", {}) if name.endswith(_WITH_WHITE) and name not in used]:
        del data["chips"][name]
        if not data["chips"]:
            del data["chips"]
