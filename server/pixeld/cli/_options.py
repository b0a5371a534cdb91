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


class Protocols(click.Choice[str]):
    """Consoles say sACN for E1.31."""

    def __init__(self, *names: str) -> None:
        super().__init__(names, case_sensitive=False)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if value.lower() in ("sacn", "e1.31"):
            self.fail(f"{value} is called e131 here.", param, ctx)
        return super().convert(value, param, ctx)


class _Patterns(click.Choice[str]):
    """Looks the names up only when they are needed, because that loads numpy."""

    def __init__(self) -> None:
        self.case_sensitive = False

    @property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        from pixeld.render import PATTERNS

        return PATTERNS


output_option = click.option(
    "-o",
    "--output",
    type=click.File("wb", lazy=True),
    default="-",
    help="The file to write; after an error it is left as it was. Default: stdout.",
)
pattern_option = click.option("--pattern", type=_Patterns(), default="chase", show_default=True)
seconds_option = click.option(
    "--seconds", type=Number(0, min_open=True), help="Stop after this long.  [default: at Ctrl-C]"
)
