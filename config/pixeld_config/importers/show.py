"""One controller's share of a show, as every source describes it. Channels are show-wide, from 1."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from pixeld_config.errors import Mistake
from pixeld_config.text import printable
from pixeld_config.universes import UniverseProtocol

SIZE_LIMIT = 64 * 2**20  # of any one file
LEFT_OUT = "It is left out."
MOVE_UP = "It is left out, so later props on its port move up."

# Told of each thing that pixeld cannot do as asked: the mistake, and what an import does in its place.
Report = Callable[[Mistake, str], None]


def as_name(text: str) -> str:
    return printable(text.strip().replace("\xa0", " "))[:128]


@dataclass(frozen=True)
class String:
    """A prop, or one string of a prop, on a port. `pixels` counts lit LEDs."""

    port: int
    name: str
    start: int
    pixels: int
    color_order: str = "RGB"  # on the wire, a letter for each channel of a pixel
    nulls_before: int = 0
    nulls_after: int = 0
    reverse: bool = False
    group: int = 1
    zigzag: int = 0
    percent: int = 100
    gamma: float = 1.0
    protocol: str = ""
    on_receiver: bool = False

    @property
    def inputs(self) -> int:
        return -(-self.pixels // self.group)

    @property
    def channels(self) -> range:
        return range(self.start, self.start + self.inputs * len(self.color_order))

    def mistake(self, message: str, fix: str) -> Mistake:
        name = f" ({self.name})" if self.name else ""
        return Mistake((), f"port {self.port}{name}: {message}", fix)


@dataclass(frozen=True)
class Universe:
    """A universe, by its number on the wire."""

    protocol: UniverseProtocol
    number: int
    channels: range


@dataclass
class Show:
    """The strings are in wire order. What the source does not say is None."""

    strings: list[String]
    universes: list[Universe] = field(default_factory=list)
    name: str | None = None
    first_channel: int | None = None
    keeps_channel_numbers: bool | None = None


def playable(strings: Iterable[String], report: Report) -> list[String]:
    """The strings that have pixels, each as the nearest thing that pixeld can drive."""
    fitted = (_fit(string, report) for string in strings if string.pixels)
    return [string for string in fitted if string]


def _fit(string: String, report: Report) -> String | None:
    if string.on_receiver:
        mistake = string.mistake("smart receivers are not supported", "Give the prop a plain port.")
        report(mistake, "It follows the port's other props on one wire.")
    shaped = string.nulls_before or string.nulls_after or string.reverse or string.group > 1 or string.zigzag
    if len(string.color_order) == 1 and string.pixels % 3 == 0 and not shaped:
        string = replace(string, pixels=string.pixels // 3, color_order="RGB")  # three lamps to a chip
    if sorted(string.color_order) not in (sorted("RGB"), sorted("RGBW")):
        message = f"its pixels are {string.color_order!r}, not RGB or RGBW"
        report(string.mistake(message, "Change its string type."), MOVE_UP)
        return None
    if string.zigzag > string.pixels:
        message = f"its zig-zag of {string.zigzag} is more than its {string.pixels} pixels"
        report(string.mistake(message, "Lower the zig-zag."), "It is turned off, which looks the same.")
        string = replace(string, zigzag=0)
    if not 0 <= string.percent <= 100:
        report(string.mistake(f"its brightness is {string.percent}", "Use 0 to 100."), "It becomes 100.")
        string = replace(string, percent=100)
    if not 0.1 <= string.gamma <= 10:
        report(string.mistake(f"its gamma is {string.gamma:g}", "Use 0.1 to 10."), "It becomes 1.")
        string = replace(string, gamma=1.0)
    return replace(string, group=min(string.group, string.pixels))
