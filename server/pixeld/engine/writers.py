"""All the writers, and how they change over to a new layout."""

import asyncio

from pixeld.frames.frame import Frame
from pixeld.render import Controls, Renderer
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
        for writer in leaving:
            await asyncio.to_thread(writer.join)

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
