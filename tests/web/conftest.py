import asyncio
from types import SimpleNamespace

import httpx
import pytest

from pixeld.daemon import Daemon
from pixeld.store import Store
from pixeld.web.app import make_app
from tests.web.yard import TOKEN, YARD


@pytest.fixture
async def web(loopback, tmp_path):
    """The app on a running daemon, with no socket between. `owner` has the token and `guest` has not."""
    file = tmp_path / "pixeld.toml"
    file.write_text(YARD)
    (tmp_path / "star.json").write_text('{"map": [1, 0]}')
    store = Store(file)
    daemon = Daemon(store, store.check(store.text))
    await daemon.engine.start()
    options = {
        "transport": httpx.ASGITransport(make_app(daemon, TOKEN)),
        "base_url": f"http://{loopback}:8080",
    }
    async with (
        httpx.AsyncClient(**options) as guest,
        httpx.AsyncClient(**options, headers={"Authorization": f"Bearer {TOKEN}"}) as owner,
    ):

        async def edit(change):
            config = (await guest.get("/api/config")).json()["config"]
            change(config)
            return await owner.put("/api/config", json={"config": config})

        async def until(path, condition):
            async with asyncio.timeout(30):
                while not condition(answer := await guest.get(path)):  # noqa: ASYNC110
                    await asyncio.sleep(0.02)
            return answer

        yield SimpleNamespace(daemon=daemon, file=file, guest=guest, owner=owner, edit=edit, until=until)
    await daemon.stop()
