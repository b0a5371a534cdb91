"""The whole process: its signals, its clock and its stderr."""

import fcntl
import os
import signal
import subprocess
import sys

import pytest

from tests.faults.inside import two_chains
from tests.support.daemon import PATIENCE, PIXELD, Daemon, wait_for
from tests.support.needs import not_under_qemu

pytestmark = pytest.mark.usefixtures("loopback")

# Each SIGUSR1 sets this process's wall clock by ten years: forward, and then back past the start.
JUMPY = """
import signal, time
from pixeld.cli import main
jumps, real = [0, 3e8, -3e8], time.time
time.time = lambda: real() + jumps[0]
time.time_ns = lambda: int(time.time() * 1e9)
signal.signal(signal.SIGUSR1, lambda *_: print("jumped", jumps.pop(0), file=__import__("sys").stderr))
main()
"""


def lights(daemon, level, **options):
    def shown():
        daemon.show("e131", bytes([level]) * 9, **options)
        return daemon.wire() == bytes([level]) * 3 and daemon.wire("other.jsonl") == bytes([level]) * 6

    wait_for(shown, f"level {level}")


def test_sighup_reloads_and_sigterm_blanks_and_systemd_is_told(tmp_path, systemd):
    with Daemon(tmp_path, two_chains()) as daemon:
        lights(daemon, 7)
        daemon.reload(two_chains().replace("pixels", "pixles"))
        assert "Did you mean 'pixels'?" in daemon.log
        lights(daemon, 8)
        told = systemd()
        daemon.reload(two_chains(pixels=3))
        daemon.wait(lambda: daemon.wire("other.jsonl")[:6] == b"\x08" * 6 != daemon.wire("other.jsonl"))
        assert daemon.stop() == 0
        assert (daemon.wire(), daemon.wire("other.jsonl")) == (bytes(3), bytes(9))
    told += systemd()
    assert "WATCHDOG=1" in told
    states = [state.split("=")[0] for state in told if state != "WATCHDOG=1"]
    assert states == ["READY", "RELOADING", "READY", "RELOADING", "READY", "STOPPING"]
    assert "Traceback" not in daemon.log


def test_a_jump_of_the_wall_clock_changes_nothing(tmp_path):
    idle = '\nidle = { mode = "black", after = 3600 }'
    with Daemon(tmp_path, two_chains() + idle, command=[sys.executable, "-c", JUMPY]) as daemon:
        for jump in (1, 2):
            lights(daemon, jump)
            daemon.process.send_signal(signal.SIGUSR1)
            daemon.wait(lambda jump=jump: daemon.log.count("jumped") == jump)
            sent = len(daemon.trace("other.jsonl"))
            daemon.wait(lambda sent=sent: len(daemon.trace("other.jsonl")) >= sent + 2, "two refreshes")
            assert daemon.wire("other.jsonl") == bytes([jump]) * 6
        lights(daemon, 3)
        assert "stopped" not in daemon.log
        assert daemon.stop() == 0


@pytest.mark.parametrize("fault", ["full", "stalled"])
@not_under_qemu("has a thread of its own, which brings a warning before the log has started")
def test_a_log_that_cannot_be_written_stops_neither_the_lights_nor_a_clean_stop(tmp_path, fault):
    reader, stalled = os.pipe()
    os.write(stalled, bytes(fcntl.fcntl(stalled, fcntl.F_SETPIPE_SZ, 4096)))
    full = os.open("/dev/full", os.O_WRONLY)
    daemon = Daemon(tmp_path, two_chains())
    process = subprocess.Popen([*PIXELD, "run", daemon.config], stderr=full if fault == "full" else stalled)
    try:
        lights(daemon, 7)
        process.terminate()
        assert process.wait(PATIENCE) == 0
        assert daemon.wire() == bytes(3)
    finally:
        process.kill()
        for descriptor in (reader, stalled, full):
            os.close(descriptor)


def test_a_name_from_the_network_cannot_forge_a_line_of_the_log(tmp_path):
    with Daemon(tmp_path, two_chains()) as daemon:

        def logged():
            daemon.show("ddp", bytes(9))
            daemon.show("e131", bytes(9), name=b"x\n12:00:00 forged \x1b[2J %s %(a)d")
            return "2 senders" in daemon.log

        daemon.wait(logged)
    assert r"'x\n12:00:00 forged \x1b[2J %s %(a)d'" in daemon.log
