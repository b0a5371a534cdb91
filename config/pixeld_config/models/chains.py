"""The `[[chains]]` tables: strings of LEDs, their segments, and how they should look."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StrictInt

from .base import (
    MAX_CHAIN_LEDS,
    MAX_SEGMENTS,
    Address,
    AnyCase,
    ColorOrder,
    FilePath,
    Fraction,
    Model,
    Name,
)
from .outputs import Output


def _check_color(text: str) -> str:
    if not re.fullmatch(r"#?[0-9a-f]{6}([0-9a-f]{2})?", text):
        raise ValueError(f"{text!r} is not a colour. Write it as '#rrggbb', or '#rrggbbww' with white.")
    return "#" + text.removeprefix("#")


Color = Annotated[str, AnyCase, AfterValidator(_check_color)]
Count = Annotated[StrictInt, Field(ge=0, le=MAX_CHAIN_LEDS)]
Length = Annotated[StrictInt, Field(ge=1, le=MAX_CHAIN_LEDS)]
Gamma = Annotated[float, Field(ge=0.1, le=10)]
Seconds = Annotated[float, Field(ge=0, le=86_400)]
WhitePoint = tuple[Fraction, Fraction, Fraction]
# Where an RGBW chip's white comes from: a fourth channel, or a rule over the other three.
White = Annotated[Literal["channel", "off", "add", "replace", "max"], AnyCase]

SHAPES = ("matrix", "map", "ledmap", "one_color")  # a segment may have one of these keys


class Matrix(Model):
    """A grid whose channels run in rows from the top left, however it is wired."""

    width: Length
    height: Length
    corner: Annotated[Literal["top-left", "top-right", "bottom-left", "bottom-right"], AnyCase] = "top-left"
    direction: Annotated[Literal["rows", "columns"], AnyCase] = "rows"
    serpentine: bool = False


class Segment(Model):
    """A run of LEDs within a chain. A setting left at None is the chain's."""

    name: Name | None = None
    start: Address | None = None
    pixels: Count | None = None
    nulls_before: Count = 0
    nulls_after: Count = 0
    reverse: bool = False
    group: Count = 1
    zigzag: Count = 0
    matrix: Matrix | None = None
    # Entry i is the LED, counted from 0, that shows input pixel i; a negative entry is none.
    map: Annotated[tuple[StrictInt, ...], Field(min_length=1, max_length=MAX_CHAIN_LEDS)] | None = None
    ledmap: FilePath | None = None  # a WLED ledmap.json, in place of `map`
    one_color: bool = False
    color_order: ColorOrder | None = None
    brightness: Fraction = 1.0
    gamma: Gamma | None = None
    white_point: WhitePoint | None = None
    white: White | None = None
    supply: Name | None = None


class Idle(Model):
    """What a chain shows once its senders have been gone for `after` seconds."""

    mode: Annotated[Literal["hold", "black", "fade"], AnyCase] = "hold"
    after: Seconds = 5
    fade: Seconds = 2
    color: Color = "#000000"
    brightness: Fraction = 1.0


class Chain(Model):
    """The LEDs on one data wire."""

    name: Name | None = None
    port: StrictInt | None = Field(None, ge=1, le=1024)
    chip: Annotated[str, AnyCase] = "sk6812"
    output: Output
    pixels: Count | None = None
    start: Address | None = None
    color_order: ColorOrder | None = None
    brightness: Fraction = 1.0
    gamma: Gamma = 1.0
    white_point: WhitePoint = (1.0, 1.0, 1.0)
    white: White = "channel"
    dither: bool = False
    interpolate: bool = False
    supply: Name | None = None
    idle: Idle = Field(default_factory=Idle)
    segments: tuple[Segment, ...] = Field((), max_length=MAX_SEGMENTS)
