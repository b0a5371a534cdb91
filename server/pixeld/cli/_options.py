"""The options that `pixeld test` and `pixeld send` share."""

import click

from pixeld.render import PATTERNS

pattern_option = click.option(
    "--pattern", type=click.Choice(PATTERNS, case_sensitive=False), default="chase", show_default=True
)
seconds_option = click.option(
    "--seconds", type=click.FloatRange(0, min_open=True), help="Stop after this long.  [default: at Ctrl-C]"
)
