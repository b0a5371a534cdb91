"""All the writers, and how they change over to a new layout."""

import asyncio
import time
from collections.abc import Callable

from pixeld.frames.frame import Frame
from pixeld.render import Controls, Renderer
from pixeld.worker import STALL_SECONDS
from pixeld_outputs.driver import Driver

from .writer import Job, Writer


class Writers:
    """One for each device. `offer`, `control` and `take_over` must not be called at the same time."""

    def __init__(self) -> None:
        self.all: list[Writer] = []
        self.controls = Controls()

    def offer(self, frame: Frame) -> None:
        for writer in self.all:
            writer.offer(frame)

    def control(self, controls: Controls) -> None:
        self.controls = controls
        for writer in self.all:
            writer.assign(Job(writer.job.chains, writer.job.frame, controls))

    async def make_way(self, drivers: list[Driver]) -> None:
        """Release each device that is not among `drivers`, and blank the chains that are not."""
        kept = [self._like(driver) for driver in drivers]
        leaving = [writer for writer in self.all if writer not in kept]
        for writer in leaving:
            writer.finish(keep_lit=[wire for driver in drivers for wire in driver.wires])
        await _until(lambda: not any(writer.alive for writer in leaving))

    async def tried(self) -> None:
        """Wait until each device has sent its first frame or has failed."""
        await _until(lambda: all(writer.tried for writer in self.all))

    def take_over(self, drivers: list[Driver], renderer: Renderer, frame: Frame) -> None:
        """Switch to a new layout, whose first frame is given. A device that is unchanged runs on."""
        writers = []
        for driver in drivers:
            job = Job({wire.name: renderer.chains[wire.name] for wire in driver.wires}, frame, self.controls)
            if writer := self._like(driver):
                writer.assign(job)
            else:
                writer = Writer(driver, job)
                writer.start()
            writers.append(writer)
        self.all = writers

    def _like(self, driver: Driver) -> Writer | None:
        alike = (w for w in self.all if type(w.driver) is type(driver) and w.driver.wires == driver.wires)
        return next(alike, None)


async def _until(done: Callable[[], bool]) -> None:
    """However many devices hang, they hold up a start, a reload or a stop only for one stall."""
    deadline = time.monotonic() + STALL_SECONDS
    while not done() and time.monotonic() < deadline:  # noqa: ASYNC110
        await asyncio.sleep(0.002)
