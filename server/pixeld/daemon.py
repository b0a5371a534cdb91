"""The running daemon, as the web page and the signals see it: its config, its engine and its status."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from pixeld_config import ConfigError, Layout
from pixeld_config.errors import fault

from .discovery import Discovery
from .engine import Engine
from .inputs.base import Join, Request
from .protocols.packets import Origin
from .status import Finding, Monitor
from .store import Store
from .systemd import notify
from .worker import REPORT_IT

log = logging.getLogger(__name__)

TICK_SECONDS = 1.0
REFUSAL_SECONDS = 300.0  # for which a refused save or upload stays a problem

T = TypeVar("T")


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
        """Feed the watchdog, and keep the engine mended and the status fresh, until cancelled."""
        logged = False
        while True:
            if self.engine.healthy:  # before mending, so that a thread that keeps dying starves it
                notify("WATCHDOG=1")
            try:
                self.engine.tend()
                self.monitor.tick()
            except Exception:
                if not logged:
                    log.exception("the status met a bug in pixeld; the lights go on")
                logged = True
            await asyncio.sleep(TICK_SECONDS)

    async def stop(self) -> None:
        await self._whole(self.engine.stop())

    async def reload(self) -> None:
        """Run what the file now holds. If it is bad, post that as a problem and raise ConfigError."""
        await self._whole(self._reload())

    async def change(self, edit: Callable[[str], str], *, amend: bool = False) -> bool:
        """Run and save `edit(the running text)`, or raise ConfigError. False if that changes nothing.

        `edit` runs in a thread. With `amend`, one undo takes back this change and the one before.
        """
        return await self._whole(self._change(edit, amend=amend))

    async def undo(self, check: Callable[[str, str], None] = lambda _running, _earlier: None) -> bool:
        """Go back to the config before the last change, unless `check` raises. False if there is none."""
        return await self._whole(self._undo(check))

    async def _whole(self, step: Coroutine[Any, Any, T]) -> T:
        """Take a step in its turn, and finish it even if whoever asked for it is cancelled."""

        async def in_turn() -> T:
            async with self._changing:
                return await step

        return await asyncio.shield(in_turn())

    async def _reload(self) -> None:
        try:
            text = await asyncio.to_thread(self.store.read)
            layout = await asyncio.to_thread(self._check, text)
        except ConfigError as error:
            mistakes = " ".join(str(error).splitlines()[:5])
            message = f"The config was not reloaded, and the old one runs on. {mistakes}"
            fix = "Correct the file and reload again. 'pixeld check' lists every mistake in it."
            self.monitor.post("config", [])  # so that each attempt gets its answer in the log
            self.monitor.post("config", [Finding("reload_failed", message, fix)])
            raise
        self.store.adopt(text)
        await self._switch(layout)

    async def _change(self, edit: Callable[[str], str], *, amend: bool) -> bool:
        text = await asyncio.to_thread(edit, self.store.text)
        if changed := text != self.store.text:
            await self._save(text, partial(self.store.save, text, amend=amend))
        return changed

    async def _undo(self, check: Callable[[str, str], None]) -> bool:
        if (text := self.store.previous) is not None:
            await asyncio.to_thread(check, self.store.text, text)
            await self._save(text, self.store.undo)
        return text is not None

    def _check(self, text: str) -> Layout:
        try:
            layout = self.store.check(text)
            self.engine.rehearse(layout)
        except ConfigError:
            raise
        except Exception as error:
            log.exception("a config met a bug in pixeld")
            message = f"pixeld could not prepare it ({error!r})"
            raise fault(message, REPORT_IT, self.store.path or "") from error
        return layout

    async def _save(self, text: str, write: Callable[[], None]) -> None:
        layout = await asyncio.to_thread(self._check, text)
        try:
            await asyncio.to_thread(write)
        except ConfigError as error:
            cause = error.mistakes[0]
            message = f"A change was refused, and the old config runs on. {error.source}: {cause.message}."
            self.monitor.post("save", [Finding("save_failed", message, cause.fix)], REFUSAL_SECONDS)
            raise
        await self._switch(layout)

    async def _switch(self, layout: Layout) -> None:
        for topic in ("config", "save"):
            self.monitor.post(topic, [])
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
        self._loop.call_later(0.1, self._allow_joining)

    def _allow_joining(self) -> None:
        self._joining = False
