"""Joins the receiver to the writers, and keeps both running."""

import asyncio
import time
from contextlib import suppress

from pixeld.inputs import Intake
from pixeld.inputs.base import Ask
from pixeld.net.interfaces import Interface, interfaces, on_container_bridge
from pixeld.net.multicast import Memberships
from pixeld.net.receiver import Receiver
from pixeld.protocols import e131
from pixeld.render import Controls, Renderer
from pixeld.worker import Worker
from pixeld_config import Layout
from pixeld_outputs.devices import plan_devices
from pixeld_outputs.driver import Driver

from .writers import Writers


class Engine:
    """Its methods run on the event loop. The receive thread changes `intake` only while it holds `lock`."""

    def __init__(self, layout: Layout, ask: Ask) -> None:
        self.layout = layout
        self.writers = Writers()
        self.intake = Intake(layout, self.writers.offer, ask)
        self.receiver = Receiver(self.intake)
        self.lock = self.receiver.lock
        self.memberships = Memberships(self._heard_groups)
        self.interfaces: list[Interface] = []
        self.bridged = False  # in a container that multicast and broadcast cannot reach
        self._groups: set[str] = set()
        self._sync_addresses: set[int] | None = None  # those that `_groups` was made for
        self._drivers = plan_devices(layout)
        self.renderer = Renderer(layout, _frame_seconds(self._drivers))

    async def start(self, *, listen: bool = True) -> None:
        """Returns once it listens, and each device has sent its first frame or has failed."""
        self.writers.take_over(self._drivers, self.renderer, self.intake.mixer.frame)
        if listen:
            self.receiver.listen(self.layout.config.input)
            self.tend()
            self.receiver.start()
        await self.writers.tried()

    async def stop(self) -> None:
        self.receiver.close()
        self.memberships.close()
        await self.writers.make_way([])

    @staticmethod
    def rehearse(layout: Layout) -> None:
        """Do the part of `configure` that could fail, and keep none of it. Any thread may call this."""
        Renderer(layout, _frame_seconds(plan_devices(layout)))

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
        self._sync_addresses = None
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
        """Mend what can be mended: dead threads, ports that were busy, and multicast groups.

        It takes the lock only when something has changed.
        """
        settings = self.layout.config.input
        for worker in self.workers:
            if worker.dead:
                worker.start()
        if self.receiver.failures:
            self.receiver.listen(settings)
        with suppress(OSError):  # out of files or memory: the old list serves meanwhile
            if (links := interfaces(settings.bind)) != self.interfaces:
                self.interfaces, self.bridged = links, on_container_bridge()
        addresses = {sender.sync_address for sender in self.intake.mixer.snapshot()} - {0}
        if addresses != self._sync_addresses:
            with self.lock:
                self._sync_addresses, self._groups = addresses, self.intake.e131.groups
        self.memberships.update(self._groups, self.interfaces, time.monotonic())

    def _heard_groups(self) -> set[str]:
        now, heard = time.monotonic(), set[int]()
        for sender in self.intake.mixer.snapshot():
            if sender.identity.protocol == "e131":
                heard.update(sender.parts.copy(), [sender.sync_address] if now < sender.synced_until else [])
        return set(map(e131.group, heard))


def _frame_seconds(drivers: list[Driver]) -> dict[str, float]:
    return {wire.name: driver.frame_seconds for driver in drivers for wire in driver.wires}
