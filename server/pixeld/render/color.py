"""From levels to light: brightness, gamma and white point by table, then the white of RGBW."""

from functools import lru_cache

import numpy as np

from pixeld_config.layout import PlacedChain

from .arrays import Bytes, Indexes, Light, select

Curve = tuple[float, float]  # gain and gamma
_TIE = 1e-9  # lifts an exact half that floating point has left just short


class Tables:
    """Some curves, as one table of 256 entries after another."""

    def __init__(self, curves: tuple[Curve, ...], *, fine: bool) -> None:
        levels = np.arange(256) / 255
        self._exact = np.concatenate([255 * gain * levels**gamma for gain, gamma in curves])
        self._fine = fine
        self.straight = curves == ((1, 1),) and not fine
        self.at = lru_cache(maxsize=4)(self._build)

    def _build(self, brightness: float) -> Light:
        steps = 256 if self._fine else 1
        rounded = self._exact * (brightness * steps) + (0.5 + _TIE)
        return rounded.astype(np.uint16 if self._fine else np.uint8)


_shared_tables = lru_cache(maxsize=32)(Tables)


class Painter:
    """One chain's colour settings, for every byte of its wire at once."""

    def __init__(self, chain: PlacedChain, owners: Indexes, colors: Indexes, *, fine: bool) -> None:
        """`owners` has each wire byte's segment, and `colors` its colour: 0 to 3 for R, G, B, W."""
        curves: dict[Curve, int] = {}
        numbers = [
            [
                curves.setdefault((segment.brightness * gain, segment.gamma), len(curves))
                for gain in (*segment.white_point, 1.0)[: chain.chip.colors]
            ]
            for segment in chain.segments
        ]
        self._tables = _shared_tables(tuple(curves), fine=fine)
        self._offsets = 256 * np.array(numbers, np.intp)[owners, colors] if len(curves) > 1 else None
        self._whites = {}
        for rule in ("add", "replace", "max") if chain.chip.colors == 4 else ():
            ruled = np.array([segment.white == rule for segment in chain.segments])[owners]
            if ruled.any():
                self._whites[rule] = [select(np.flatnonzero(ruled & (colors == c))) for c in range(4)]
        self.plain = self._tables.straight and not self._whites  # at full brightness it changes nothing

    def paint(self, levels: Bytes, brightness: float) -> Light:
        """The light for levels in wire order. They may be changed in place."""
        light: Light = levels
        if brightness != 1 or not self._tables.straight:
            entries = levels if self._offsets is None else self._offsets + levels
            light = self._tables.at(brightness).take(entries, mode="wrap")
        # White comes after gamma, where light adds up, so that moving it to the white LED keeps the hue.
        for rule, (red, green, blue, white) in self._whites.items():
            pick = np.maximum if rule == "max" else np.minimum
            derived = pick(pick(light[red], light[green]), light[blue])
            light[white] = np.maximum(light[white], derived)
            if rule == "replace":
                for color in (red, green, blue):
                    light[color] -= derived
        return light
