"""`pixeld check`, and the example configs."""

from pathlib import Path

import pytest

from pixeld_config import load_config
from tests.support.boards import Tree
from tests.support.cli import invoke

EXAMPLES = Path(__file__).parents[2] / "config/examples"


@pytest.fixture
def check(tmp_path):
    def run(chain, top="", command="check"):
        path = tmp_path / "show.toml"
        path.write_text(f'{top}\n[[chains]]\nname = "roof"\noutput = {{ driver = "virtual" }}\n{chain}')
        return invoke(command, path)

    return run


def test_it_shows_channels_universes_frame_rate_and_current(check):
    result = check("pixels = 1024")
    title, *lines = result.stdout.splitlines()
    assert (result.exit_code, result.stderr) == (0, "")
    assert title.startswith("roof: 1024 x sk6812, port 1, virtual")
    assert lines == [
        "  channels    1-3072 (3072 in all)",
        "  E1.31       universes 1-7",
        "  Art-Net     universes 0-6",
        "  DDP         channels 1-3072",
        "  frame rate  up to 32.2 fps",  # 1024 x 24 x 1.25 us, and a reset of 300 us
        "  current     up to 37.9 A at 5 V, at full white",  # 1024 x (3 x 12 + 1) mA
        "",
        "The config is valid.",
    ]


def test_it_gives_each_protocols_own_numbers_and_leaves_out_those_that_are_off(check):
    top = "[input]\nartnet.enabled = false\ne131.first_universe = 100\nddp.first_channel = 12289"
    text = check("pixels = 10\nstart = 505", top).stdout
    assert "E1.31       universes 100-101" in text
    assert "DDP         channels 12793-12822" in text
    assert "Art-Net" not in text


def test_under_30_fps_it_warns_with_the_length_that_would_reach_it(check):
    result = check("pixels = 2000")
    assert result.exit_code == 0
    assert "warning: chain 'roof' reaches only 16.6 fps. For 30 fps, keep it to 1101 pixels" in result.stdout
    assert "warning" not in check("pixels = 1101").stdout
    assert "warning" in check("pixels = 1102").stdout


def test_it_says_where_dither_is_active(check):
    assert "dither      active" in check("pixels = 323\ndither = true").stdout
    text = check("pixels = 324\ndither = true").stdout
    assert "dither      inactive" in text
    assert "keep it to 323 pixels" in text


def test_it_says_what_interpolation_costs(check):
    assert "one frame late, and at least 31 ms" in check("pixels = 1024\ninterpolate = true").stdout


def test_it_warns_of_a_supply_that_feeds_nothing(check):
    assert "supply 'psu' limits nothing" in check("pixels = 1", '[[supplies]]\nname = "psu"\namps = 5').stdout


def test_it_warns_when_the_listed_universes_carry_only_part_of_a_chain(check):
    top = "[input]\ne131.universes = [1, 2]"
    assert "no E1.31 universe carries channels 1021-1200 of chain 'roof'" in check("pixels = 400", top).stdout
    assert "warning" not in check("pixels = 400\nstart = 2000", top).stdout


def another(lines, output='driver = "virtual"'):
    return f"\n[[chains]]\noutput = {{ {output} }}\n{lines}\n"


def warnings(result):
    assert result.exit_code == 0, result.stderr
    return [line for line in result.stdout.splitlines() if line.startswith("warning: ")]


def test_it_warns_of_two_voltages_on_one_supply(check):
    fed, top = 'pixels = 9\nsupply = "psu"', '[[supplies]]\nname = "psu"\namps = 5'
    (line,) = warnings(check(fed + another(f'{fed}\nchip = "ws2815"'), top))
    assert "5 V chips (chain 'roof') and 12 V chips (chain 'chain 2')" in line
    assert not warnings(check(fed + another(f'{fed}\nchip = "ws2812b"'), top))


@pytest.mark.parametrize(
    ("board", "gpio", "dark"), [("orange", 12, 1), ("orange", 13, 0), ("pi4", 12, 1), ("pi5", 12, 0)]
)
def test_it_warns_of_auto_pins_that_share_a_pwm_channel(check, tmp_path, board, gpio, dark):
    chains = "".join(another("pixels = 9", f'driver = "auto", gpio = {pin}') for pin in (18, gpio))
    with Tree(tmp_path / "root", board).attached():
        assert ["PWM0 is in use" in line for line in warnings(check(f"pixels = 0{chains}"))] == [True] * dark


def test_away_from_a_pi_it_warns_of_an_auto_chain_that_is_too_long_for_one(check, tmp_path):
    with Tree(tmp_path / "root", "orange").attached():
        lines = warnings(check("pixels = 0" + another("pixels = 60000", 'driver = "auto"')))
    assert "would stay dark on a Pi 0 to 4" in lines[-1]


@pytest.mark.parametrize(
    ("second", "wrong"),
    [
        ("start = 101", 1),
        ('start = 1\nchip = "sk6812-rgbw"', 1),
        *((f"start = {n}", 0) for n in (1, 151, 302)),
    ],
)
def test_it_warns_of_an_overlap_only_if_it_is_out_of_step(check, second, wrong):
    lines = warnings(check("pixels = 100" + another(f"pixels = 100\n{second}")))
    assert [line.endswith("to follow on, use 301.") for line in lines] == [True] * wrong


def test_it_warns_of_a_dimmer_among_a_chains_channels(check):
    (line,) = warnings(check("pixels = 100", "master.dimmer = 300"))
    assert "channel 300 is also a colour of chain 'roof'" in line
    assert not warnings(check("pixels = 100", "master.dimmer = 301"))


def test_an_empty_chain_is_listed(check):
    assert "roof: no pixels, port 1" in check("pixels = 0").stdout


@pytest.mark.parametrize("command", ["check", "run", "test"])
def test_a_bad_config_exits_2_with_every_mistake_and_nothing_else(check, tmp_path, command):
    result = check("pixels = -1\ngama = 2", '[input]\nbind = "127.0.0.1"', command)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.replace(f"{tmp_path}/", "").splitlines() == [
        "error: show.toml: chains[0].pixels (roof): -1 will not do. Use 0 or more. (line 6)",
        "error: show.toml: chains[0] (roof): unknown key 'gama'. Did you mean 'gamma'? (line 7)",
    ]


def test_a_missing_file_exits_2(tmp_path):
    result = invoke("check", tmp_path / "none.toml")
    assert result.exit_code == 2
    assert "cannot read it" in result.stderr


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_every_example_passes_with_no_warning(path):
    result = invoke("check", path)
    assert result.exit_code == 0, result.stderr
    assert "warning" not in result.stdout


@pytest.mark.parametrize(
    ("name", "channels"),
    [
        ("strip", [(1, 900)]),
        ("matrix", [(1, 768)]),
        ("yard", [(1, 900), (901, 1050), (1051, 1200), (1051, 1200), (1201, 2400), (2401, 2460)]),
        ("stage", [(1, 240), (241, 480), (481, 484), (513, 944)]),
    ],
)
def test_the_examples_have_the_channels_that_their_comments_say(name, channels):
    chains = load_config(EXAMPLES / f"{name}.toml").chains
    assert [(part.channels[0], part.channels[-1]) for one in chains for part in one.segments] == channels
