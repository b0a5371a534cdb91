"""`pixeld run`, `send` and `demo`."""

import re
import subprocess
import sys
from importlib.metadata import version

import pytest

from tests.support.cli import invoke
from tests.support.daemon import PIXELD, Daemon, pixeld, strip_config

pytestmark = pytest.mark.usefixtures("loopback")


def test_version():
    assert pixeld("--version").stdout == f"pixeld {version('pixeld')}\n"


def test_help_loads_neither_numpy_nor_pydantic():
    command = [sys.executable, "-X", "importtime", "-m", "pixeld", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "click" in loaded
    assert loaded.isdisjoint({"numpy", "pydantic"})


@pytest.mark.parametrize(
    "words",
    [
        "send 127.0.0.1 --seconds 0.1 --fps nan",
        "send 127.0.0.1 --seconds 0.1 --brightness nan",
        "send 127.0.0.1 --seconds 0.1 --pixels 262145",
        "send 127.0.0.1 --seconds nan",
        "test none.toml --brightness nan",
    ],
)
def test_a_number_that_will_not_do_is_refused_by_its_flag(words):
    result = invoke(*words.split())
    assert result.exit_code == 2
    assert "Invalid value for" in result.stderr
    assert words.split()[-2] in result.stderr


@pytest.mark.usefixtures("lan")
def test_run_with_no_config_drives_one_virtual_chain(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    with subprocess.Popen([*PIXELD, "run"], stderr=subprocess.PIPE, text=True) as process:
        try:
            ready = next(line for line in process.stderr if "ready" in line)
        finally:
            process.terminate()
        assert "1024 LEDs on 1 chain" in ready
        assert process.wait(30) == 0


def test_run_refuses_a_bad_config_with_every_mistake(tmp_path):
    (path := tmp_path / "bad.toml").write_text(strip_config(-1, chain="colour_order = 'RGB'"))
    result = pixeld("run", path)
    assert result.returncode == 2
    assert "chains[0].pixels" in result.stderr
    assert "Did you mean 'color_order'?" in result.stderr
    assert "Traceback" not in result.stderr


def test_send_reaches_the_daemon_in_each_protocol(tmp_path):
    with Daemon(tmp_path, strip_config(700, settings='merge = "ltp"')) as daemon:
        for protocol, pattern, grb in (
            ("ddp", "red", b"\0\x33\0"),
            ("e131", "green", b"\x33\0\0"),
            ("artnet", "blue", b"\0\0\x33"),
        ):
            options = f"--protocol {protocol} --pattern {pattern} --pixels 700 --seconds 0.1"
            assert pixeld("send", "127.0.0.1", *options.split()).returncode == 0
            daemon.wait(lambda grb=grb: daemon.wire() == grb * 700, protocol)


def test_send_needs_an_address_and_universes_that_exist():
    assert "ADDRESS" in pixeld("send").stderr
    result = pixeld("send", "127.0.0.1", "--protocol", "e131", "--first-universe", "63999")
    assert result.returncode == 2
    assert "1 to 63999" in result.stderr


def test_the_demo_shows_its_frame_rate(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    result = pixeld("demo", "--seconds", "2")
    assert result.returncode == 0
    assert float(re.findall(r"([\d.]+) fps out", result.stdout)[-1]) > 0
