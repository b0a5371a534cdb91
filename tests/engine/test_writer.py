"""The writer threads, on devices that the test can hold up or break."""

import threading
import time
from queue import SimpleQueue

import numpy as np
import pytest

from pixeld.engine import writer as module
from pixeld.engine.writer import Writer
from pixeld.engine.writers import Writers
from pixeld.frames.frame import Frame
from pixeld.render import Renderer
from pixeld_config import parse_config
from pixeld_outputs.devices import plan_devices
from pixeld_outputs.driver import OutputError
from pixeld_outputs.virtual import VirtualDriver
from tests.support.daemon import PATIENCE, wait_for

LAYOUT = parse_config({"chains": [{"pixels": pixels, "output": {"driver": "virtual"}} for pixels in (1, 2)]})
LIVE = np.ones(LAYOUT.size, np.bool_)
UNPLUGGED = OutputError("it is unplugged", "Plug it in.")


class Device(VirtualDriver):
    """`shown` has the level of each frame that it was sent."""

    def __init__(self, wires):
        super().__init__(wires)
        self.shown, self.is_open, self.held_up = [], False, False
        self.free = threading.Event()
        self.free.set()
        self.error, self.good_sends = None, 0  # after each open, before the error shows

    def open(self):
        self.is_open, self._sends = True, 0

    def prepare(self, frames):
        self._level = int(frames[0][0])

    def send(self):
        self._sends += 1
        if self.error and self._sends > self.good_sends:
            raise self.error
        self.held_up = not self.free.is_set()
        self.free.wait()
        self.shown.append(self._level)

    def close(self):
        self.is_open = False


class Bench:
    def __init__(self):
        self.writers = Writers()
        self.devices = [Device(driver.wires) for driver in plan_devices(LAYOUT)]
        renderer = Renderer(LAYOUT, {chain.name: 0.001 for chain in LAYOUT.chains})
        self.writers.take_over(self.devices, renderer, Frame(LIVE * np.uint8(0), LIVE, 0.0, range(0)))
        self.device, self.other = self.devices
        self.writer = self.writers.all[0]
        wait_for(lambda: all(writer.tried for writer in self.writers.all))

    def offer(self, level, touched=range(9)):
        self.writers.offer(Frame(np.full(LAYOUT.size, level, np.uint8), LIVE, time.monotonic(), touched))

    def hold_up(self, level):
        self.device.free.clear()
        self.offer(level)
        wait_for(lambda: self.device.held_up)


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(module, "REFRESH_SECONDS", 3600)
    bench = Bench()
    yield bench
    for writer in bench.writers.all:
        writer.driver.free.set()
        writer.finish()
        writer.join()


@pytest.fixture
def pauses(monkeypatch):
    """The writer says how long it would pause, and goes on when the test has taken that."""
    asked, taken = SimpleQueue(), threading.Semaphore(0)

    def pause(writer, seconds):
        asked.put(seconds)
        wait_for(lambda: writer._stopping or taken.acquire(blocking=False))  # noqa: SLF001

    def take():
        seconds = asked.get(timeout=PATIENCE)
        taken.release()
        return seconds

    monkeypatch.setattr(Writer, "_pause", pause)
    return take


def test_the_newest_frame_wins_and_the_skipped_are_counted(bench):
    bench.hold_up(1)
    for level in range(2, 101):
        bench.offer(level)
    bench.device.free.set()
    wait_for(lambda: bench.device.shown[-1] == 100)
    assert bench.device.shown == [0, 1, 100]
    assert (bench.writer.offered, bench.writer.skipped) == (100, 98)


def test_a_frame_for_other_channels_is_not_counted(bench):
    bench.offer(7, touched=range(3, 9))
    wait_for(lambda: bench.other.shown[-1] == 7)
    assert (bench.writer.offered, bench.device.shown) == (0, [0])


def test_a_still_chain_is_refreshed(bench, monkeypatch):
    monkeypatch.setattr(module, "REFRESH_SECONDS", 0.01)
    bench.offer(7)
    wait_for(lambda: bench.device.shown[-3:] == [7, 7, 7])
    assert (bench.writer.offered, bench.writer.skipped) == (1, 0)


def test_a_device_never_waits_for_another(bench):
    bench.hold_up(1)
    for level in range(2, 6):
        bench.offer(level)
        wait_for(lambda level=level: bench.other.shown[-1] == level)
    assert bench.device.shown == [0]


def test_a_device_that_hangs_counts_as_stalled(bench):
    before = time.monotonic()
    bench.hold_up(1)
    assert not bench.writer.stalled(before)
    assert bench.writer.stalled(time.monotonic() + 6)


def test_a_failing_device_is_retried_ever_less_often_while_the_others_go_on(bench, pauses):
    bench.device.error = UNPLUGGED
    bench.offer(1)
    assert [pauses() for _ in range(7)] == [0.25, 0.5, 1, 2, 5, 5, 5]
    assert bench.writer.fault is UNPLUGGED
    bench.offer(2)
    wait_for(lambda: bench.other.shown[-1] == 2)


def test_a_device_that_comes_back_shows_the_newest_frame_unasked(bench, pauses):
    bench.device.error = UNPLUGGED
    bench.offer(1)
    wait_for(lambda: bench.writer.fault)
    assert not bench.device.is_open
    bench.offer(2)
    bench.device.error = None
    pauses()
    wait_for(lambda: bench.device.shown[-1] == 2)
    bench.offer(3)
    wait_for(lambda: bench.writer.fault is None)
    assert bench.writer.last_fault is UNPLUGGED


def test_a_failure_that_shows_only_at_the_next_frame_does_not_pass_for_a_recovery(bench, pauses):
    bench.device.error, bench.device.good_sends = UNPLUGGED, 1
    bench.offer(1)
    pauses()
    wait_for(lambda: bench.device.shown[-1] == 1)
    bench.offer(2)
    pauses()
    assert bench.writer.last_fault is None


def test_a_bug_in_a_driver_is_a_fault_that_is_logged_once(bench, pauses, caplog):
    bench.device.error = ZeroDivisionError()
    bench.offer(1)
    for _ in range(3):
        pauses()
    assert "bug" in bench.writer.fault.message
    assert len(caplog.records) == 1


async def test_a_stop_blanks_and_releases_each_device_even_one_that_is_just_back(bench, monkeypatch):
    monkeypatch.setattr(module, "RETRY_SECONDS", (3600,))
    bench.offer(9)
    wait_for(lambda: bench.device.shown[-1] == bench.other.shown[-1] == 9)
    bench.device.error = UNPLUGGED
    bench.offer(9)
    wait_for(lambda: bench.writer.stalled(time.monotonic() + 3000) is False)
    bench.device.error = None
    await bench.writers.make_way([])
    assert [(device.shown[-1], device.is_open) for device in bench.devices] == [(0, False)] * 2
