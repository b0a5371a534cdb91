import os
import pty
import re
import subprocess
import tomllib

import pytest

from pixeld_config import load_config, parse_config
from pixeld_outputs.devices import check_devices
from tests.support.boards import Tree
from tests.support.cli import invoke

AUTO = {"driver": "auto", "gpio": 18}


@pytest.fixture
def init(tmp_path, board):
    with Tree(tmp_path / "root", board).attached():
        yield lambda *words: invoke("init", *words)


def chain_of(text):
    parse_config(text, check_devices)
    (chain,) = tomllib.loads(text)["chains"]
    return chain


@pytest.mark.parametrize(
    ("board", "flags", "output"),
    [
        *((board, "", AUTO) for board in ("zero2", "pi3", "pi4", "pi5")),
        ("orange", "", {"driver": "virtual"}),
        ("orange", "--device /dev/spidev1.1", {"driver": "spi", "device": "/dev/spidev1.1"}),
        ("orange", "--gpio 18", AUTO),
        ("pi5", "--device /dev/leds1", {"driver": "pio", "device": "/dev/leds1"}),
        ("pi4", "--chip APA102", {"driver": "auto", "gpio": 10}),
        ("pi4", "--driver dpi --gpio 4", {"driver": "dpi", "gpio": 4}),
        ("pi4", "--driver ws281x", {"driver": "ws281x", "gpio": 18}),
    ],
)
def test_it_writes_a_valid_config_for_the_board(init, flags, output):
    assert chain_of(init(*flags.split()).stdout)["output"] == output


def test_flags_reach_the_file_as_text(init, tmp_path):
    path, name = tmp_path / "pixeld.toml", 'Ann\'s "porch" {0} \\'
    assert init(path, "--name", name, "--chip", "ws2815", "--pixels", 50, "--web-port", 80).exit_code == 0
    layout = load_config(path)
    assert (layout.config.name, layout.config.web.port) == (name, 80)
    assert (layout.chains[0].settings.chip, layout.chains[0].leds) == ("ws2815", 50)


def test_the_settings_that_are_commented_out_are_valid_too(init):
    layout = parse_config(re.sub(r"(?m)^# (?=\w+ = |\[\[)", "", init().stdout))
    assert (layout.config.name, layout.chains[0].segments[0].supply) == ("porch", "psu")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--chip sk6821", "Did you mean 'sk6812'"),
        ("--gpio 4", "Move the chain to GPIO 18 (ws281x)"),
        ("--driver ws281x --pixels 3000", "at most 2720"),
        ("--web-port 70000", "web.port"),
    ],
)
def test_a_chain_that_cannot_work_writes_nothing(init, tmp_path, flags, words):
    result = init(tmp_path / "pixeld.toml", *flags.split())
    assert result.exit_code
    assert words in result.stderr
    assert not (tmp_path / "pixeld.toml").exists()


def test_a_file_is_replaced_only_with_force(init, tmp_path):
    (path := tmp_path / "pixeld.toml").write_text("mine")
    assert "--force" in init(path).stderr
    assert path.read_text() == "mine"
    assert init(path, "--force").exit_code == 0
    assert chain_of(path.read_text())["output"] == AUTO


@pytest.mark.parametrize(
    ("board", "flags", "typed", "expected"),
    [
        ("pi4", [], "WS2815\n0\n300\n13\n", ("ws2815", 300, {"driver": "auto", "gpio": 13})),
        (
            "orange",
            [],
            "\n\n/dev/spidev1.0\n",
            ("sk6812", 1024, {"driver": "spi", "device": "/dev/spidev1.0"}),
        ),
        ("pi4", ["--web-port", "80"], "", ("sk6812", 1024, AUTO)),
    ],
)
def test_at_a_terminal_it_asks_unless_it_has_a_flag(tmp_path, board, flags, typed, expected):
    keyboard, terminal = pty.openpty()
    with os.fdopen(keyboard, "w") as keys, os.fdopen(terminal) as stdin:
        print(typed, end="", file=keys, flush=True)
        command = [*Tree(tmp_path, board).pixeld, "init", *flags]
        chain = chain_of(subprocess.check_output(command, stdin=stdin, text=True, timeout=60))
    assert (chain["chip"], chain["pixels"], chain["output"]) == expected
