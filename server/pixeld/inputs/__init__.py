"""Each protocol's receiver rules, between the parsers and the mixer. No I/O, and no clock."""

from .intake import Intake

__all__ = ["Intake"]
