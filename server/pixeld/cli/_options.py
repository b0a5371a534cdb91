"""The options that several commands share."""

import math
from collections.abc import Sequence
from typing import Any

import click


class Number(click.FloatRange):
    """click's own range lets "nan" through, as it is neither below nor above any bound."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value!r} is not a number.", param, ctx)
        return number


class _Patterns(click.Choice[str]):
    """Looks the names up only when they are needed, because that loads numpy."""

    def __init__(self) -> None:
        self.case_sensitive = False

    @property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        from pixeld.render import PATTERNS

        return PATTERNS


pattern_option = click.option("--pattern", type=_Patterns(), default="chase", show_default=True)
seconds_option = click.option(
    "--seconds", type=Number(0, min_open=True), help="Stop after this long.  [default: at Ctrl-C]"
)
