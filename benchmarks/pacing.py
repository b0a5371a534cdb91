"""Frame rate and latency on one chain of 1024 pixels."""

import time
from contextlib import contextmanager, nullcontext

import numpy as np

from tests.support.daemon import PIXELD
from tests.support.fakepi import FakePi
from tests.support.waveform import LOOSE, decode

from . import rig
from .figures import Figure
from .rig import repeat
from .viewers import busy_page

PIXELS, UNIVERSES, SECONDS = 1024, 7, 4
CEILING = 1 / (PIXELS * 24 * 1.25e-6 + 300e-6)
SLOW = [*rig.PYTHON, rig.HERE / "slow_render.py"]


def play(fps, frames_sent):
    """Send the load, and compare it with the frames that `frames_sent()` says went out."""
    sent = rig.load(UNIVERSES, fps, SECONDS)["last_ns"]
    time.sleep(0.2)
    frames = frames_sent()
    shown = rig.changes(frames)
    return {
        "fps": rig.rate(shown),
        "ceiling": 100 * rig.rate(shown) / CEILING,
        "torn": rig.torn(frames),
        "skipped": len(sent) - 1 - len(shown),  # frame 0 is black, and so no change
        "p95": np.percentile([1e3 * start - sent[data[0]] / 1e6 for start, data in shown], 95),
    }


def on_virtual(fps, command=PIXELD, beside=nullcontext):
    with rig.daemon(rig.config([rig.chain(PIXELS, rig.TRACED)]), command=command) as daemon, beside():
        return play(fps, daemon.trace)


@contextmanager
def pixeld_on(pi, command=PIXELD):
    text = rig.config([rig.chain(PIXELS, 'driver = "ws281x", gpio = 18')])
    with rig.daemon(text, command=command, env=pi.environment()):
        yield "sk6812"


@contextmanager
def bridge_on(pi):
    with rig.peer(*rig.PYTHON, rig.HERE / "peers/bridge.py", env=pi.environment()):
        yield LOOSE  # its pulses are outside the SK6812's window


def on_fake_pi(program, *arguments):
    pi = FakePi(rig.folder())
    with program(pi, *arguments) as chip:
        return play(
            40, lambda: [(t.start, decode(t.levels(18), t.symbol_seconds, chip)) for t in pi.transfers()]
        )


def frame_rate():
    """Frames out on 1024 pixels, with 40 fps in."""
    plain, slow = repeat(on_virtual, 40), repeat(on_virtual, 40, SLOW)
    yield Figure(f"virtual: share of the wire's {CEILING:.2f} fps", plain["ceiling"], "%", least=98)
    yield Figure("virtual, 4 ms added to each render", slow["fps"], "fps", least=30)
    pi, slow_pi = repeat(on_fake_pi, pixeld_on), repeat(on_fake_pi, pixeld_on, SLOW)
    yield Figure("fake Pi 4", pi["fps"], "fps", least=31)
    yield Figure("fake Pi 4, 4 ms added to each render", slow_pi["fps"], "fps", least=30)
    yield Figure("torn frames", [n for runs in (plain, slow, pi, slow_pi) for n in runs["torn"]], most=0)
    bridge = repeat(on_fake_pi, bridge_on)
    yield Figure("fake Pi 4, the usual Python bridge", bridge["fps"], "fps")
    yield Figure("torn frames, the usual Python bridge", bridge["torn"])


def latency():
    """From a frame's last packet to its first bit, on 1024 pixels."""
    for fps, most in ((20, 1.5), (30, 1)):
        runs = repeat(on_virtual, fps)
        yield Figure(f"{fps} fps in: p95", runs["p95"], "ms", most=most)
        yield Figure(f"{fps} fps in: frames skipped", runs["skipped"], most=0)
        yield Figure(f"{fps} fps in: torn frames", runs["torn"], most=0)


def page():
    """1024 pixels, with five viewers and 20 status requests a second."""
    fast, paced = (repeat(on_virtual, fps, beside=busy_page) for fps in (40, 30))
    yield Figure("40 fps in: share of the wire's ceiling", fast["ceiling"], "%", least=95)
    yield Figure("30 fps in: p95 from last packet to first bit", paced["p95"], "ms", most=6)
    yield Figure("torn frames", fast["torn"] + paced["torn"], most=0)
