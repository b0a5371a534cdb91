"""The listening socket: connections that dawdle, a taken port, a moved one, a crash, and mDNS."""

import asyncio
import socket
from contextlib import asynccontextmanager, suppress

import httpx
import pytest
from starlette.responses import Response
from zeroconf.asyncio import AsyncZeroconf

from pixeld import service
from pixeld.store import Store
from pixeld.web import app, server, site
from tests.support.daemon import strip_config
from tests.support.needs import not_under_qemu
from tests.web.yard import TOKEN

REQUEST = b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"
CONFIG = strip_config(2, web=True).replace(', trace = "trace.jsonl"', "")


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(site, "RETRY_SECONDS", 0.02)
    monkeypatch.setattr("gc.freeze", lambda: None)


@asynccontextmanager
async def bare_server(body=b"hello"):
    """Gives a function that connects and sends some bytes."""
    writers = []

    async def connect(data):
        reader, writer = await asyncio.open_connection(*listener.getsockname())
        writer.write(data)
        writers.append(writer)
        return reader

    with socket.create_server(("127.0.0.1", 0)) as listener:
        async with server.serving(Response(body), listener), asyncio.timeout(30):
            yield connect
    for writer in writers:
        writer.close()


def running(config=CONFIG, token=TOKEN):
    store = Store(None, config)
    return service.running(store, store.check(config), token)


async def fetch(url="http://127.0.0.1:8080/healthz"):
    async with httpx.AsyncClient(trust_env=False, verify=False, timeout=30) as client:  # noqa: S501
        with suppress(httpx.TransportError):
            return await client.get(url)


async def until_served(url="http://127.0.0.1:8080/healthz"):
    async with asyncio.timeout(30):
        while not await fetch(url):  # noqa: ASYNC110
            await asyncio.sleep(0.02)


def codes(daemon, kind="problems"):
    return [finding["code"] for finding in daemon.monitor.status()[kind]]


@pytest.mark.usefixtures("loopback")
class TestOnLoopback:
    async def test_a_request_that_never_ends_is_cut_off(self, monkeypatch):
        monkeypatch.setattr(server, "PATIENCE_SECONDS", 0.05)
        async with bare_server() as connect:
            for beginning in (b"", REQUEST[:-2]):
                assert await (await connect(beginning)).read() == b""

    async def test_idle_connections_cannot_lock_a_viewer_out(self, monkeypatch):
        monkeypatch.setattr(server, "MAX_CONNECTIONS", 1)
        async with bare_server() as connect:
            idle = await connect(b"")
            assert b"200 OK" in await (await connect(REQUEST)).readuntil(b"hello")
            assert await idle.read() == b""

    async def test_a_viewer_that_does_not_read_holds_up_neither_others_nor_the_stop(self, monkeypatch):
        monkeypatch.setattr(server, "GRACE_SECONDS", 0.01)
        async with bare_server(bytes(2**20)) as connect:
            stalled = await connect(REQUEST * 100)
            assert b"200 OK" in await (await connect(REQUEST)).readline()
        with suppress(ConnectionResetError):
            assert len(await stalled.read()) < 50 * 2**20

    async def test_a_taken_port_is_a_problem_until_it_is_free(self, caplog):
        with socket.create_server(("127.0.0.1", 8080)) as squatter:
            async with running() as daemon:
                assert "no_page" in codes(daemon)
                assert daemon.engine.healthy
                squatter.close()
                await until_served()
                assert "no_page" not in codes(daemon)
        assert caplog.text.count("another program has the port") == 1

    async def test_the_page_follows_the_config(self):
        async with running() as daemon:
            await until_served()
            await daemon.change(lambda text: text.replace("mdns = false", "port = 8081"))
            await until_served("http://127.0.0.1:8081/healthz")
            assert not await fetch()
            await daemon.change(lambda text: text.replace("enabled = true", "enabled = false"))
            async with asyncio.timeout(30):
                while await fetch("http://127.0.0.1:8081/healthz"):
                    pass
            await daemon.undo()
            await until_served("http://127.0.0.1:8081/healthz")

    async def test_a_crash_stops_neither_the_lights_nor_the_next_try(self, monkeypatch, caplog):
        def crash_once(*_):
            monkeypatch.setattr(app, "make_app", make_app)
            raise RuntimeError("a bug")

        make_app = app.make_app
        monkeypatch.setattr(app, "make_app", crash_once)
        async with running() as daemon:
            await until_served()
            assert daemon.engine.healthy
        assert "RuntimeError: a bug" in caplog.text

    async def test_with_nowhere_to_keep_a_token_the_page_can_still_be_looked_at(self, monkeypatch, tmp_path):
        (tmp_path / "blocked").touch()
        for variable in ("STATE_DIRECTORY", "RUNTIME_DIRECTORY"):
            monkeypatch.setenv(variable, f"{tmp_path}/blocked/folder")
        async with running(token=None) as daemon:
            await until_served()
            assert "no_token" in codes(daemon, "notes")


@not_under_qemu("does not pass on IP_MULTICAST_IF")
async def test_mdns_announces_the_page(lan):
    config = CONFIG.replace("127.0.0.1", "0.0.0.0").replace("mdns = false", "").replace('"test"', '"No. 5"')
    async with running(config), AsyncZeroconf(interfaces=[lan]) as browser:
        info = await browser.async_get_service_info(
            "_http._tcp.local.", "No 5 (pixeld)._http._tcp.local.", timeout=30_000
        )
    assert (info.server, info.parsed_addresses(), info.port) == ("pixeld-no-5.local.", [lan], 8080)


async def test_binding_the_input_to_loopback_keeps_the_page_and_mdns_off_the_network(lan):
    async with running(CONFIG.replace("mdns = false", "")):
        await until_served()
        assert not await fetch(f"http://{lan}:8080/healthz")
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.bind(("0.0.0.0", 5353))  # it fails if a responder has the port
