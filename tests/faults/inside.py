"""The daemon within the test's own process, where a fault can be put in its way."""

import asyncio
from contextlib import asynccontextmanager

from pixeld.daemon import Daemon
from pixeld.store import Store
from tests.support import daemon as support


def two_chains(pixels=2, trace="other.jsonl", **options):
    """'strip' on channels 1-3, and then 'other' on a device of its own."""
    other = (
        f'[[chains]]\nname = "other"\npixels = {pixels}\noutput = {{ driver = "virtual", trace = "{trace}" }}'
    )
    return support.strip_config(1, chain=other, **options)


class Inside(support.Daemon):
    """Sends and reads traces as the daemon in a child process does."""

    daemon: Daemon

    async def until(self, condition):
        try:
            async with asyncio.timeout(support.PATIENCE):
                while not (value := condition()):  # noqa: ASYNC110
                    await asyncio.sleep(0.01)
        except TimeoutError:
            raise AssertionError(f"timed out, with the problems {self.problems}") from None
        return value

    async def ticks(self, count=3):
        history = self.daemon.monitor.history
        for _ in range(count):
            last = history[-1] if history else None
            await self.until(lambda last=last: history and history[-1] is not last)

    async def lights(self, level, trace="trace.jsonl", **options):
        """Send a level until a chain shows it."""

        def shown():
            self.show("ddp", bytes([level]) * self.daemon.layout.used[-1][-1], **options)
            return set(self.wire(trace) or ()) == {level}

        await self.until(shown)

    async def reload(self, config):
        self.config.write_text(config)
        await self.daemon.reload()

    def _findings(self, kind):
        self.daemon.monitor.refresh()
        found = self.daemon.monitor.status()[kind]
        return {finding["code"]: f"{finding['message']} {finding['fix']}" for finding in found}

    @property
    def problems(self):
        return {code: text for code, text in self._findings("problems").items() if code != "no_data"}

    @property
    def notes(self):
        return self._findings("notes")


@asynccontextmanager
async def inside(folder, config):
    rig = Inside(folder, config)
    store = Store(rig.config)
    daemon = rig.daemon = Daemon(store, store.check(store.text))
    await daemon.engine.start()
    watch = asyncio.create_task(daemon.watch())
    try:
        yield rig
        assert not watch.done()
    finally:
        watch.cancel()
        await daemon.stop()
