"""What an upload may change, who may make one, and what a refusal leaves behind."""

import asyncio
import tomllib
from contextlib import AsyncExitStack
from dataclasses import replace
from pathlib import Path

import httpx
import pytest
from defusedxml import ElementTree
from starlette.applications import Starlette

from pixeld.daemon import Daemon
from pixeld.status import Monitor
from pixeld.store import Store
from pixeld.uploads import Uploads
from pixeld.uploads import uploads as module
from tests.xlights.xlights import INPUTS, STRINGS, Controller, Prop, post

CONFIG = """\
# The porch.
[input]
bind = "127.0.0.1"
artnet.enabled = false

[web]
port = 80

[[supplies]]
name = "left"
amps = 5

[[supplies]]
name = "right"
amps = 2

[[chains]]
name = "roof"  # under the gutter
pixels = 10
supply = "left"
output = { driver = "virtual", trace = "roof.jsonl" }

[[chains]]
name = "yard"
pixels = 10
supply = "right"
output = { driver = "virtual", trace = "yard.jsonl" }

[[chains]]
name = "split"
output = { driver = "virtual" }
segments = [{ name = "A", pixels = 10, supply = "left" }, { name = "B", pixels = 10, supply = "right" }]
"""
ARCH, STAR = Prop("Arch", 1, 200, nullNodes=1), Prop("Star", 2, 50)
SHOW = Controller([ARCH, STAR], "e131", start=3061)
SEQUENCES = pytest.mark.parametrize("sequence", [Controller.upload_output, Controller.auto_upload])


class Rig:
    """The daemon in this process, with uploads open, on a fake clock."""

    def __init__(self, path):
        self.path, self.now, self.changes = path, 0.0, 0
        store = Store(path)
        self.daemon = Daemon(store, store.check(store.text))
        self.daemon.on_change.append(lambda: setattr(self, "changes", self.changes + 1))
        self.daemon.monitor = Monitor(self.daemon.engine, lambda: self.now)
        self.uploads = Uploads(self.daemon, lambda: self.now)
        self.uploads.open()
        self.http = self.client("192.0.2.9")

    def client(self, address):
        transport = httpx.ASGITransport(Starlette(routes=self.uploads.routes), client=(address, 50000))
        return httpx.AsyncClient(transport=transport, base_url="http://pixeld")

    @property
    def text(self):
        assert self.daemon.layout == self.daemon.store.check(self.path.read_text())
        return self.path.read_text()

    @property
    def props(self):
        """Each prop's first channel in the show."""
        layout = self.daemon.layout
        base = layout.config.input.ddp.first_channel
        return {s.name: s.start + base - 1 for chain in layout.chains for s in chain.segments if s.pixels}

    @property
    def problems(self):
        self.daemon.monitor.refresh()
        problems = self.daemon.monitor.status()["problems"]
        return " ".join(f"{p['message']} {p['fix']}" for p in problems if p["code"].startswith("upload"))

    async def until_reported(self):
        async with asyncio.timeout(30):
            while not self.uploads.state()["last"]:  # noqa: ASYNC110
                await asyncio.sleep(0.01)


@pytest.fixture
async def start(tmp_path, loopback, monkeypatch):  # noqa: ARG001
    monkeypatch.setattr(module, "WAIT_SECONDS", 3600)
    async with AsyncExitStack() as stack:

        async def start(text=CONFIG):
            (tmp_path / "pixeld.toml").write_text(text)
            rig = Rig(tmp_path / "pixeld.toml")
            await rig.daemon.engine.start()
            stack.push_async_callback(rig.daemon.stop)
            return rig

        yield start


@pytest.fixture
async def rig(start):
    return await start()


@SEQUENCES
async def test_props_become_segments_and_one_undo_takes_all_back(rig, sequence):
    await sequence(SHOW, rig.http)
    assert rig.props == {"Arch": 3061, "Star": 3661}
    assert rig.daemon.layout.universes["e131"] == {7: range(1, 511), 8: range(511, 1021)}
    assert rig.uploads.state()["first_channel"] == 3061
    assert "# under the gutter" in rig.text
    assert not rig.problems
    assert await rig.daemon.undo()
    assert rig.text == CONFIG


@SEQUENCES
@pytest.mark.parametrize("protocol", ["ddp", "e131"])
@pytest.mark.parametrize("full_control", [False, True])
async def test_an_unchanged_upload_touches_neither_lights_nor_file(rig, sequence, protocol, full_control):
    props = [Prop("Arch", 1, 9, groupCount=2, gamma="2.2", brightness=35), Prop("Star", 2, 5, width=4)]
    show = Controller(props, protocol, start=3061, full_control=full_control)
    await show.upload_output(rig.http)
    before = rig.changes, rig.path.stat().st_ino, rig.path.stat().st_mtime_ns
    await sequence(show, rig.http)
    assert (rig.changes, rig.path.stat().st_ino, rig.path.stat().st_mtime_ns) == before
    assert "changed nothing" in rig.uploads.state()["last"]


