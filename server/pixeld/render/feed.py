"""The part of a chain that one supply feeds."""

import math

import numpy as np

from .arrays import MOTION_STEP, Bytes, Light, select
from .plan import Plan
from .supply import SLACK, Account, Supply

_SHADE = 1 - 1e-6  # keeps a float32 product from rounding up to the next step


class Feed:
    """Measures and dims those wire bytes. Its methods need the renderer's lock; `due` does not."""

    def __init__(self, plan: Plan, name: str, supply: Supply) -> None:
        chip = plan.chain.chip
        ours = plan.spread([segment.supply == name for segment in plan.chain.segments])
        self.supply = supply
        self.account = Account()
        self.idle = int(ours.sum()) // chip.colors * chip.idle_ma / 1000
        self._indexes = np.flatnonzero(ours)
        self._bytes = select(self._indexes)
        self._whites = select(np.flatnonzero(ours & (plan.colors == 3)))
        self._amps_a_step = plan.amps_a_step
        self._color_step = chip.color_ma / 255_000
        self._white_extra = (chip.full_ma[-1] - chip.color_ma) / 255_000
        self._total = np.promote_types(np.uint32, np.min_scalar_type(self._indexes.size * 0xFFFF))
        self._measured: tuple[Light | None, float] = (None, 0.0)
        self._scale = 1.0  # of the frame last rendered
        self._allowance = math.inf

    def amps(self, light: Light) -> float:
        amps = self._color_step * int(np.add.reduce(light[self._bytes], None, self._total))
        if self._white_extra:
            amps += self._white_extra * int(np.add.reduce(light[self._whites], None, self._total))
        return amps / 256 if light.itemsize == 2 else amps

    def wanted(self, light: Light) -> float:
        """As `amps`, remembered for light that will be asked about again."""
        if light is not self._measured[0]:
            self._measured = light, self.amps(light)
        return self._measured[1]

    def dim(self, light: Light, wanted: float, now: float) -> Light:
        """Scale light down to its share, rounding down. Every colour gets one factor, which keeps the hue."""
        self._allowance = self.supply.allowance(self.account, now) + SLACK
        self._scale = self.supply.scale
        if wanted * self._scale > self._allowance:
            self._scale = self._allowance / wanted
        if self._scale == 1:
            return light
        dimmed = light[self._bytes].astype(np.float32)
        dimmed *= self._scale * _SHADE
        if dimmed.size == light.size:
            return dimmed.astype(light.dtype)
        light = light.copy()
        light[self._bytes] = dimmed
        return light

    def draw(self, wire: Bytes, light: Light) -> None:
        """Charge a frame to the account. If dithering has lifted it too far, put some bytes back."""
        amps = self.amps(wire)
        if amps > self._allowance and light.itemsize == 2:
            lifted = self._indexes[wire[self._bytes] > light[self._bytes] >> 8]
            enough = np.searchsorted(self._amps_a_step[lifted].cumsum(), amps - self._allowance) + 1
            wire[lifted[:enough]] -= 1
            amps = self.amps(wire)
        self.supply.draw(self.account, amps)

    def due(self, rendered_at: float) -> float:
        if self.supply.scale < self._scale and self.account.drawn:  # another chain needs the room
            return rendered_at
        if not self.account.wanted:
            return math.inf
        behind = self._scale < self.supply.scale
        return max(rendered_at + MOTION_STEP, rendered_at if behind else self.supply.recovers_at)
