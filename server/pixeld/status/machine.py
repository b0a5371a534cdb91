"""The doctor's findings on this machine, kept up to date."""

import asyncio
import logging
import time

from pixeld.engine import Engine

from .finding import Finding, sentence
from .monitor import Monitor

log = logging.getLogger(__name__)

RECHECK_SECONDS = 30.0


async def watch_machine(engine: Engine, monitor: Monitor) -> None:
    """Look at the start, after each change of layout, and again while anything is wrong."""
    from pixeld_outputs.doctor import examine

    while True:
        layout, found = engine.layout, []
        try:
            found = await asyncio.to_thread(examine, layout, ports=False)
        except Exception:  # the lights do not depend on it
            log.exception("the check of this machine met a bug in pixeld")
        monitor.post(
            "machine", [Finding("machine", sentence(f.message), f.fix, f.message, f.blocker) for f in found]
        )
        recheck_at = time.monotonic() + RECHECK_SECONDS
        while engine.layout is layout and not (found and time.monotonic() > recheck_at):  # noqa: ASYNC110
            await asyncio.sleep(2)
