"""Drive LED chains from numpy arrays: encoders, drivers, pacing and board detection."""

from .driver import OutputError
from .strip import Strip

__all__ = ["OutputError", "Strip"]
