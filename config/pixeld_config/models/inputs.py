"""The `[input]` table: where data is heard, and how universes address the channel space."""

from ipaddress import IPv4Address, IPv4Network
from typing import Annotated, Literal

from pydantic import AfterValidator, Discriminator, Field, StrictInt, Tag

from .base import MAX_UNIVERSES, AnyCase, Channel, Model, Port, UniverseSize, number_or_table


def _check_address(text: str) -> str:
    try:
        return str(IPv4Address(text.strip()))
    except ValueError:
        raise ValueError(
            f"{text!r} is not an IPv4 address. Use one of this machine's, or '0.0.0.0' for all."
        ) from None


def _check_network(text: str) -> str:
    try:
        return str(IPv4Network(text.strip(), strict=False))
    except ValueError:
        raise ValueError(
            f"{text!r} is not an IPv4 address or network. Write it like '192.168.1.20' or '192.168.1.0/24'."
        ) from None


BindAddress = Annotated[str, AfterValidator(_check_address)]
Network = Annotated[str, AfterValidator(_check_network)]
Priority = Annotated[StrictInt, Field(ge=0, le=200)]
Merge = Literal["htp", "ltp", "first"]


class UniverseRun(Model):
    """`count` consecutive universes of one size, placed from `start` or after the entry before."""

    universe: StrictInt = Field(ge=0)
    count: StrictInt = Field(1, ge=1, le=MAX_UNIVERSES)
    channels: UniverseSize | None = None
    start: Channel | None = None


UniverseEntry = Annotated[
    Annotated[StrictInt, Field(ge=0), Tag("<number>")] | Annotated[UniverseRun, Tag("<table>")],
    Discriminator(number_or_table),
]
UniverseList = Annotated[tuple[UniverseEntry, ...], Field(max_length=MAX_UNIVERSES)]


class E131Input(Model):
    """Streaming ACN. Each packet brings its own priority."""

    enabled: bool = True
    port: Port = 5568
    first_universe: StrictInt = Field(1, ge=1, le=63999)
    universes: UniverseList = ()
    sync_universe: StrictInt | None = Field(None, ge=1, le=63999)


class ArtNetInput(Model):
    """Art-Net 4. A universe is the whole 15-bit Port-Address."""

    enabled: bool = True
    port: Port = 6454
    first_universe: StrictInt = Field(0, ge=0, le=32767)
    universes: UniverseList = ()
    priority: Priority = 100


class DdpInput(Model):
    """The Distributed Display Protocol."""

    enabled: bool = True
    port: Port = 4048
    first_channel: StrictInt = Field(1, ge=1, le=2**32)
    # Also take senders that number from 1, as xLights does without Keep Channel Numbers.
    also_from_one: bool = False
    priority: Priority = 100


class Input(Model):
    """All three protocols, which listen at once."""

    bind: BindAddress = "0.0.0.0"
    allow: tuple[Network, ...] = ()
    channels_per_universe: UniverseSize = 510
    merge: Annotated[Merge, AnyCase] = "htp"
    gap_ms: float = Field(8, ge=0.5, le=1000)
    e131: E131Input = Field(default_factory=E131Input)
    artnet: ArtNetInput = Field(default_factory=ArtNetInput)
    ddp: DdpInput = Field(default_factory=DdpInput)

    @property
    def ports(self) -> dict[str, int]:
        """The UDP port of each protocol that is on."""
        protocols = (("e131", self.e131), ("artnet", self.artnet), ("ddp", self.ddp))
        return {name: settings.port for name, settings in protocols if settings.enabled}
