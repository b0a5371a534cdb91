"""The exported workspace, run by the real QLC+ against the real daemon."""

import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from defusedxml.ElementTree import fromstring

from tests.importers.files import tag
from tests.support.cli import invoke
from tests.support.daemon import Daemon, strip_config
from tests.support.needs import need_programs

NOBODY = 65534  # QLC+ probes USB and serial devices, so it gets no rights
PANEL = "[[chains.segments]]\nname = 'wall'\nmatrix = { width = 32, height = 32, serpentine = true }\n"


def config(segments, settings="", chain=""):
    text = strip_config(bind="0.0.0.0", settings=settings, chain=f"{chain}\n{segments}")
    return text.replace("pixels = 1024\n", "", 1)


def export(tmp_path, text, *options):
    (tmp_path / "export.toml").write_text(text)
    return invoke("export", "qlcplus", tmp_path / "export.toml", *options)


def color(x, y):
    return bytes([1 + 7 * x, 2 + 7 * y, 3 + x + y])


def wire(cells):
    """In the order of an SK6812."""
    return bytes(color(x, y)[index] for x, y in cells for index in (1, 0, 2))


SNAKE = wire((31 - x if y % 2 else x, y) for y in range(32) for x in range(32))


def starting(workspace, *functions):
    """The workspace, set to start these functions as well as its own first one."""
    engine = fromstring(workspace).find("{*}Engine")
    steps = "".join(tag("Step", number) for number in (*functions, engine.get("Autostart")) if number)
    workspace = workspace.replace(
        "</Engine>", tag("Function", steps, ID=999, Type="Collection") + "</Engine>"
    )
    return workspace.replace(f'<Engine Autostart="{engine.get("Autostart")}">', "<Engine>").replace(
        "<Engine>", '<Engine Autostart="999">'
    )


def with_picture(workspace, name):
    """The workspace, set to show a picture on a group with an RGB Matrix."""
    groups = fromstring(workspace).iterfind(".//{*}FixtureGroup[@ID]")
    (group,) = (group.get("ID") for group in groups if group.findtext("{*}Name") == name)
    picture = tag("Algorithm", tag("Filename", "picture.ppm"), Type="Image")
    inner = picture + tag("Speed", Duration=100) + tag("FixtureGroup", group)
    effect = tag("Function", inner, ID=998, Type="RGBMatrix")
    return starting(workspace.replace("</Engine>", f"{effect}</Engine>"), "998")


@contextmanager
def qlcplus(workspace):
    need_programs("qlcplus")
    with tempfile.TemporaryDirectory() as home:
        pixels = b"".join(color(x, y) for y in range(32) for x in range(32))
        for name, content in (("show.qxw", workspace.encode()), ("picture.ppm", b"P6 32 32 255\n" + pixels)):
            Path(home, name).write_bytes(content)
            os.chown(Path(home, name), NOBODY, NOBODY)
        os.chown(home, NOBODY, NOBODY)
        env = {
            "PATH": os.environ["PATH"],
            "HOME": home,
            "XDG_RUNTIME_DIR": home,
            "QT_QPA_PLATFORM": "offscreen",
        }
        command = ["qlcplus", "--nowm", "--nogui", "--operate", "--open", f"{home}/show.qxw"]
        with subprocess.Popen(
            command, env=env, cwd=home, user=NOBODY, group=NOBODY, extra_groups=[]
        ) as child:
            try:
                yield
            finally:
                child.kill()


def lights(tmp_path, text, workspace, expected):
    with Daemon(tmp_path, text) as daemon, qlcplus(workspace):
        daemon.wait(lambda: daemon.wire() == expected, "the picture")


@pytest.mark.parametrize(
    "options",
    [(), ("--protocol", "e131", "--to", "192.0.2.1"), ("--to", "127.0.0.1")],
    ids=["artnet-broadcast", "e131-unicast", "artnet-loopback"],
)
@pytest.mark.usefixtures("lan")
def test_a_picture_on_the_exported_group_lands_on_a_snaking_panel(tmp_path, options):
    text = config(PANEL, "artnet.first_universe = 14\ne131.first_universe = 300")
    result = export(tmp_path, text, *options)
    assert result.stderr == ""
    lights(tmp_path, text, with_picture(result.stdout, "strip/wall"), SNAKE)


@pytest.mark.usefixtures("lan")
def test_e131_multicast_reaches_it_too(tmp_path):
    text = config(PANEL, "e131.universes = [{ universe = 9, count = 7 }]")
    workspace = export(tmp_path, text).stdout
    assert 'multicast="1"' in workspace
    workspace = workspace.replace('Line="1"', 'Line="0"')  # its own computer hears it only on loopback
    lights(tmp_path, text, with_picture(workspace, "strip/wall"), SNAKE)


