"""The life of the process: start, first light, signals, and a clean stop."""

import asyncio
import gc
import logging
import signal
import sys
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any

from pixeld_config import ConfigError, Layout

from .daemon import Daemon
from .protocols.packets import TITLES
from .status.machine import watch_machine
from .store import Store
from .systemd import notify
from .web.site import Site

log = logging.getLogger(__name__)


def run(main: Coroutine[Any, Any, None]) -> None:
    """Run a coroutine beside the receive and writer threads. SIGTERM and SIGINT cancel it, once."""
    sys.setswitchinterval(0.0005)  # so that a busy page keeps a frame waiting for the GIL only briefly
    new_loop: Callable[[], asyncio.AbstractEventLoop] = asyncio.new_event_loop
    with suppress(ImportError):
        from uvloop import new_event_loop

        new_loop = new_event_loop

    async def until_signalled() -> None:
        task = asyncio.ensure_future(main)
        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, lambda: task.cancelling() or task.cancel())
        with suppress(asyncio.CancelledError):
            await task

    with asyncio.Runner(loop_factory=new_loop) as runner:
        runner.run(until_signalled())


@asynccontextmanager
async def running(store: Store, layout: Layout, token: str | None = None) -> AsyncIterator[Daemon]:
    """A daemon that listens and has its outputs open. On the way out it blanks the chains.

    `token` stands in for the one that is kept on disk.
    """
    daemon = Daemon(store, layout)
    try:
        await daemon.engine.start()
        gc.freeze()  # a full collection would otherwise walk every imported object, for a frame's time
        gc.enable()
        jobs = Site(daemon, token).run(), daemon.watch(), watch_machine(daemon.engine, daemon.monitor)
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(job) for job in jobs]
            yield daemon
            for task in tasks:
                task.cancel()
    finally:
        notify("STOPPING=1")
        await daemon.stop()


async def serve(store: Store, layout: Layout) -> None:
    hangup = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, hangup.set)
    async with running(store, layout) as daemon:
        log.info("ready: %s", _summary(daemon))
        notify("READY=1")
        while await hangup.wait():
            hangup.clear()
            notify("RELOADING=1")
            with suppress(ConfigError):  # the daemon has reported it
                await daemon.reload()
                log.info("reloaded: %s", _summary(daemon))
            notify("READY=1")


def _summary(daemon: Daemon) -> str:
    layout, writers = daemon.layout, daemon.engine.writers.all
    ports = ", ".join(f"{TITLES[name]} {port}" for name, port in layout.config.input.ports.items())
    failed = sum(writer.fault is not None for writer in writers)
    return (
        f"{sum(chain.leds for chain in layout.chains)} LEDs on {len(layout.chains)} chain(s)"
        + (f", {failed} of {len(writers)} device(s) failing" if failed else "")
        + f"; listening on {layout.config.input.bind} ({ports or 'every protocol is off'})"
    )
