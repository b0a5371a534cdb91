"""What the daemon is doing, and in plain words what is wrong."""

from .finding import Finding
from .monitor import Monitor

__all__ = ["Finding", "Monitor"]
