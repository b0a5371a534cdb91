"""One chain, driven straight from numpy arrays with no daemon."""

import logging
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from pixeld_config import parse_config

from .devices import check_devices, plan_devices
from .driver import OutputError

log = logging.getLogger(__name__)


class Strip:
    """An open chain of LEDs. `output` takes the keys of a chain's `output` table, such as `gpio=18`.

    Raises ConfigError for a bad argument, and OutputError if the device cannot be used.
    """

    def __init__(
        self,
        pixels: int,
        *,
        chip: str = "sk6812",
        color_order: str | None = None,
        driver: str = "auto",
        **output: Any,
    ) -> None:
        chain = {"pixels": pixels, "chip": chip, "color_order": color_order}
        layout = parse_config({"chains": [chain | {"output": {"driver": driver, **output}}]}, check_devices)
        if not pixels:
            raise ValueError("a strip needs at least one pixel")
        self._order = ["RGBW".index(color) for color in layout.chains[0].segments[0].color_order]
        self.shape = (pixels, len(self._order))
        (self._driver,) = plan_devices(layout)
        try:
            self._driver.open()
        except OutputError:
            self._driver.close()
            raise
        self._open = True
        for message, fix in self._driver.notes:
            log.warning("%s: %s. %s", self._driver.name, message, fix)

    def show(self, pixels: ArrayLike) -> None:
        """Send a row of R, G, B (and W) from 0 to 255 for each pixel, or one row for all.

        Returns once the frame has started, so the next can be worked out while this one is on the wire.
        """
        if not self._open:
            raise ValueError("the strip is closed")
        levels = np.asarray(pixels)
        if levels.shape not in (self.shape, self.shape[1:]):
            raise ValueError(f"the array's shape is {levels.shape}, and the strip's is {self.shape}")
        if levels.dtype != np.uint8:
            levels = levels.clip(0, 255).round().astype(np.uint8)
        self._driver.prepare([np.broadcast_to(levels, self.shape).take(self._order, axis=1).ravel()])
        self._driver.send()

    def close(self) -> None:
        """Let the last frame finish, and release the device. The LEDs stay as they are."""
        self._open = False
        self._driver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
