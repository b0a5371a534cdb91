"""What every part of the config shares: the model base class, limits and common value types."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    StrictInt,
    Tag,
    ValidationInfo,
    model_validator,
)

from pixeld_config.text import printable

MAX_CHANNELS = 1_048_576
MAX_UNIVERSES = 4096  # for each protocol
MAX_CHAINS = 128
MAX_SEGMENTS = 4096
MAX_CHAIN_LEDS = 65_536
MAX_LEDS = 262_144
MAX_FILE_BYTES = 2 * 1024 * 1024
MAX_MISTAKES = 100  # that are reported at once


class Model(BaseModel):
    """A table in the config file. It never changes, and an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def fold_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _check_order(order: str) -> str:
    order = order.strip().upper()
    if sorted(order) not in (sorted("RGB"), sorted("RGBW")):
        raise ValueError(f"{order!r} is not a colour order. Use R, G and B (and W) once each, such as 'GRB'.")
    return order


def _check_name(name: str) -> str:
    if not name.strip() or printable(name) != name:
        raise ValueError("a name must be one line of visible text. Use one such as 'roof'.")
    return name


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("a path cannot hold a NUL character. Remove it.")
    return Path(info.context["folder"], path) if info.context else path


def number_or_table(value: Any) -> str:
    """Choose a union's member by the kind of value, so that a mistake is reported once."""
    return "<table>" if isinstance(value, dict | BaseModel) else "<number>"


AnyCase = BeforeValidator(fold_case)
Name = Annotated[str, Field(max_length=128), AfterValidator(_check_name)]
ColorOrder = Annotated[str, AfterValidator(_check_order)]
FilePath = Annotated[Path, AfterValidator(_beside_config)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Channel = Annotated[StrictInt, Field(ge=1, le=MAX_CHANNELS)]
Port = Annotated[StrictInt, Field(ge=1, le=65535)]
UniverseSize = Annotated[StrictInt, Field(ge=1, le=512)]


class UniverseChannel(Model):
    """A channel named by its universe, in E1.31's numbering or in Art-Net's."""

    universe: StrictInt | None = Field(None, ge=1, le=63999)
    artnet_universe: StrictInt | None = Field(None, ge=0, le=32767)
    channel: UniverseSize = 1

    @model_validator(mode="after")
    def _one_universe(self) -> "UniverseChannel":
        if (self.universe is None) == (self.artnet_universe is None):
            raise ValueError("it must name one universe. Give either 'universe' or 'artnet_universe'.")
        return self


Address = Annotated[
    Annotated[Channel, Tag("<number>")] | Annotated[UniverseChannel, Tag("<table>")],
    Discriminator(number_or_table),
]
