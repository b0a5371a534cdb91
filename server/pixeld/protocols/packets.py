"""What the three protocols share."""

from dataclasses import dataclass

TITLES = {"artnet": "Art-Net", "e131": "E1.31", "ddp": "DDP"}


class PacketError(Exception):
    """A packet is dropped. The one argument is a fixed reason, which labels a counter."""


class MalformedError(PacketError):
    """The packet breaks its protocol's format."""


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a packet came from, and how."""

    address: str
    port: int = 0
    local: str = "0.0.0.0"  # our address on the interface where it arrived
    unicast: bool = True
    allowed: bool = True


def sequence_step(new: int, last: int) -> int:
    """How far an 8-bit sequence number has moved, from -128 to 127."""
    return (new - last + 128) % 256 - 128


def c_string(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("utf-8", "replace")


def fit(text: str, size: int) -> bytes:
    """Text for a field of `size` bytes that must end in NUL, cut between characters."""
    return text.encode()[: size - 1].decode("utf-8", "ignore").encode()
