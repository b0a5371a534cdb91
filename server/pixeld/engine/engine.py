"""Joins the receiver to the writers, and keeps both running."""

import asyncio
import time

from pixeld.inputs import Intake
from pixeld.inputs.base import Ask
from pixeld.net.interfaces import Interface, interfaces
from pixeld.net.multicast import Memberships
from pixeld.net.receiver import Receiver
from pixeld.render import Controls, Renderer
from pixeld.worker import Worker
from pixeld_config import Layout
from pixeld_outputs.devices import plan_devices
from pixeld_outputs.driver import Driver

from .writer import OPEN_SECONDS
from .writers import Writers


class Engine:
    """Its methods run on the event loop. Hold `lock` to read `intake`, which the receive thread changes."""

    def __init__(self, layout: Layout, ask: Ask) -> None:
        self.layout = layout
        self.writers = Writers()
        self.intake = Intake(layout, self.writers.offer, ask)
        self.receiver = Receiver(self.intake)
        self.lock = self.receiver.lock
        self.memberships = Memberships()
        self.interfaces: list[Interface] = []
        self.revived: dict[str, float] = {}  # threads that died, and when each was started again
        self._drivers = plan_devices(layout)
        self.renderer = Renderer(layout, _frame_seconds(self._drivers))

    async def start(self, *, listen: bool = True) -> None:
        """Returns once it listens, and each device has sent its first frame or has failed."""
        self.writers.take_over(self._drivers, self.renderer, self.intake.mixer.frame)
        if listen:
            self.tend()
            self.receiver.start()
        for writer in self.writers.all:
            await asyncio.to_thread(writer.tried.wait, OPEN_SECONDS)

    async def stop(self) -> None:
        self.receiver.close()
        self.memberships.close()
        await self.writers.make_way([])

    async def configure(self, layout: Layout) -> None:
        """Change to a checked layout. Senders, the held look and unchanged devices all carry on."""
        drivers = plan_devices(layout)
        renderer = await asyncio.to_thread(Renderer, layout, _frame_seconds(drivers), self.renderer)
        await self.writers.make_way(drivers)
        with self.lock:
            self.layout, self.renderer = layout, renderer
            self.intake.configure(layout)
            self.writers.take_over(drivers, renderer, self.intake.mixer.frame)
            self.receiver.listen(layout.config.input)
        self.tend()

    @property
    def controls(self) -> Controls:
        return self.writers.controls

    @controls.setter
    def controls(self, controls: Controls) -> None:
        with self.lock:
            self.writers.control(controls)

    @property
    def workers(self) -> list[Worker]:
        return [self.receiver, *self.writers.all]

    @property
    def healthy(self) -> bool:
        """Whether every thread is making progress. A device that fails and is retried counts as that."""
        now = time.monotonic()
        return not any(worker.dead or worker.stalled(now) for worker in self.workers)

    def tend(self) -> None:
        """Mend what can be mended: dead threads, ports that were busy, and multicast groups."""
        now, settings = time.monotonic(), self.layout.config.input
        for worker in self.workers:
            if worker.dead:
                self.revived[worker.name] = now
                worker.start()
        self.receiver.listen(settings)
        self.interfaces = interfaces(settings.bind)
        with self.lock:
            groups, silent = self.intake.e131.groups, not self.intake.e131.senders
        self.memberships.update(groups, self.interfaces, now, silent=silent)


def _frame_seconds(drivers: list[Driver]) -> dict[str, float]:
    return {wire.name: driver.frame_seconds for driver in drivers for wire in driver.wires}
