"""The running daemon, as the web page and the signals see it: its config, its engine and its status."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from pixeld_config import ConfigError, Layout

from .discovery import Discovery
from .engine import Engine
from .inputs.base import Join, Request
from .protocols.packets import Origin
from .status import Finding, Monitor
from .store import Store
from .systemd import notify

log = logging.getLogger(__name__)

TICK_SECONDS = 1.0


class Daemon:
    """Made and used on the event loop. A change of config is all or nothing."""

    def __init__(self, store: Store, layout: Layout) -> None:
        self.store = store
        self.engine = Engine(layout, self._ask)
        self.monitor = Monitor(self.engine)
        self.discovery = Discovery(self.engine)
        self.on_change: list[Callable[[], None]] = []  # called after each change of layout
        self._loop = asyncio.get_running_loop()
        self._changing = asyncio.Lock()
        self._joining = False

    @property
    def layout(self) -> Layout:
        return self.engine.layout

    async def watch(self) -> None:
        """Keep the engine mended, the status fresh and the watchdog fed, until cancelled."""
        while True:
            self.engine.tend()
            self.monitor.tick(time.monotonic())
            if self.engine.healthy:
                notify("WATCHDOG=1")
            await asyncio.sleep(TICK_SECONDS)

    async def stop(self) -> None:
        async with self._changing:
            await self.engine.stop()

    async def reload(self) -> None:
        """Run what the file now holds. If it is bad, post that as a problem and raise ConfigError."""
        async with self._changing:
            try:
                text = await asyncio.to_thread(self.store.read)
                await self._switch(text, partial(self.store.adopt, text))
            except ConfigError as error:
                mistakes = " ".join(str(error).splitlines())
                message = f"The config was not reloaded, and the old one runs on. {mistakes}"
                self.monitor.post(
                    "config", [Finding("reload_failed", message, "Correct it, and reload again.")]
                )
                raise

    async def change(self, edit: Callable[[str], str], *, amend: bool = False) -> bool:
        """Run and save `edit(the running text)`, or raise ConfigError. False if that changes nothing.

        `edit` runs in a thread. With `amend`, one undo takes back this change and the one before.
        """
        async with self._changing:
            text = await asyncio.to_thread(edit, self.store.text)
            if text == self.store.text:
                return False
            await self._switch(text, partial(self._save, partial(self.store.save, text, amend=amend)))
            return True

    async def undo(self) -> bool:
        """Go back to the config before the last change, or raise ConfigError. False if there is none."""
        async with self._changing:
            if (text := self.store.previous) is not None:
                await self._switch(text, partial(self._save, self.store.undo))
            return text is not None

    def _save(self, write: Callable[[], None]) -> None:
        try:
            write()
        except ConfigError as error:
            cause = error.mistakes[0]
            message = f"A change was refused, and the old config runs on. {error.source}: {cause.message}."
            self.monitor.post("config", [Finding("save_failed", message, cause.fix)])
            raise

    async def _switch(self, text: str, keep: Callable[[], None]) -> None:
        layout = await asyncio.to_thread(self.store.check, text)
        await asyncio.to_thread(keep)
        self.monitor.post("config", [])
        if layout != self.layout:
            await self.engine.configure(layout)
            self.monitor.refresh()
            for callback in self.on_change:
                callback()

    def _ask(self, request: Request, origin: Origin, now: float) -> None:
        """Called on the receive thread."""
        with suppress(RuntimeError):  # the loop has closed
            if not isinstance(request, Join):
                self.discovery.ask(request, origin, now)
            elif not self._joining:
                self._joining = True
                self._loop.call_soon_threadsafe(self._join)

    def _join(self) -> None:
        """Join a sync group without waiting for the next tick, but at most ten times a second."""
        self.engine.tend()
        self._loop.call_later(0.1, setattr, self, "_joining", False)  # noqa: FBT003
