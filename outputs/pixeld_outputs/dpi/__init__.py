"""Up to 24 chains from a Pi's parallel display interface. Experimental."""

from .driver import DpiDriver

__all__ = ["DpiDriver"]
