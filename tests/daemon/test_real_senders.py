"""The real QLC+ and the real OLA drive the running daemon."""

import random
import subprocess
from pathlib import Path

import pytest

from tests.support.daemon import Daemon, strip_config
from tests.support.needs import need_programs
from tests.support.packets import grb

BIN = Path(__file__).parent.parent / "bin"


@pytest.mark.parametrize(
    ("script", "program", "pixels", "arguments"),
    [
        ("qlcplus-send", "qlcplus", 1024, "--protocol artnet --first-universe 0"),
        ("qlcplus-send", "qlcplus", 1024, "--protocol e131 --first-universe 1 --interface lo"),
        ("ola-send", "olad", 680, "--protocol artnet --first-universe 0"),  # it has only four universes
        ("ola-send", "olad", 680, "--protocol artnet --first-universe 0 --to discovered"),
        ("ola-send", "olad", 1024, "--protocol e131 --first-universe 1"),
    ],
    ids=[
        "QLC+ Art-Net broadcast",
        "QLC+ E1.31 multicast",
        "OLA Art-Net broadcast",
        "OLA Art-Net to the nodes that answer",
        "OLA E1.31 multicast",
    ],
)
@pytest.mark.usefixtures("lan")
def test_the_wire_carries_what_the_sender_was_given(tmp_path, script, program, pixels, arguments):
    need_programs(program)
    command, frames = [BIN / script, *arguments.split(), "--seconds", "2"], []
    for seed in range(2):
        frames.append(random.Random(seed).randbytes(3 * pixels))
        (tmp_path / f"{seed}.bin").write_bytes(frames[-1])
        command += ["--data", tmp_path / f"{seed}.bin"]

    with Daemon(tmp_path, strip_config(pixels, bind="0.0.0.0")) as daemon:
        subprocess.run(command, check=True, timeout=60)
        daemon.wait(lambda: daemon.wire() == grb(frames[1]), "the last frame")
        assert grb(frames[0]) in [wire for _, wire in daemon.trace()]
