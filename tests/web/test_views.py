"""What anyone may look at."""

import re
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from pixeld.render import ChainRenderer
from pixeld.web import views
from pixeld.web.app import make_app
from tests.support.packets import ddp, e131
from tests.web.yard import LEDS, send

MANUAL = Path(__file__).parents[2] / "docs" / "web.md"


async def test_the_picture_is_every_led_in_wire_order_and_the_layout_says_where_each_stands(web):
    send("ddp", ddp(0, bytes(level for pixel in range(1, LEDS + 1) for level in (pixel, 100, 200))))
    wired = [1, 2, 3, 4, 6, 5, 8, 7, 9]  # the panel's second row and the star run backwards
    expected = bytes(level for pixel in wired for level in (pixel, 100, 200))
    picture = await web.until("/api/picture", lambda answer: answer.content == expected)
    again = await web.guest.get("/api/picture", headers={"If-None-Match": picture.headers["etag"]})
    assert (again.status_code, again.content) == (304, b"")

    layout = (await web.guest.get("/api/layout")).json()
    assert [chain["leds"] for chain in layout["chains"]] == [2, 6, 1]
    assert layout["chains"][1]["segments"][0]["grid"] == {"columns": 2, "rows": 2, "leds": [0, 1, 3, 2]}
    assert layout["universes"]["artnet"] == [{"universe": 0, "start": 1, "count": 510}]


async def test_viewers_share_one_picture(web, monkeypatch):
    drawn = []
    monkeypatch.setattr(views, "PICTURE_SECONDS", 3600)
    monkeypatch.setattr(ChainRenderer, "picture", lambda chain: drawn.append(chain) or b"")
    for level in range(5):
        send("ddp", ddp(0, bytes([level] * 3 * LEDS)))
        await web.guest.get("/api/picture")
    assert len(drawn) == 3


async def test_the_channel_monitor_tells_levels_and_which_are_driven(web):
    send("ddp", ddp(0, b"\x01\x02\x03"))
    answer = await web.until("/api/channels?start=2&count=3", lambda answer: any(answer.json()["levels"]))
    assert answer.json() == {"start": 2, "levels": [2, 3, 0], "live": [True, True, False]}


@pytest.mark.parametrize("query", ["start=0", "start=x", "count=513", "count=-1", f"start={'9' * 5000}"])
async def test_a_bad_query_is_named(web, query):
    answer = await web.guest.get(f"/api/channels?{query}")
    assert (answer.status_code, answer.json()["errors"][0]["key"]) == (422, query[:5])


async def test_the_history_has_each_sample(web):
    for _ in range(2):
        web.daemon.monitor.tick()
    history = (await web.guest.get("/api/history")).json()
    assert [list(sample["chains"]) for sample in history] == [["roof", "lawn", "fence"]] * 2


async def test_metrics_parse_and_carry_no_name_from_the_network(web):
    await web.edit(lambda config: config["chains"][2].update(name='a"} 1\\'))
    send("e131", e131(1, bytes(3 * LEDS), name=b'forged"} 1\nup 1'))
    answer = await web.until("/metrics", lambda answer: 'pixeld_senders{protocol="e131"} 1' in answer.text)
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(answer.text)
        for sample in family.samples
    }
    assert samples["pixeld_packets_total", "e131"] == 1
    assert samples["pixeld_chain_pixels", 'a"} 1\\'] == 1
    assert "forged" not in answer.text
    assert [name for name, *_ in samples if f"`{name}`" not in MANUAL.read_text()] == []


async def test_health_follows_the_engine(web, monkeypatch):
    assert (await web.guest.get("/healthz")).status_code == 200
    monkeypatch.setattr(web.daemon.engine.receiver, "stalled", lambda _: True)
    assert (await web.guest.get("/healthz")).status_code == 503


async def test_the_manual_lists_exactly_the_routes(web):
    documented = set(re.findall(r"^\| `([A-Z]+) (/[\w/]*)", MANUAL.read_text(), re.MULTILINE))
    served = {
        (method, route.path)
        for route in make_app(web.daemon, None).app.routes
        if route.endpoint.__module__.startswith("pixeld.web") and not route.path.startswith("/static/")
        for method in route.methods - {"HEAD"}
    }
    assert documented == served
