"""What the three protocols share."""

from typing import NamedTuple

TITLES = {"artnet": "Art-Net", "e131": "E1.31", "ddp": "DDP"}
EVERYWHERE, LOOPBACK = "0.0.0.0", "127.0.0.1"


class PacketError(Exception):
    """A packet is dropped. The one argument is a fixed reason, which labels a counter."""


class MalformedError(PacketError):
    """The packet breaks its protocol's format."""


class Origin(NamedTuple):
    """Where a packet came from, and how."""

    address: str
    port: int = 0
    local: str = EVERYWHERE  # our address on the interface where it arrived
    unicast: bool = True
    allowed: bool = True


def is_behind(new: int, last: int) -> bool:
    """E1.31's rule for 8-bit sequence numbers: up to 19 back is late, and further back is a new start."""
    return 0 < (last - new) % 256 < 20


def c_string(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("utf-8", "replace")


def fit(text: str, size: int) -> bytes:
    """Text for a field of `size` bytes that must end in NUL, cut between characters."""
    return text.encode()[: size - 1].decode("utf-8", "ignore").encode()