@pytest.mark.usefixtures("lan")
def test_a_chain_of_rgbw_props_is_one_group_and_the_master_dimmer_is_up(tmp_path):
    segments = (
        "[[chains.segments]]\nname = '<left> & co'\nstart = 505\npixels = 4\n"
        "reverse = true\nnulls_before = 1\n"
        "[[chains.segments]]\nstart = 1\npixels = 4\ngroup = 2\n"
        "[master]\ndimmer = 2000\n"
    )
    text = config(segments, "channels_per_universe = 512", "chip = 'sk6812-rgbw'")
    expected = bytes(4) + b"".join(wire([(x, 0)]) + b"\0" for x in (3, 2, 1, 0, 4, 4, 5, 5))
    lights(tmp_path, text, with_picture(export(tmp_path, text).stdout, "strip"), expected)


@pytest.mark.usefixtures("lan")
def test_the_effect_that_comes_with_the_workspace_runs_along_the_pixels(tmp_path):
    text = config("pixels = 3")
    steps = {bytes(3 * led) + b"\0\xff\0" + bytes(6 - 3 * led) for led in range(3)}
    with Daemon(tmp_path, text) as daemon, qlcplus(starting(export(tmp_path, text).stdout, "0")):
        daemon.wait(lambda: steps <= {frame for _, frame in daemon.trace()}, "a red dot on each LED")


def rgb_panel():
    """What QLC+'s Add RGB Panel makes of 32 x 32: a fixture to a row, moved on if it would not fit."""
    fixtures, heads, universe, address = "", "", 0, 0
    for row in range(32):
        if address + 96 > 512:
            universe, address = universe + 1, 0
        fields = {"Manufacturer": "Generic", "Model": "RGBPanel", "Mode": "RGB", "ID": row, "Channels": 96}
        fields |= {"Universe": universe, "Address": address}
        fixtures += tag("Fixture", "".join(tag(*field) for field in fields.items()))
        heads += "".join(tag("Head", x, X=x, Y=row, Fixture=row) for x in range(32))
        address += 96
    outputs = "".join(
        tag("Universe", tag("Output", Plugin="ArtNet", Line=1), ID=n) for n in range(universe + 1)
    )
    group = tag("FixtureGroup", tag("Name", "panel") + tag("Size", X=32, Y=32) + heads, ID=0)
    return "<!DOCTYPE Workspace>" + tag(
        "Workspace", tag("Engine", tag("InputOutputMap", outputs) + fixtures + group)
    )


@pytest.mark.usefixtures("lan")
def test_qlcplus_own_panel_needs_480_channels_a_universe(tmp_path):
    lights(tmp_path, config(PANEL, "channels_per_universe = 480"), with_picture(rgb_panel(), "panel"), SNAKE)


def fixtures_of(workspace):
    fixtures = fromstring(workspace).iterfind(".//{*}Fixture")
    return [
        tuple(int(f.findtext(f"{{*}}{key}")) for key in ("Universe", "Address", "Channels")) for f in fixtures
    ]


def test_pixels_that_straddle_universes_are_named_and_patched_as_plain_channels(tmp_path):
    result = export(tmp_path, config("pixels = 172", "channels_per_universe = 512"))
    assert fixtures_of(result.stdout) == [(0, 0, 510), (1, 1, 3), (0, 510, 2), (1, 0, 1)]
    assert "cannot reach pixels 171" in result.stderr
    assert "universes of 510 channels" in result.stderr


def test_mirrored_segments_share_their_fixture(tmp_path):
    result = export(tmp_path, config("[[chains.segments]]\nstart = 4\npixels = 5\n" * 2))
    assert (fixtures_of(result.stdout), result.stderr) == ([(0, 3, 15)], "")


@pytest.mark.parametrize(("to", "line"), [("10.0.0.7", "0"), ("172.16.0.7", "1"), ("192.168.0.7", "1")])
def test_the_output_is_the_desks_address_on_the_servers_network(tmp_path, to, line):
    workspace = export(tmp_path, config("pixels = 1"), "--to", to).stdout
    assert fromstring(workspace).find(".//{*}Output").get("Line") == line


@pytest.mark.parametrize(
    ("pixels", "settings", "words"),
    [
        (1, "artnet.port = 6455", "only to port 6454"),
        (1, "e131.universes = [256]", "--to"),
        (1, "artnet.enabled = false\ne131.enabled = false", "no universe to send to"),
        (0, "", "no universe to send to"),
    ],
)
def test_what_qlcplus_cannot_send_is_refused(tmp_path, pixels, settings, words):
    result = export(tmp_path, config(f"pixels = {pixels}", settings))
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
