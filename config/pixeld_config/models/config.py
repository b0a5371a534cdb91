"""The whole config file."""

import socket
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from .base import MAX_CHAINS, Address, AnyCase, Fraction, Model, Name, Port
from .chains import Chain
from .chips import Chip, builtin_chips, inherit
from .inputs import BindAddress, Input, Network


class Web(Model):
    """The web page and its API."""

    enabled: bool = True
    port: Port = 8080
    bind: BindAddress | None = None  # default: input.bind
    mdns: bool = True
    hosts: tuple[Annotated[str, AnyCase], ...] = ()  # further names that the page may be reached by


class Upload(Model):
    """Configuration sent by xLights."""

    allow: tuple[Network, ...] = ()
    first_channel: int | None = Field(None, ge=1, le=2**32)  # default: the upload's lowest start


class Master(Model):
    """What dims every chain."""

    brightness: Fraction = 1.0
    dimmer: Address | None = None


class Supply(Model):
    """A power supply, which chains and segments name."""

    name: Name
    amps: float = Field(gt=0, le=10_000)


def _like_builtin(table: Any) -> Any:
    return inherit(table, builtin_chips())


class Config(Model):
    """A config file as written. `Layout` holds what it works out to."""

    version: Literal[1] = 1
    name: Name = Field(default_factory=socket.gethostname)
    input: Input = Field(default_factory=Input)
    web: Web = Field(default_factory=Web)
    upload: Upload = Field(default_factory=Upload)
    master: Master = Field(default_factory=Master)
    supplies: tuple[Supply, ...] = Field((), max_length=MAX_CHAINS)
    chips: dict[Annotated[str, AnyCase], Annotated[Chip, BeforeValidator(_like_builtin)]] = Field(
        default_factory=dict
    )
    chains: tuple[Chain, ...] = Field(min_length=1, max_length=MAX_CHAINS)

    @property
    def known_chips(self) -> Mapping[str, Chip]:
        return {**builtin_chips(), **self.chips}
