"""A program written against a release keeps working. Lines may be added to names.txt, but never changed."""

import inspect
import re
import time
from pathlib import Path

import click
import httpx

import pixeld_config
import pixeld_outputs
from pixeld.cli import main
from pixeld.daemon import Daemon
from pixeld.protocols.packets import Origin
from pixeld.status import Finding
from pixeld.store import Store
from pixeld.web.app import make_app
from pixeld_config.models.chips import builtin_chips
from pixeld_config.models.schema import tables
from tests.support.packets import ddp

HERE = Path(__file__).parent
CONFIG = """
input.bind = "127.0.0.1"
supplies = [{ name = "supply", amps = 1 }]
chains = [{ pixels = 1, supply = "supply", output = { driver = "virtual" } }]
"""


def commands(command=main, words="pixeld"):
    arguments = [param.name.upper() for param in command.params if isinstance(param, click.Argument)]
    yield from (f"command {words} {' '.join(arguments[:n])}".strip() for n in range(len(arguments) + 1))
    for param in command.params:
        for flag in param.opts if isinstance(param, click.Option) else ():
            yield f"command {words} {flag}"
        for choice in getattr(param.type, "choices", ()):
            yield f"command {words} {param.opts[-1]}={choice}"
    for name in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from commands(command.get_command(None, name), f"{words} {name}")


def config_keys():
    for path, model in tables():
        yield from (f"config {'.'.join((*path, key))}" for key in model.model_fields)
    yield from (f"chip {name}" for name in builtin_chips())


def imports():
    for package in (pixeld_config, pixeld_outputs):
        yield from (f"import {package.__name__}.{name}" for name in package.__all__)
    strip = pixeld_outputs.Strip
    for function in (pixeld_config.load_config, pixeld_config.parse_config, strip, strip.show, strip.close):
        for place, name in enumerate(inspect.signature(function).parameters):
            yield f"import {function.__qualname__} argument {place}: {name}"


def fields(document, path):
    if isinstance(document, dict):
        for key, value in document.items():
            yield f"field {path} {key}"
            yield from fields(value, f"{path} {key}")
    elif isinstance(document, list) and document:
        yield from fields(document[0], path)


async def web_names():
    store = Store(None, CONFIG)
    daemon = Daemon(store, store.check(CONFIG))
    daemon.engine.intake.receive("ddp", [ddp(0, b"abc"), b""], Origin("127.0.0.1"), time.monotonic())
    daemon.monitor.post(
        "test", [Finding("code", "Message.", "Fix.", problem=problem) for problem in (True, False)]
    )
    app = make_app(daemon, None)
    await daemon.engine.start(listen=False)
    try:
        async with httpx.AsyncClient(
            transport=httpx.ASGITransport(app), base_url="http://127.0.0.1"
        ) as client:
            names = set(re.findall(r"(?m)^# TYPE (\w+)", (await client.get("/metrics")).text))
            names = {f"metric {name}" for name in names}
            for path in ("status", "layout", "channels", "session", "uploads"):
                names.update(fields((await client.get(f"/api/{path}")).json(), f"/api/{path}"))
    finally:
        await daemon.stop()
    routes = [route for route in app.app.routes if not route.path.startswith("/static/")]
    return names | {f"route {method} {route.path}" for route in routes for method in route.methods - {"HEAD"}}


async def test_the_names_are_those_that_were_promised():
    names = {*commands(), *config_keys(), *imports(), *await web_names()}
    promised = set((HERE / "names.txt").read_text().splitlines())
    assert sorted(promised - names) == [], "these were promised, and are gone"
    assert sorted(names - promised) == [], "these are new: add them to names.txt"
