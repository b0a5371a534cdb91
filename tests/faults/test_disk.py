"""A disk that is full or read-only, and a kill during a save. No config is ever lost."""

import asyncio
import ctypes
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count

import pytest

import pixeld_config.editing
from pixeld.store import Store
from pixeld_config import ConfigError
from tests.faults.inside import inside, two_chains
from tests.support.needs import lacking, need_programs

CLONE_NEWNS = 0x20000


def mount(*arguments):
    subprocess.run(["mount", *arguments], check=True)


@pytest.fixture
def on_small_disk(loopback, tmp_path):  # noqa: ARG001
    """Runs `test(folder)` in a thread that has a mount namespace of its own, with a small disk there."""
    need_programs("mount")
    with ThreadPoolExecutor(1) as thread:
        if thread.submit(ctypes.CDLL(None).unshare, CLONE_NEWNS).result():
            lacking("needs root, to make a mount namespace")
        (disk := tmp_path / "disk").mkdir()
        thread.submit(mount, "--make-rprivate", "/").result()
        thread.submit(mount, "-t", "tmpfs", "-o", "size=32k", "tmpfs", disk).result()
        yield lambda test: thread.submit(asyncio.run, test(disk)).result()


def fill(disk, spare=0):
    with suppress(OSError):
        (disk / "filler").write_bytes(bytes(32 * 1024))
    os.truncate(disk / "filler", (disk / "filler").stat().st_size - spare)


@pytest.mark.parametrize(
    ("fault", "cure", "words"),
    [
        (fill, lambda disk: (disk / "filler").unlink(), "Free some space"),
        (lambda disk: fill(disk, 4096), lambda disk: (disk / "filler").unlink(), "Free some space"),
        (
            lambda disk: mount("-o", "remount,ro", disk),
            lambda disk: mount("-o", "remount,rw", disk),
            "writable",
        ),
    ],
    ids=["full", "full after the backup", "read-only"],
)
def test_a_disk_that_refuses_a_save(on_small_disk, tmp_path, fault, cure, words):
    old, new = (two_chains(pixels).replace('trace = "', f'trace = "{tmp_path}/') for pixels in (2, 9))

    async def test(disk):
        async with inside(disk, old) as rig:
            fault(disk)
            with pytest.raises(ConfigError):
                await rig.daemon.change(lambda _: new)
            assert words in rig.problems["save_failed"]
            assert rig.config.read_text() == rig.daemon.store.text == old
            assert not list(disk.glob(".*"))
            await rig.lights(7, tmp_path / "other.jsonl")
            assert len(rig.wire(tmp_path / "other.jsonl")) == 6

            cure(disk)
            await rig.daemon.change(lambda _: new)
            assert rig.config.read_text() == new
            assert "save_failed" not in rig.problems

    on_small_disk(test)


def save_until_killed(store, text, steps):
    """Dies just before its nth call into C from the code that writes files."""
    calls = count()

    def profile(frame, event, _):
        ours = frame.f_code.co_filename == pixeld_config.editing.__file__
        if ours and event == "c_call" and next(calls) == steps:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(profile)
    store.save(text)


def test_a_kill_at_any_step_of_a_save_leaves_the_old_file_or_the_new(tmp_path):
    path, old, new = tmp_path / "pixeld.toml", two_chains(), two_chains(pixels=9)
    found = []
    for steps in count():
        path.write_text(old)
        child = multiprocessing.get_context("fork").Process(
            target=save_until_killed, args=(Store(path), new, steps)
        )
        child.start()
        child.join()
        after = Store(path)
        found.append(after.text)
        assert (after.text, after.previous) in {(old, None), (new, old)}
        if child.exitcode != -signal.SIGKILL:
            break
    assert child.exitcode == 0
    assert set(found[:-1]) == {old, new}
    assert sorted(file.name for file in tmp_path.iterdir()) == ["pixeld.toml", "pixeld.toml.bak"]
