"""LED chips as data: colour order, timing windows and current."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from pixeld_config.text import suggest

from .base import AnyCase, ColorOrder, Model, fold_case


def _check_window(window: tuple[float, float]) -> tuple[float, float]:
    if window[0] > window[1]:
        raise ValueError("the window is back to front. Write it as [shortest, longest], in microseconds.")
    return window


Microseconds = Annotated[float, Field(ge=0, le=10_000)]
Milliamps = Annotated[float, Field(ge=0, le=10_000)]
Window = Annotated[tuple[Microseconds, Microseconds], AfterValidator(_check_window)]


class Chip(Model):
    """One kind of LED. Times are in microseconds; only `reset` matters to a clocked chip."""

    protocol: Annotated[Literal["one-wire", "apa102", "ws2801"], AnyCase] = "one-wire"
    color_order: ColorOrder
    t0h: Window = (0.2, 0.4)
    t1h: Window = (0.58, 1.0)
    t0l_min: Microseconds = 0
    t1l_min: Microseconds = 0
    period_min: Microseconds = 0
    low_max: Microseconds = 20  # a longer low inside a frame may latch it
    reset: Microseconds = 300
    color_ma: Milliamps  # each of red, green and blue at full level
    white_ma: Milliamps | None = None  # default: as color_ma
    idle_ma: Milliamps = 1
    volts: float = Field(5, gt=0)
    note: str = ""  # what `pixeld check` should tell the chip's users

    @property
    def colors(self) -> int:
        return len(self.color_order)

    @property
    def full_ma(self) -> tuple[float, ...]:
        """The draw of R, G, B (and W) at full level, without the idle draw."""
        white = self.color_ma if self.white_ma is None else self.white_ma
        return (self.color_ma, self.color_ma, self.color_ma, white)[: self.colors]


def inherit(table: Any, known: Mapping[str, Chip]) -> Any:
    """Fill a chip's table from the chip that its `like` key names."""
    if not isinstance(table, dict) or "like" not in table:
        return table
    own = dict(table)
    like = str(fold_case(own.pop("like")))
    if like not in known:
        raise ValueError(f"'like' names an unknown chip, {like!r}. {suggest(like, known)}")
    return known[like].model_dump(exclude={"note"}) | own


@cache
def builtin_chips() -> Mapping[str, Chip]:
    chips: dict[str, Chip] = {}
    for name, table in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8")).items():
        chips[name] = Chip.model_validate(inherit(table, chips))
    return chips
