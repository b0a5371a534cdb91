"""The options that several commands share."""

from collections.abc import Sequence

import click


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
    "--seconds", type=click.FloatRange(0, min_open=True), help="Stop after this long.  [default: at Ctrl-C]"
)
