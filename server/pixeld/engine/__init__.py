"""The running path from socket to wire: the receive thread, and a writer thread for each device."""

from .engine import Engine

__all__ = ["Engine"]
