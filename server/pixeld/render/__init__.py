"""From channels to the bytes on each wire: mapping, colour, idle looks, test patterns and power.

Nothing here does I/O or reads a clock.
"""

from .chain import ChainRenderer
from .controls import Controls, Pattern
from .dither import can_dither
from .patterns import PATTERNS, pattern_pixels
from .plan import worst_amps
from .renderer import Renderer
from .supply import Supply
from .wiring import cells

__all__ = [
    "PATTERNS",
    "ChainRenderer",
    "Controls",
    "Pattern",
    "Renderer",
    "Supply",
    "can_dither",
    "cells",
    "pattern_pixels",
    "worst_amps",
]
