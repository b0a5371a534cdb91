"""Announces the page by mDNS, on the networks where it listens."""

import asyncio
import gc
import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from importlib import import_module

from pixeld.daemon import Daemon

from .address import Address, mdns_label

log = logging.getLogger(__name__)

SERVICE = "_http._tcp.local."
RECHECK_SECONDS = 5.0  # an address may come long after the start, or change


async def announce(daemon: Daemon, address: Address) -> None:
    """Runs until cancelled. A page on loopback alone is announced to nobody."""

    def facts() -> tuple[str, str, list[str]]:
        config = daemon.layout.config
        return config.name, mdns_label(config), address.public() if config.web.mdns else []

    while True:
        name, label, ips = announced = facts()
        async with AsyncExitStack() as stack:
            try:
                if ips:
                    await stack.enter_async_context(_registered(name, label, ips, address.port))
            except Exception as error:  # noqa: BLE001
                log.warning("the web page is not announced by mDNS: %r", error)
            while facts() == announced:  # noqa: ASYNC110
                await asyncio.sleep(RECHECK_SECONDS)


@asynccontextmanager
async def _registered(name: str, label: str, ips: list[str], port: int) -> AsyncIterator[None]:
    await asyncio.to_thread(import_module, "zeroconf.asyncio")  # too slow for the event loop
    from zeroconf import IPVersion, ServiceInfo
    from zeroconf.asyncio import AsyncZeroconf

    title = name.replace(".", "").encode()[:48].decode(errors="ignore")  # it must fit in one DNS label
    info = ServiceInfo(
        SERVICE,
        f"{title} (pixeld).{SERVICE}",
        port=port,
        properties={"path": "/"},
        server=f"{label}.local.",
        parsed_addresses=ips,
    )
    async with AsyncZeroconf(interfaces=ips, ip_version=IPVersion.V4Only) as zeroconf:
        await zeroconf.async_register_service(info, allow_name_change=True)
        gc.freeze()
        yield
