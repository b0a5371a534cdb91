"""From packets to wire bytes, through the real daemon."""

import pytest

from tests.support.cli import invoke
from tests.support.daemon import Daemon, pixeld
from tests.support.packets import ddp, e131

pytestmark = pytest.mark.usefixtures("loopback")

TERMINATED = 0x40
SUPPLY = '[[supplies]]\nname = "psu"\namps = 2\n'


def config(top="", **chains):
    """Each chain is traced to a file of its own name."""
    text = f'[input]\nbind = "127.0.0.1"\n[web]\nenabled = false\n{top}\n'
    for name, keys in chains.items():
        text += f'[[chains]]\nname = "{name}"\noutput = {{ driver = "virtual", trace = "{name}" }}\n{keys}\n'
    return text


def wait_for_wire(daemon, name, wire):
    daemon.wait(lambda: daemon.wire(name) == bytes(wire), f"{wire} on {name}")


PROPS = """color_order = "RGB"
segments = [
  { name = "arch", pixels = 4, group = 2, reverse = true, nulls_before = 1 },
  { name = "star", pixels = 1, start = 510, color_order = "BGR", brightness = 0.5 },
]"""


def test_segments_reach_the_wire_and_a_stale_zigzag_never_stops_them(tmp_path):
    def levels(first):
        return bytes([first, 2, 3, 4, 5, 6]).ljust(509, b"\0") + bytes([20, 40, 60])

    def wire(first):
        return [0, 0, 0, *[4, 5, 6] * 2, *[first, 2, 3] * 2, 30, 20, 10]

    with Daemon(tmp_path, config(props=PROPS, spare="segments = [{ pixels = 0, zigzag = 64 }]")) as daemon:
        daemon.show("e131", levels(1))
        wait_for_wire(daemon, "props", wire(1))
        daemon.reload(config(props=PROPS.replace("group = 2", "zigzag = 64")))
        assert "chains[0].segments[0].zigzag (props/arch): 64 is more than" in daemon.log
        daemon.show("e131", levels(9))
        wait_for_wire(daemon, "props", wire(9))


def test_rgbw_over_ddp_takes_its_width_from_the_config_not_the_data_type(tmp_path):
    with Daemon(tmp_path, config(rgbw='chip = "sk6812-rgbw"\npixels = 4', rgb="pixels = 1")) as daemon:
        daemon.send("ddp", [ddp(0, bytes([255, 0, 0, 0] * 4 + [1, 2, 3]), kind=0)])
        wait_for_wire(daemon, "rgbw", [0, 255, 0, 0] * 4)
        wait_for_wire(daemon, "rgb", [2, 1, 3])


def test_two_chains_together_never_exceed_their_supply(tmp_path):
    """Dark, they draw 0.2 A. The other 1.8 A is a quarter of what white would add, at 12 mA a colour."""
    strip = 'pixels = 100\nsupply = "psu"'
    with Daemon(tmp_path, config(SUPPLY, a=strip, b=strip)) as daemon:
        for first, second in [(255, 0), (0, 255)] * 3:
            daemon.show("ddp", bytes([first] * 300 + [second] * 300))
            daemon.wait(lambda lit="a" if first else "b": min(daemon.wire(lit)) > 100, "the light to cross")
        daemon.show("ddp", bytes([255] * 600))
        wait_for_wire(daemon, "a", [63] * 300)
        wait_for_wire(daemon, "b", [63] * 300)
    lit, frames = {}, [(time, name, wire) for name in "ab" for time, wire in daemon.trace(name)]
    for _, name, wire in sorted(frames):
        lit[name] = sum(wire) / 255 * 0.012
        assert sum(lit.values()) <= 1.8 + 1e-6


def test_each_chain_takes_its_own_idle_look_and_live_data_is_never_dimmed_by_it(tmp_path):
    glow = 'idle = { mode = "fade", after = 0.1, fade = 0.2, color = "#ffffff", brightness = 0.01 }'
    chains = {"stage": "", "garden": 'idle = { mode = "black", after = 0.1 }', "porch": glow}
    with Daemon(tmp_path, config(**{name: f"pixels = 1\n{idle}" for name, idle in chains.items()})) as daemon:
        wait_for_wire(daemon, "porch", [3] * 3)
        daemon.send("e131", [e131(1, b"\xff" * 9, 1)])
        for name in chains:
            daemon.wait(
                lambda name=name: b"\xff" * 3 in dict(daemon.trace(name)).values(), f"white on {name}"
            )
        daemon.send("e131", [e131(1, b"\xff" * 9, 2, options=TERMINATED)])
        wait_for_wire(daemon, "garden", [0] * 3)
        wait_for_wire(daemon, "porch", [3] * 3)
        assert daemon.wire("stage") == b"\xff" * 3
    levels = [wire[0] for _, wire in daemon.trace("porch")]
    assert levels[levels.index(255) - 1] == 3


def run_test(folder, text, *options):
    """Returns the result of `pixeld test`, and a function that gives a chain's frames."""
    files = Daemon(folder, text)
    result = pixeld("test", files.config, "--seconds", 0.1, *options)
    return result, lambda name: [list(wire) for _, wire in files.trace(name)]


def test_pixeld_test_is_at_20_percent_or_under_its_supply_and_ends_dark(tmp_path):
    text = config(SUPPLY, bare="pixels = 1", fed='pixels = 200\nsupply = "psu"')
    result, frames = run_test(tmp_path, text, "--pattern", "White")
    assert result.returncode == 0, result.stderr
    assert (frames("bare")[0], frames("bare")[-1]) == ([51] * 3, [0] * 3)
    assert (frames("fed")[0], frames("fed")[-1]) == ([63] * 600, [0] * 600)


def test_pixeld_test_lights_one_segment_through_its_map(tmp_path):
    options = "--pattern", "order", "--segment", "arch", "--brightness", 1
    _, frames = run_test(tmp_path, config(props=PROPS, other="pixels = 1"), *options)
    assert frames("props")[0] == [0, 0, 0, *[0, 255, 0] * 2, *[255, 0, 0] * 2, 0, 0, 0]
    assert frames("other")[0] == [0] * 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--chain", "prop"], "Did you mean 'props'?"),
        (["--chain", "empty"], "no chain 'empty' with LEDs"),
        (["--segment", "Star"], "Did you mean 'star'?"),
        (["--segment", "star"], "Add --chain"),
        (["--pattern", "pink"], "'chase'"),
    ],
)
def test_pixeld_test_refuses_what_it_cannot_find(tmp_path, options, words):
    path = tmp_path / "show.toml"
    path.write_text(config(props=PROPS, more=PROPS, empty="pixels = 0"))
    result = invoke("test", path, "--seconds", "0.1", *options)
    assert result.exit_code == 2
    assert words in result.stderr


def test_pixeld_test_reports_an_output_that_fails_and_lights_the_rest(tmp_path):
    broken = '[[chains]]\npixels = 1\noutput = { driver = "spi", device = "absent" }'
    result, frames = run_test(tmp_path, config(broken, good="pixels = 1"), "--pattern", "red")
    assert (result.returncode, frames("good")[0]) == (1, [0, 51, 0])
    assert "absent" in result.stderr
