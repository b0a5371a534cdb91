import re
import subprocess

import pytest

from tests.support.boards import Tree
from tests.support.cli import invoke
from tests.support.needs import need_programs
from tests.support.waveform import CORE_CHIPS

OUTPUTS = {
    "ws281x": 'driver = "ws281x"',
    "spi": 'driver = "spi"',
    "pio": 'driver = "pio"',
    "dpi": 'driver = "dpi", gpio = 21',
    "virtual": 'driver = "virtual"',
}
# The frame's bytes count up. sigrok takes them as G, R, B, and prints R, G, B.
PIXELS = [f"#{(n + 1) % 256:02x}{n % 256:02x}{(n + 2) % 256:02x}" for n in range(0, 3072, 3)]


@pytest.fixture
def waveform(tmp_path, board):
    def run(*chains, flags=()):
        (path := tmp_path / "pixeld.toml").write_text("".join(chains))
        return invoke("waveform", path, *flags)

    with Tree(tmp_path / "root", board).attached():
        yield run


def chain(output, chip="sk6812", pixels=86, name="roof"):
    return f'[[chains]]\nname = "{name}"\nchip = "{chip}"\npixels = {pixels}\noutput = {{ {output} }}\n'


def sigrok(vcd):
    need_programs("sigrok-cli")
    decoder = ["-P", "rgb_led_ws281x:din=din", "-A", "rgb_led_ws281x=rgb"]
    printed = subprocess.check_output(
        ["sigrok-cli", "-i", vcd, "-I", "vcd:downsample=50", *decoder], text=True
    )
    return re.findall("#[0-9a-f]{6}", printed)


@pytest.mark.parametrize("driver", OUTPUTS)
def test_sigrok_reads_the_export_back_to_the_same_pixels(waveform, tmp_path, driver):
    exports = set()
    for chip in CORE_CHIPS:
        result = waveform(chain(OUTPUTS[driver], chip))
        assert (result.exit_code, result.stderr.count(" ok\n")) == (0, 6)
        exports.add(result.stdout)
    for export in exports:
        (vcd := tmp_path / "roof.vcd").write_text(export)
        assert sigrok(vcd) == PIXELS[:86]


def test_a_named_chain_of_1024_pixels_goes_to_a_file(waveform, tmp_path):
    chains = chain('driver = "dpi", gpio = 4'), chain('driver = "dpi", gpio = 27', pixels=1024, name="tree")
    result = waveform(*chains, flags=["--chain", "tree", "-o", tmp_path / "tree.vcd"])
    assert (result.exit_code, result.stdout) == (0, "")
    assert sigrok(tmp_path / "tree.vcd") == PIXELS


def rows(result):
    return [" ".join(line.split()) for line in result.stderr.splitlines()]


def test_the_table_has_each_pulse_against_the_window(waveform):
    assert rows(waveform(chain(OUTPUTS["pio"], pixels=1))) == [
        "roof: 1 x sk6812 on pio /dev/leds0",
        "",
        "pulse sent, us window, us",
        "T0H 0.375 0.2 to 0.4 ok",
        "T1H 0.875 0.58 to 1 ok",
        "T0L 0.875 0.8 to 20 ok",
        "T1L 0.375 0.2 to 20 ok",
        "period 1.250 1.2 or more ok",
        "reset 1000.875 80 or more ok",
    ]


@pytest.mark.parametrize(("board", "t0h"), [("pi3", "0.417"), ("pi4", "0.407")])
def test_a_pulse_outside_the_window_is_marked_and_fails(waveform, t0h):
    result = waveform(chain('driver = "ws281x", encoding = "packed"'))
    assert result.exit_code == 1
    assert f"T0H {t0h} 0.2 to 0.4 OUTSIDE" in rows(result)


@pytest.mark.parametrize(
    ("board", "gpio", "driver"), [("pi5", 18, "pio"), ("orange", 18, "ws281x"), ("orange", 4, "pio")]
)
def test_auto_is_shown_for_this_pi_or_else_for_one_that_has_the_pin(waveform, gpio, driver):
    assert f" on {driver} " in waveform(chain(f'driver = "auto", gpio = {gpio}')).stderr


@pytest.mark.parametrize(
    ("config", "flags", "words"),
    [
        (chain(OUTPUTS["spi"]), ["--chain", "rof"], "Did you mean 'roof'?"),
        (chain(OUTPUTS["spi"], pixels=0), [], "No chain has any pixels"),
        (chain(OUTPUTS["spi"], "apa102"), [], "clocked chip"),
        (chain('driver = "auto", gpio = 4'), [], "no driver reaches GPIO 4"),
    ],
    ids=["no such chain", "no pixels", "clocked", "no driver"],
)
def test_with_nothing_to_show_it_says_why(waveform, config, flags, words):
    result = waveform(config, flags=flags)
    assert result.exit_code
    assert words in result.stderr
    assert not result.stdout
