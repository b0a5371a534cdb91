"""CPU for receiving E1.31 at 40 fps, beside olad and the C floor."""

import time
from contextlib import contextmanager

from . import chart, rig
from .figures import Figure, ratios

SECONDS, FPS = 2, 40
LINK_GAP_US = 56  # packets as far apart as on a 100 Mbit/s link


def sampler(universes):
    """One traced chain with a pixel in every universe, so that any tear shows."""
    segments = ",".join(f"{{ start = {510 * index + 1}, pixels = 1 }}" for index in range(universes))
    return f"{{ output = {{ {rig.TRACED} }}, segments = [{segments}] }}"


def measure(pid, universes, gap_us=0, thread=None):
    """CPU microseconds for each packet taken, and the share of packets lost."""
    rig.load(
        universes, FPS, 0.6, gap_us=gap_us, pinned=True
    )  # over 20 frames, or the next run is out of order
    time.sleep(0.1)
    cpu, drops = rig.cpu_seconds(pid, thread), rig.kernel_drops()
    sent = rig.load(universes, FPS, SECONDS, gap_us=gap_us, pinned=True)["packets"]
    time.sleep(0.1)
    cpu, drops = rig.cpu_seconds(pid, thread) - cpu, rig.kernel_drops() - drops
    return 1e6 * cpu / (sent - drops), 100 * drops / sent


@contextmanager
def olad(universes):
    with rig.peer(*rig.RECEIVER_CORE, rig.HERE / "peers/olad-receiver", str(universes)) as (_, pid):
        yield int(pid)


def one_run(universes, gap_us):
    with rig.daemon(rig.config([sampler(universes)]), pinned=True) as daemon:
        run = {"pixeld": measure(daemon.process.pid, universes, gap_us, "receive")[0]}
        status = daemon.status()
        run["lost"] = status["kernel_drops"] + sum(drop["count"] for drop in status["dropped"])
        run["torn"] = rig.torn(daemon.trace())
    with olad(universes) as pid:
        run["olad"], run["olad lost"] = measure(pid, universes, gap_us)
    with rig.peer(*rig.RECEIVER_CORE, rig.built("peers/floor.c"), str(universes), "60") as (process, _):
        run["floor"] = measure(process.pid, universes, gap_us)[0]
    return run


def receive():
    """The receive thread's CPU for each packet."""
    bars = []
    for universes, gap_us in ((145, 0), (512, 0), (145, LINK_GAP_US)):
        runs = rig.repeat(one_run, universes, gap_us)
        case = f"{universes} universes{' at 100 Mbit/s' if gap_us else ''}"
        bars += [Figure(f"{case}: {name}", runs[name], "us") for name in ("pixeld", "olad", "floor")]
        yield from bars[-3:]
        yield Figure(f"{case}: pixeld / olad", ratios(runs["pixeld"], runs["olad"]), "x", most=0.75)
        yield Figure(f"{case}: pixeld / floor", ratios(runs["pixeld"], runs["floor"]), "x", most=2.5)
        yield Figure(f"{case}: lost by olad", runs["olad lost"], "%")
        yield Figure(f"{case}: packets lost by pixeld", runs["lost"], most=0)
        yield Figure(f"{case}: torn frames", runs["torn"], most=0)
    chart.draw(bars)


def core_share(chains, pixels):
    universes = -(-chains * pixels * 3 // 510)
    with rig.daemon(rig.config([rig.chain(pixels)] * chains), pinned=True) as daemon:
        return measure(daemon.process.pid, universes)[0] * universes * FPS / 1e4


def core_shares():
    run = {chains: core_share(chains, 1024) for chains in (2, 20, 24)}
    with olad(145) as pid:
        return run | {"olad": measure(pid, 145)[0] * 145 * FPS / 1e4}


def whole():
    """The whole daemon's CPU, on virtual chains of 1024 pixels fed at 40 fps."""
    runs = rig.repeat(core_shares)
    yield Figure("24 chains: pixeld, share of a core", runs[24], "%")
    yield Figure("24 chains: olad only receiving, share of a core", runs["olad"], "%")
    yield Figure("24 chains: pixeld / olad", ratios(runs[24], runs["olad"]), "x", most=1.5)
    yield Figure("20 chains / 2 chains", ratios(runs[20], runs[2]), "x", most=10)
