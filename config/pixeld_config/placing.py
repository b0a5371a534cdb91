"""Work a config out into a layout, noting what cannot be placed."""

from .errors import ConfigError, Mistake, Place
from .layout import Layout, PlacedChain, PlacedSegment
from .ledmap import LedMap, read_ledmap
from .models.base import MAX_CHANNELS, Address
from .models.chains import Chain, Segment
from .models.chips import Chip, builtin_chips
from .models.config import Config
from .spans import joined
from .text import clip, suggest
from .universes import NUMBERS, Universes


class Placer:
    """Walks the chains in file order. After a mistake it carries on with a stand-in, to find the rest."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._universes = {protocol: Universes(config.input, protocol) for protocol in NUMBERS}
        self._next_channel = 1
        self._map_entries = 0
        self.mistakes = [mistake for table in self._universes.values() for mistake in table.mistakes]

    def layout(self) -> Layout:
        chains = tuple(self._chain(index, chain) for index, chain in enumerate(self._config.chains))
        used = [span for chain in chains for span in chain.channels]
        dimmer = None
        if self._config.master.dimmer is not None:
            dimmer = self._channel(self._config.master.dimmer, ("master", "dimmer"))
            used.append(range(dimmer, dimmer + 1))
        used = joined([range(span.start, min(span.stop, MAX_CHANNELS + 1)) for span in used])
        universes = {str(protocol): table.carrying(used) for protocol, table in self._universes.items()}
        return Layout(self._config, chains, dimmer, tuple(used), universes)

    def _chain(self, index: int, chain: Chain) -> PlacedChain:
        place, name = ("chains", index), chain.name or f"chain {index + 1}"
        chip = self._chip(chain, place)
        if chain.start is not None:
            self._next_channel = self._channel(chain.start, (*place, "start"))
        wired: list[tuple[Place, Segment]] = [
            ((*place, "segments", i), segment) for i, segment in enumerate(chain.segments)
        ]
        segments: list[PlacedSegment] = []
        for where, segment in wired or [(place, Segment(name=name, pixels=chain.pixels))]:
            segments.append(self._segment(where, segment, chain, chip, segments))
        return PlacedChain(name, place, chain.port or index + 1, chain, chip, tuple(segments))

    def _chip(self, chain: Chain, place: Place) -> Chip:
        known = self._config.known_chips
        if chain.chip in known:
            return known[chain.chip]
        fix = suggest(chain.chip, known)
        self.mistakes.append(Mistake((*place, "chip"), f"unknown chip {clip(chain.chip)!r}", fix))
        orders = [chain.color_order, *(segment.color_order for segment in chain.segments)]
        has_white = "rgbw" in chain.chip or any("W" in order for order in orders if order)
        return builtin_chips()["sk6812-rgbw" if has_white else "sk6812"]

    def _segment(
        self, place: Place, segment: Segment, chain: Chain, chip: Chip, before: list[PlacedSegment]
    ) -> PlacedSegment:
        ledmap, matrix = self._index_map(segment, place), segment.matrix
        group = max(segment.group, 1)
        pixels = segment.pixels
        if pixels is None:
            mapped = max(ledmap.leds) + 1 if ledmap else 0
            cells = matrix.width * matrix.height if matrix else mapped
            pixels = max(0, min(cells * group, MAX_CHANNELS))
        inputs = -(-pixels // group)
        index_map = None
        if ledmap and segment.pixels != 0:  # as in WLED, pixels past the end of the map stay where they are
            index_map = (*ledmap.leds, *range(len(ledmap.leds), inputs if segment.pixels else 0))
            inputs = len(index_map)
        self._count_entries(len(index_map or (ledmap.leds if ledmap else ())), place)
        white = segment.white or chain.white
        if segment.start is not None:
            self._next_channel = self._channel(segment.start, (*place, "start"))
        placed = PlacedSegment(
            name=segment.name or f"segment {len(before) + 1}",
            place=place,
            wiring=segment,
            start=self._next_channel,
            inputs=min(inputs, 1) if segment.one_color else inputs,
            width=chip.colors if white == "channel" else 3,
            first_led=(before[-1].leds.stop if before else 0) + segment.nulls_before,
            pixels=pixels,
            index_map=index_map,
            columns=matrix.width if matrix else ledmap.width if ledmap else None,
            color_order=segment.color_order or chain.color_order or chip.color_order,
            brightness=chain.brightness * segment.brightness,
            gamma=segment.gamma or chain.gamma,
            white_point=segment.white_point or chain.white_point,
            white=white,
            supply=segment.supply or chain.supply,
        )
        self._next_channel = placed.channels.stop
        return placed

    def _index_map(self, segment: Segment, place: Place) -> LedMap | None:
        if self._map_entries > MAX_CHANNELS:  # already refused: building more would only use up memory
            return None
        if segment.ledmap is None:
            return LedMap(segment.map, None) if segment.map else None
        try:
            return read_ledmap(segment.ledmap)
        except ConfigError as error:
            cause = error.mistakes[0]
            self.mistakes.append(Mistake((*place, "ledmap"), f"{error.source}: {cause.message}", cause.fix))
            return None

    def _count_entries(self, entries: int, place: Place) -> None:
        self._map_entries += entries
        if entries and self._map_entries > MAX_CHANNELS:
            message = f"with this one, the maps have more than {MAX_CHANNELS} entries in all"
            self.mistakes.append(Mistake(place, message, "Use fewer or shorter maps."))

    def _channel(self, address: Address, place: Place) -> int:
        if isinstance(address, int):
            return address
        table = self._universes["artnet" if address.universe is None else "e131"]
        number = address.universe or address.artnet_universe or 0
        span = table.channels(number)
        if span is None:
            fix = f"Add it with input.{table.protocol}.universes or input.{table.protocol}.first_universe."
            self.mistakes.append(Mistake(place, f"universe {number} is not part of the input", fix))
        elif address.channel > len(span):
            fix = f"Use channel 1 to {len(span)}, or raise input.channels_per_universe."
            self.mistakes.append(Mistake(place, f"universe {number} has no channel {address.channel}", fix))
        elif span[address.channel - 1] > MAX_CHANNELS:
            fix = f"Raise input.{table.protocol}.first_universe to the first universe that is used."
            self.mistakes.append(Mistake(place, f"it lies past channel {MAX_CHANNELS}, the limit", fix))
        else:
            return span[address.channel - 1]
        return 1
