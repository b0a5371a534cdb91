"""From Upload Output to the wire, through the real daemon on port 80."""

from dataclasses import replace
from itertools import count

import httpx
import pytest

from tests.support.daemon import Daemon, pixeld
from tests.xlights.xlights import Controller, Prop

CONFIG = """\
[input]
bind = "127.0.0.1"

[web]
port = 80
mdns = false

[[chains]]
pixels = 10
output = { driver = "virtual", trace = "1.jsonl" }

[[chains]]
port = 4
pixels = 10
output = { driver = "virtual", trace = "4.jsonl" }
"""
ALLOW = '\n[upload]\nallow = ["127.0.0.1"]\n'
PROPS = [
    Prop("Arch 1", 1, 50, nullNodes=2, endNulls=1, colorOrder="GRB"),
    Prop("Arch 2", 1, 50, reverse=1, nullNodes=1, brightness=30),
    Prop("Roof", 1, 31, groupCount=3, colorOrder="BGR", gamma="2.2"),
    Prop("Matrix", 1, 410, zigZag=20),
    Prop("Tree", 1, 25, groupCount=2, zigZag=7, reverse=1, endNulls=3),
    Prop("Star", 4, 130, width=4, nullNodes=1, colorOrder="GRBW", brightness=55),
    Prop("Étoile", 4, 9, width=4, reverse=1, colorOrder="WRGB"),
]
frames = count()


def play(daemon, controller):
    """Send one look, frame after frame, until it is on both wires."""
    data = controller.data(seed=next(frames))

    def shown():
        daemon.send(controller.protocol, controller.packets(data, next(frames)))
        return all(daemon.wire(f"{port}.jsonl") == controller.wire(data, port) for port in (1, 4))

    daemon.wait(shown, "the show on the wires")


@pytest.fixture
async def http(lan):  # noqa: ARG001
    async with httpx.AsyncClient(base_url="http://127.0.0.1", timeout=30, trust_env=False) as client:
        yield client


@pytest.mark.parametrize(
    "controller",
    [
        Controller(PROPS, "ddp", start=3061),
        Controller(PROPS, "e131", start=3061, full_control=True),
        Controller(PROPS, "artnet", start=101, universe=14, sizes=[512, 30, 510, 512, 300, 512]),
    ],
    ids=lambda controller: controller.protocol,
)
async def test_every_kind_of_prop_is_right_on_the_wire_and_after_a_restart(tmp_path, http, controller):
    with Daemon(tmp_path, CONFIG + ALLOW) as daemon:
        daemon.status(80)
        assert await controller.upload_output(http)
        play(daemon, controller)
    with Daemon(tmp_path, daemon.config.read_text()) as daemon:
        play(daemon, controller)


async def test_ddp_lands_right_with_keep_channel_numbers_on_or_off(tmp_path, http):
    with Daemon(tmp_path, CONFIG + ALLOW) as daemon:
        daemon.status(80)
        # At 1441 the second packet with the box off has the offset of the first with it on.
        for start in (12289, 1441, 4, 1):
            controller = Controller(PROPS, start=start)
            await controller.upload_output(http)
            for keep in (False, True, False):
                play(daemon, replace(controller, keep_channel_numbers=keep))


async def test_ddp_lands_right_when_the_first_prop_is_not_at_the_controllers_start(tmp_path, http):
    with Daemon(tmp_path, CONFIG + ALLOW) as daemon:
        daemon.status(80)
        for start in (1, 3001):
            controller = Controller(PROPS, start=start, spare=300)
            await controller.upload_output(http)
            play(daemon, controller)
        daemon.reload(daemon.config.read_text().replace("[upload]", "[upload]\nfirst_channel = 3001"))
        await controller.upload_output(http)
        play(daemon, replace(controller, keep_channel_numbers=False))


async def test_ddp_that_misses_every_prop_is_reported_with_its_fix(tmp_path, http):
    controller = Controller(PROPS, start=12289)
    with Daemon(tmp_path, CONFIG + ALLOW) as daemon:
        daemon.status(80)
        await controller.upload_output(http)

        def advice():
            daemon.send("ddp", replace(controller, start=50001).packets(controller.data()))
            return any("first_channel = 50001" in problem["fix"] for problem in daemon.status(80)["problems"])

        assert daemon.wait(advice, "the problem")


async def test_the_command_opens_uploads_and_shows_the_outcome(tmp_path, http):
    controller = Controller(PROPS, start=12289)
    with Daemon(tmp_path, CONFIG) as daemon:

        def uploads(action):
            return pixeld("uploads", action, daemon.config, env=daemon.env).stdout

        daemon.status(80)
        assert not await controller.upload_output(http)
        assert "pixeld uploads open" in daemon.status(80)["problems"][0]["fix"]
        assert "open for 10 min" in uploads("open")
        assert await controller.upload_output(http)
        play(daemon, controller)
        closing = uploads("close")
        assert "channel 12289" in closing
        assert "7 prop(s) on 2 port(s)" in closing
        assert not await controller.upload_output(http)
