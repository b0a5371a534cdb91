"""What a config works out to: every default filled in, and every address turned into a channel."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from .errors import Place
from .models.chains import Chain, Segment, White, WhitePoint
from .models.chips import Chip
from .models.config import Config
from .spans import joined


@dataclass(frozen=True)
class PlacedSegment:
    """A segment with its inherited settings. `wiring` has the rest: nulls, reverse, group and so on."""

    name: str
    place: Place
    wiring: Segment
    start: int  # its first channel, from 1
    inputs: int  # pixels that it reads from the channel space
    width: int  # channels for each of those
    first_led: int  # where its lit LEDs begin in the chain, from 0
    pixels: int  # lit LEDs
    index_map: tuple[int, ...] | None  # from `map` or `ledmap`, one entry for each input pixel
    columns: int | None  # the width of its picture, if it is a matrix
    color_order: str
    brightness: float  # the chain's times its own
    gamma: float
    white_point: WhitePoint
    white: White
    supply: str | None

    @property
    def channels(self) -> range:
        return range(self.start, self.start + self.inputs * self.width)

    @property
    def leds(self) -> range:
        """Its LEDs within the chain, nulls included."""
        end = self.first_led + self.pixels + self.wiring.nulls_after
        return range(self.first_led - self.wiring.nulls_before, end)


@dataclass(frozen=True)
class PlacedChain:
    """A chain with its chip and segments. One given by `pixels` has a single segment."""

    name: str
    place: Place
    port: int
    settings: Chain
    chip: Chip
    segments: tuple[PlacedSegment, ...]

    @property
    def leds(self) -> int:
        """LEDs on the wire, nulls included. An empty chain has none, and is not driven."""
        return self.segments[-1].leds.stop

    @property
    def channels(self) -> list[range]:
        return joined([segment.channels for segment in self.segments])


@dataclass(frozen=True)
class Layout:
    """A checked config, ready to run."""

    config: Config
    chains: tuple[PlacedChain, ...]
    dimmer: int | None  # the master dimmer's channel
    used: tuple[range, ...]  # every channel that is read, as ascending ranges
    universes: Mapping[str, Mapping[int, range]]  # "e131" and "artnet": each universe's channels

    @cached_property
    def size(self) -> int:
        """The number of channels in the channel space."""
        carried = (span for table in self.universes.values() for span in table.values())
        return max((span[-1] for span in (*self.used, *carried)), default=0)