@SEQUENCES
@pytest.mark.parametrize("moved_to", [1, 2800, 3301, 2_000_001])
async def test_a_controller_that_has_moved_in_the_show_gives_the_same_map(rig, sequence, moved_to):
    await SHOW.upload_output(rig.http)
    before = rig.daemon.layout
    await sequence(replace(SHOW, start=moved_to), rig.http)
    assert rig.props == {"Arch": moved_to, "Star": moved_to + 600}
    assert (rig.daemon.layout.universes, rig.daemon.layout.used) == (before.universes, before.used)
    await rig.daemon.undo()
    assert rig.daemon.layout == before


async def test_changing_to_ddp_clears_the_universes(rig):
    await SHOW.upload_output(rig.http)
    await replace(SHOW, protocol="ddp").upload_output(rig.http)
    assert not rig.daemon.layout.config.input.e131.universes


async def test_each_port_keeps_its_output_and_supply_as_others_come_and_go(rig):
    def hardware():
        data = tomllib.loads(rig.text)
        return data["supplies"], [(c["name"], c["output"], c.get("supply")) for c in data["chains"]]

    before = hardware()
    a, b = Prop("A", 3, 30), Prop("B", 3, 5)
    for props in ([ARCH, STAR, a, b], [STAR], [ARCH, STAR, b, a]):
        await Controller(props).upload_output(rig.http)
        assert hardware() == before
        placed = {
            s.name: (c.name, s.supply) for c in rig.daemon.layout.chains for s in c.segments if s.pixels
        }
        homes = {"Arch": ("roof", "left"), "Star": ("yard", "right")}
        homes |= {"A": ("split", "left"), "B": ("split", "right")}
        assert placed == {prop.name: homes[prop.name] for prop in props}


async def test_whatever_else_an_upload_holds_stays_text(rig):
    name = 'x"\n[upload]\nallow = ["0.0.0.0/0"]'
    extras = {"output": {"driver": "spi"}, "ledmap": "map.json", "trace": "other", "supply": "right"}
    await Controller([Prop(name, 1, 5, **extras)]).upload_output(rig.http)
    data = tomllib.loads(rig.text)
    assert "upload" not in data
    assert data["chains"][0]["output"] == {"driver": "virtual", "trace": "roof.jsonl"}
    assert set(data["chains"][0]["segments"][0]) == {"name", "start", "pixels", "color_order"}


@SEQUENCES
@pytest.mark.parametrize(
    ("props", "words"),
    [
        ([ARCH, Prop("Far", 9, 5)], ["port 9 (Far)", "add a chain with port = 9"]),
        ([Prop("Long", 1, 70_000)], ["Long", "65536"]),
        ([Prop("Both", 3, 20)], ["Both", "off their supply", "'supply'"]),
        ([Prop("Zig", 1, 5, zigZag=64)], ["Zig", "Lower the zig-zag"]),
        ([ARCH, Prop("White", 1, 5, width=4)], ["port 1", "RGB and RGBW"]),
    ],
    ids=["no such port", "too long", "off the supply", "zig-zag", "mixed widths"],
)
async def test_refused_strings_leave_no_trace_of_their_inputs(rig, sequence, props, words):
    await sequence(replace(SHOW, props=props), rig.http)
    assert (rig.text, rig.changes, rig.daemon.store.previous) == (CONFIG, 0, None)
    assert all(word in rig.problems for word in words), rig.problems
    await sequence(SHOW, rig.http)
    assert set(rig.props) == {"Arch", "Star"}
    assert not rig.problems


@SEQUENCES
async def test_refused_inputs_take_their_strings_with_them(rig, sequence):
    await sequence(replace(SHOW, protocol="artnet"), rig.http)
    assert (rig.text, rig.daemon.store.previous) == (CONFIG, None)
    assert "input.artnet.enabled" in rig.problems


async def test_smart_receivers_are_refused_by_name(rig):
    document = SHOW.strings()
    document["channelOutputs"][0]["outputs"][1] |= {"differentialType": 4}
    await post(rig.http, STRINGS, document)
    assert rig.text == CONFIG
    assert "port 2 (Star): smart receivers" in rig.problems


@pytest.mark.parametrize(
    "body", [b"", b"\xff{", b"null", b"[" * 100_000, b'{"channelOutputs":[{"outputs":[7]}]}'], ids=len
)
async def test_a_body_that_makes_no_sense_is_refused(rig, body):
    assert (await rig.http.post(STRINGS, content=body)).status_code == 403
    assert rig.text == CONFIG
    assert "refused" in rig.problems


async def test_an_upload_never_overwrites_an_edit_that_is_not_loaded(rig):
    rig.path.write_text(CONFIG + "# mine\n")
    await SHOW.upload_output(rig.http)
    assert rig.path.read_text() == CONFIG + "# mine\n"
    assert "Reload it first" in rig.problems


