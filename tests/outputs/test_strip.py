import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pixeld_config import ConfigError
from pixeld_outputs import OutputError, Strip
from tests.outputs.rigs.pio import pi5
from tests.support.boards import OLD_KERNEL
from tests.support.waveform import decode


def test_the_five_lines_of_the_manual_drive_a_strip_without_the_daemon(pi):
    (code,) = re.findall(
        r"(?s)```python\n(.*?)```", (Path(__file__).parents[2] / "docs/library.md").read_text()
    )
    assert len([line for line in code.splitlines() if line]) == 5
    alone = f"{code}\nimport sys\nassert 'pixeld' not in sys.modules"
    subprocess.run([sys.executable, "-c", alone], env=pi.environment(), check=True, timeout=60)
    shown = [decode(each.levels(18), each.symbol_seconds, "sk6812") for each in pi.transfers()]
    assert shown == [bytes([0, level, 0]) * 1024 for level in range(64)]


@pytest.mark.parametrize(
    ("options", "pixels", "wire"),
    [
        ({}, np.array([[1, 2, 3], [4, 5, 6]], np.uint8), "020103050406"),
        ({"color_order": "bgr"}, [1, 2, 3], "030201030201"),
        ({"chip": "ws2814"}, [[1, 2, 3, 4], [5, 6, 7, 8]], "0401020308050607"),
        ({}, [[-5, 300, 1.6], [0, 0, 0]], "ff0002000000"),
    ],
)
def test_rows_of_rgb_leave_in_the_chips_order(tmp_path, options, pixels, wire):
    with Strip(2, driver="virtual", trace=str(tmp_path / "trace"), **options) as strip:
        strip.show(pixels)
    assert json.loads((tmp_path / "trace").read_text())["hex"] == wire


def test_misuse_is_an_error_that_says_what_is_wrong():
    with pytest.raises(ConfigError, match="Did you mean 'gpio'"):
        Strip(2, gpo=18)
    with pytest.raises(ValueError, match="at least one pixel"):
        Strip(0)
    with Strip(2, driver="virtual") as strip, pytest.raises(ValueError, match=r"\(3, 3\).*\(2, 3\)"):
        strip.show(np.zeros((3, 3)))
    with pytest.raises(ValueError, match="closed"):
        strip.show([0, 0, 0])


def test_a_strip_that_could_not_open_holds_nothing(pi):
    pi.set(deny_memory=True)
    with pytest.raises(OutputError, match="sudo"):
        Strip(1)
    pi.set(deny_memory=False)
    with Strip(1) as strip:
        strip.show([1, 2, 3])
    assert len(pi.transfers()) == 1


def test_what_the_driver_has_to_say_is_logged(tmp_path, caplog):
    with pi5(tmp_path, OLD_KERNEL, gpio=18, num_leds=1):
        Strip(1).close()
    assert "gamma curve" in caplog.text
