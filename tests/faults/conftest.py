import socket
from contextlib import suppress

import pytest

from pixeld import daemon


@pytest.fixture(autouse=True)
def _quick_ticks(monkeypatch):
    monkeypatch.setattr(daemon, "TICK_SECONDS", 0.02)


@pytest.fixture
def systemd(loopback, monkeypatch, tmp_path):
    """A function that gives what the daemon has told systemd since the last call."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as sock:
        address = f"{loopback}/{tmp_path.name}"
        sock.bind(f"\0{address}")
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{address}")

        def told():
            states = []
            with suppress(BlockingIOError):
                while True:
                    states.append(sock.recv(100).decode())
            return states

        yield told