async def test_props_on_a_dmx_port_are_reported_until_the_next_upload(rig):
    await post(rig.http, "/api/configfile/co-other.json", {"channelOutputs": [{"type": "DMX-Open"}]})
    await post(rig.http, STRINGS, SHOW.strings())
    assert "DMX" in rig.problems
    await SHOW.upload_output(rig.http)
    assert not rig.problems


@pytest.mark.parametrize("props", [[ARCH], [Prop("Far", 9, 5)]], ids=["taken", "refused"])
async def test_inputs_alone_are_applied_and_late_strings_still_join_them(rig, monkeypatch, props):
    monkeypatch.setattr(module, "WAIT_SECONDS", 0)
    show = replace(SHOW, props=props)
    await show.upload_input(rig.http)
    await rig.until_reported()
    assert rig.daemon.layout.universes["e131"][7] == range(1, 511)
    await show.upload_strings(rig.http)
    if props == [ARCH]:
        assert rig.props == {"Arch": 3061}
        await rig.daemon.undo()
    assert rig.text == CONFIG


async def test_an_edit_between_the_halves_is_kept(rig):
    await SHOW.upload_strings(rig.http)
    await rig.daemon.change(lambda text: text.replace("amps = 2", "amps = 1"))
    await post(rig.http, INPUTS, SHOW.inputs())
    assert "amps = 1" in rig.text
    assert 7 in rig.daemon.layout.universes["e131"]


async def test_refused_strings_do_not_spoil_the_next_upload(rig):
    await Controller([Prop("Far", 9, 5)]).upload_strings(rig.http)
    await SHOW.upload_output(rig.http)
    assert list(rig.daemon.layout.universes["e131"]) == [7, 8]


async def test_strings_alone_keep_their_place_in_the_universes(rig):
    await SHOW.upload_output(rig.http)
    await replace(SHOW, props=[STAR], spare=600).upload_strings(rig.http)
    assert rig.daemon.layout.universes["e131"][7] == range(1, 511)
    assert rig.daemon.layout.used == (range(601, 751),)


async def test_the_owner_can_set_the_first_channel(start):
    rig = await start(CONFIG + "\n[upload]\nfirst_channel = 3001\n")
    await Controller([ARCH], start=3001, spare=60).upload_output(rig.http)
    assert rig.daemon.layout.used == (range(61, 661),)
    assert rig.uploads.state()["first_channel"] == 3001
    await Controller([ARCH], start=1).upload_output(rig.http)
    assert "upload.first_channel" in rig.problems


async def test_uploads_close_after_ten_minutes(rig):
    rig.now = 599
    assert rig.uploads.state()["seconds_left"] == 1
    await SHOW.upload_input(rig.http)
    rig.now = 600
    assert not rig.uploads.state()["open"]
    assert await SHOW.upload_strings(rig.http), "one that has begun may finish"
    text = rig.text
    assert not await Controller([STAR]).upload_output(rig.http), "xLights shows it as failed"
    await post(rig.http, INPUTS, Controller([STAR]).inputs())
    await post(rig.http, STRINGS, Controller([STAR]).strings())
    assert rig.text == text != CONFIG
    assert "add 192.0.2.9 to upload.allow" in rig.problems
    rig.uploads.open()
    assert not rig.problems


async def test_only_listed_addresses_upload_while_closed(start):
    rig = await start(CONFIG + '\n[upload]\nallow = ["192.0.2.8/30"]\n')
    rig.uploads.close()
    await SHOW.upload_input(rig.http)
    await post(rig.client("192.0.2.12"), STRINGS, SHOW.strings())
    assert rig.changes == 0
    await SHOW.upload_strings(rig.http)
    assert (rig.changes, list(rig.daemon.layout.universes["e131"])) == (1, [7, 8])


async def test_a_page_on_another_port_is_warned_of(start):
    rig = await start(CONFIG.replace("port = 80", "port = 8080"))
    assert "web.port = 80" in rig.uploads.state()["warning"]
    rig.uploads.close()
    assert rig.uploads.state()["warning"] is None
    await rig.daemon.change(lambda text: text + '\n[upload]\nallow = ["192.0.2.9"]\n')
    assert "web.port = 80" in rig.problems
    await rig.daemon.change(lambda text: text.replace("8080", "80"))
    assert not rig.problems


async def test_the_controller_file_names_the_route_that_is_served(rig):
    variant = ElementTree.parse(Path(__file__).parents[2] / "deploy/pixeld.xcontroller").find(".//Variant")
    assert (await rig.http.get(f"/api/channel/output/{variant.findtext('fppStringFileName')}")).is_success


async def test_a_refusal_and_a_serial_port_lapse_but_stay_on_record(start):
    rig = await start()
    rig.uploads.ignore_serial("192.0.2.9")
    rig.uploads.close()
    await rig.http.get("/config.php")
    rig.now += 299
    standing = rig.problems
    rig.now += 2
    assert not rig.problems
    for words in ("uploads are closed", "serial (DMX) port"):
        assert words in standing
        assert words in rig.uploads.state()["last"]
