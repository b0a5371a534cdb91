"""From UDP packets, through the daemon and the real rpi_ws281x on a fake Pi, to decoded pulses."""

import os
import signal

import pytest

from tests.support.daemon import Daemon, wait_for
from tests.support.packets import grb
from tests.support.processes import has_ended
from tests.support.rigs import noise
from tests.support.waveform import LOOSE, decode

pytestmark = pytest.mark.usefixtures("loopback")

SIZE = 1024 * 3
BLACK = bytes(SIZE)


def daemon_on(pi, output='driver = "ws281x", gpio = 18'):
    config = f"""
input.bind = "127.0.0.1"
input.merge = "ltp"
input.gap_ms = 1000  # on a busy machine, this test may be held up in the middle of a frame
web.enabled = false

[[chains]]
chip = "sk6812"
pixels = 1024
output = {{ {output} }}
"""
    return Daemon(pi.folder.parent, config, env=pi.environment())


def taken(transfers, gpio=18, chip="sk6812"):
    return [decode(transfer.levels(gpio), transfer.symbol_seconds, chip) for transfer in transfers]


def show(daemon, pi, seed, gpio=18, chip="sk6812", protocol="ddp"):
    """Send a frame, wait until the pin has carried it, and give its wire bytes."""
    data = noise(SIZE, seed).tobytes()
    daemon.show(protocol, data)
    daemon.wait(lambda: taken(pi.transfers()[-1:], gpio, chip) == [grb(data)], "the frame on the pin")
    return grb(data)


@pytest.mark.parametrize(
    ("board", "output", "gpio"),
    [
        ("pi3", 'driver = "ws281x", gpio = 18', 18),
        ("pi4", 'driver = "ws281x", gpio = 18', 18),
        ("pi4", 'driver = "auto", gpio = 21', 21),
        ("pi5", 'driver = "spi"', 10),
    ],
)
def test_packets_of_each_protocol_become_pulses_inside_the_window(pi, output, gpio):
    with daemon_on(pi, output) as daemon:
        sent = {
            show(daemon, pi, seed, gpio, protocol=protocol)
            for seed, protocol in enumerate(["e131", "e131", "artnet", "artnet", "ddp", "ddp"])
        }
        assert daemon.stop() == 0
    frames = taken(pi.transfers(), gpio)
    assert set(frames) == sent | {BLACK}
    assert frames[-1] == BLACK


def test_a_stop_sent_to_every_process_at_once_still_blanks_the_chain(pi):
    with daemon_on(pi) as daemon:
        show(daemon, pi, 1)
        os.kill(child := pi.transfers()[-1].pid, signal.SIGTERM)
        assert daemon.stop() == 0
    assert pi.transfers()[-1].pid == child
    assert taken(pi.transfers()[-1:]) == [BLACK]
    wait_for(lambda: has_ended(child))


def test_when_its_child_is_killed_the_daemon_brings_the_look_back_and_says_how(pi):
    with daemon_on(pi) as daemon:
        look = show(daemon, pi, 1)
        os.kill(child := pi.transfers()[-1].pid, signal.SIGKILL)
        daemon.wait(lambda: pi.transfers()[-1].pid != child, "a new child")
        assert taken(pi.transfers()[-1:], chip=LOOSE) == [look]
        show(daemon, pi, 2, chip=LOOSE)
        daemon.wait(lambda: "packed encoding" in daemon.log, "the note")
