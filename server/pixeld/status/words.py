"""Senders, chains, universes and channels, as the findings speak of them."""

from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import NDArray

from pixeld.frames.sender import Sender
from pixeld.protocols.packets import TITLES
from pixeld_config.spans import spell, spell_numbers
from pixeld_config.text import plural

Mask = NDArray[np.bool_]  # one entry for each channel

_RUNS = 8


def who(sender: Sender) -> str:
    where = f"{sender.identity.address} ({TITLES[sender.identity.protocol]})"
    return f"'{sender.name}' at {where}" if sender.name else where


def some(words: Iterable[str], most: int = 4) -> str:
    """'a, b and c', cut short if there are many."""
    listed = list(dict.fromkeys(words))
    if len(listed) > most:
        listed[most - 1 :] = [f"{len(listed) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


def chains(names: Collection[str]) -> str:
    return f"{plural('chain', len(names))} " + some(f"'{name}'" for name in names)


def universes(numbers: Collection[int]) -> str:
    return f"{plural('universe', len(numbers))} {spell_numbers(numbers)}"


def channels(mask: Mask) -> str:
    """'1-510, 1021-1530'."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))[: 2 * (_RUNS + 1)] + 1
    return spell((range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()), _RUNS)


def percent(factor: float) -> str:
    """Never 100% for what is dimmed, nor 0% for what is lit."""
    return f"{min(max(factor, 0.01), 0.99):.0%}" if factor else "0%"
