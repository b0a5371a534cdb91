"""Who drives which channel, and the levels that result."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pixeld_config.models.inputs import Merge

from .sender import Sender


@dataclass(frozen=True, eq=False)
class Share:
    """The channels on which a sender has the highest priority."""

    mask: NDArray[np.bool_]
    extent: range
    everything: bool  # no channel that is read lies outside it


class Mix:
    """A plan that holds until a sender's channels or priorities change."""

    def __init__(self, senders: Iterable[Sender], used: NDArray[np.bool_], merge: Merge) -> None:
        """`senders` come in the order of their arrival."""
        self.ranks = {sender: sender.ranks for sender in senders}
        top = np.zeros(len(used), np.uint8)
        for ranks in self.ranks.values():
            np.maximum(top, ranks, out=top)
        self.live = top > 0
        self.shares: dict[Sender, Share] = {}
        self._htp = merge == "htp"

        open_to_all = self.live.copy()
        for sender, ranks in self.ranks.items():
            mask = (ranks == top) & open_to_all
            if mask.any():
                extent = range(int(mask.argmax()), len(mask) - int(mask[::-1].argmax()))
                self.shares[sender] = Share(mask, extent, everything=bool(mask[used].all()))
            if merge == "first":
                open_to_all &= ~mask

    def over(self, look: NDArray[np.uint8], sender: Sender) -> NDArray[np.uint8]:
        """`look` with a sender's share brought up to date."""
        share, levels = self.shares[sender], sender.levels
        if self._htp:
            for rival, theirs in self.shares.items():
                if rival is not sender:
                    levels = np.maximum(levels, rival.levels * theirs.mask)
        return levels if share.everything else np.where(share.mask, levels, look)
