"""Senders and sets of channels, for the findings to speak of."""

from collections.abc import Iterable

from pixeld.frames.sender import Sender
from pixeld.protocols.packets import TITLES
from pixeld_config.spans import joined


def who(sender: Sender) -> str:
    where = f"{sender.identity.address} ({TITLES[sender.identity.protocol]})"
    return f"'{sender.name}' at {where}" if sender.name else where


def some(words: Iterable[str], most: int = 4) -> str:
    """'a, b and c', cut short if there are many."""
    listed = list(dict.fromkeys(words))
    if len(listed) > most:
        listed[most - 1 :] = [f"{len(listed) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


def channels_of(senders: Iterable[Sender]) -> list[range]:
    """The channels that some senders have sent."""
    return joined([part.channels[: part.length] for sender in senders for part in sender.parts.values()])
