"""Devices and threads that fail, hang or die, and what the status and the watchdog make of it."""

import os
import threading

import pytest

from pixeld import worker
from pixeld.engine import writer, writers
from pixeld.status import monitor
from tests.faults.inside import inside, two_chains
from tests.support.daemon import strip_config

pytestmark = pytest.mark.usefixtures("loopback")


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(worker, "STALL_SECONDS", 1.2)
    monkeypatch.setattr(writers, "STALL_SECONDS", 0.1)
    monkeypatch.setattr(writer, "OPEN_SECONDS", 0)


async def is_starved(rig, systemd):
    systemd()
    await rig.ticks()
    return "WATCHDOG=1" not in systemd()


async def test_a_device_that_fails_and_comes_back(tmp_path, systemd, caplog):
    async with inside(tmp_path, two_chains(trace="usb/other.jsonl")) as rig:
        await rig.lights(7)
        assert "chain 'other'" in rig.problems["device_failed"]
        assert "output.trace" in rig.problems["device_failed"]
        assert not await is_starved(rig, systemd), "a restart would not mend it"

        (tmp_path / "usb").mkdir()
        await rig.until(lambda: rig.wire("usb/other.jsonl") == b"\7" * 6)
        await rig.lights(8, "usb/other.jsonl")
        await rig.until(lambda: not rig.problems)
        assert "No such file" in rig.notes["device_recovered"]
        assert sum("has failed" in message for message in caplog.messages) == 1


@pytest.mark.usefixtures("impatient")
async def test_a_device_that_hangs_and_comes_back(tmp_path, systemd):
    os.mkfifo(tmp_path / "pipe")  # opening it blocks until there is a reader
    async with inside(tmp_path, two_chains(trace="pipe")) as rig:
        await rig.lights(7)
        await rig.until(lambda: "chain 'other'" in rig.problems.get("device_stalled", ""))
        assert await is_starved(rig, systemd)

        with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb", 0) as pipe:
            await rig.until(lambda: b"070707070707" in (pipe.read() or b""))
            await rig.until(lambda: not rig.problems and "WATCHDOG=1" in systemd())


@pytest.mark.usefixtures("impatient")
async def test_a_device_that_hangs_does_not_keep_the_others_from_being_blanked(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    async with inside(tmp_path, two_chains(trace="pipe")) as rig:
        await rig.lights(7)
    await rig.until(lambda: rig.wire() == bytes(3))
    os.close(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK))


@pytest.mark.usefixtures("impatient")
async def test_a_receive_thread_that_hangs_with_its_lock_is_reported(tmp_path, systemd):
    async with inside(tmp_path, two_chains()) as rig:
        await rig.ticks()
        freed, intake = threading.Event(), rig.daemon.engine.intake
        intake.ddp.receive = lambda *_: freed.wait(60)
        rig.show("ddp", b"\7\7\7")
        await rig.until(lambda: "thread_stalled" in rig.problems)
        assert await is_starved(rig, systemd)

        del intake.ddp.receive
        freed.set()
        await rig.lights(7)
        await rig.until(lambda: "WATCHDOG=1" in systemd())


def die(*_):
    raise SystemExit


@pytest.mark.parametrize("name", ["receive", "virtual"])
async def test_a_dead_thread_is_started_again(tmp_path, name, monkeypatch, caplog):
    async with inside(tmp_path, two_chains()) as rig:
        engine = rig.daemon.engine
        target = (engine.intake, "receive") if name == "receive" else (engine.writers.all[0].driver, "send")
        with monkeypatch.context() as patch:
            patch.setattr(*target, die)
            for _ in range(3):
                rig.show("ddp", b"\1\1\1")
                await rig.ticks()
            await rig.until(lambda: f"'{name}' died" in rig.notes.get("thread_restarted", ""))
        await rig.lights(7)
        assert sum(bool(record.exc_info) for record in caplog.records) == 1


async def test_a_thread_that_keeps_dying_starves_the_watchdog(tmp_path, systemd):
    async with inside(tmp_path, two_chains()) as rig:
        victim = rig.daemon.engine.writers.all[0]
        victim.driver.open = victim.driver.send = die
        start = victim.start
        victim.start = lambda: (start(), victim.join())
        await rig.until(lambda: "thread_restarted" in rig.notes)
        assert await is_starved(rig, systemd)


async def test_a_bug_in_the_status_does_not_stop_the_lights(tmp_path, systemd, monkeypatch, caplog):
    monkeypatch.setattr(monitor, "check_traffic", None)
    async with inside(tmp_path, two_chains()) as rig:
        assert not await is_starved(rig, systemd)
        await rig.lights(7)
        assert len(caplog.records) == 1


async def test_a_sender_faster_than_the_chain_is_a_note_with_the_length_that_keeps_up(tmp_path):
    async with inside(tmp_path, strip_config(20_000).replace(', trace = "trace.jsonl"', "")) as rig:
        engine, now = rig.daemon.engine, 0
        watcher = monitor.Monitor(engine, lambda: now)
        watcher.tick()
        for level in range(1, 41):
            rig.show("ddp", bytes([level]) * 3)
        await rig.until(lambda: engine.writers.all[0].offered == 40)
        now = 1
        watcher.tick()
        (note,) = watcher.status()["notes"]
        assert note["message"].startswith("40 frames come each second, and chain 'strip' can show 1.7")
        assert "'pixels' to 823 " in note["fix"]  # 25 ms, less a reset of 0.3, at 30 us a pixel

        for now in (2, 3):  # noqa: B007
            watcher.tick()
        assert not watcher.status()["notes"]
