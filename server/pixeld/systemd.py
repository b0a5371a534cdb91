"""Tell systemd how we are."""

import os
import socket
from contextlib import suppress


def notify(state: str) -> None:
    """Does nothing outside a unit of `Type=notify`."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
            sock.settimeout(0)
            sock.sendto(state.encode(), "\0" + address[1:] if address.startswith("@") else address)
