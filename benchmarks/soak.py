"""A good show beside a flood. It takes ten minutes, so it runs only when it is named."""

import os
import random
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, groupby, islice

from tests.support.packets import PORTS, art_dmx, ddp, e131

from . import rig
from .figures import Figure

SECONDS = int(os.environ.get("SOAK_SECONDS", "600"))
MALFORMED_A_SECOND, SENDERS = 20_000, 10_000
TICKS = 100  # bursts a second


def malformed(chance):
    """Packets that are cut short, and noise."""
    whole = {
        "artnet": art_dmx(0, chance.randbytes(510)),
        "e131": e131(1, chance.randbytes(510)),
        "ddp": ddp(0, chance.randbytes(900)),
    }
    for protocol, packet in chance.choices(list(whole.items()), k=3000):
        cut = packet[: chance.randrange(len(packet))]
        yield chance.choice([cut, b"\0" + chance.randbytes(len(cut))]), ("127.0.0.1", PORTS[protocol])


def made_up(chance):
    """Each has a CID and a priority under the show's. Its data is noise, so it would show as a tear."""
    for _ in range(SENDERS):
        options = {
            "priority": chance.randrange(100),
            "cid": chance.randbytes(16),
            "name": chance.randbytes(20),
        }
        yield bytearray(e131(chance.randint(1, 7), chance.randbytes(510), **options))


def flood(seconds):
    """Every made-up sender speaks once a second. Gives the rate of malformed packets that was reached."""
    chance = random.Random(0)
    junk, senders = cycle(list(malformed(chance))), cycle(list(made_up(chance)))
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        began = time.monotonic()
        for tick in range(seconds * TICKS):
            time.sleep(max(0, began + tick / TICKS - time.monotonic()))
            for packet, to in islice(junk, MALFORMED_A_SECOND // TICKS):
                sock.sendto(packet, to)
            for packet in islice(senders, SENDERS // TICKS):
                packet[111] = tick // TICKS % 256
                sock.sendto(packet, ("127.0.0.1", PORTS["e131"]))
    return MALFORMED_A_SECOND * seconds / (time.monotonic() - began)


def soak():
    """1024 pixels at 40 fps, beside 20,000 malformed packets a second and 10,000 made-up senders."""
    with rig.daemon(rig.config([rig.chain(1024, rig.TRACED)])) as daemon, ThreadPoolExecutor() as pool:
        show = pool.submit(rig.load, 7, 40, SECONDS + 5)
        time.sleep(2)
        pid, began = daemon.process.pid, time.monotonic()
        memory, cpu = rig.memory_mib(pid), rig.cpu_seconds(pid)
        noise, displaced = pool.submit(flood, SECONDS), 0
        while not noise.done():
            displaced += not any(s["name"] == "load" and s["shown"] for s in daemon.status()["senders"])
            time.sleep(1)
        ended, growth, cpu = time.monotonic(), rig.memory_mib(pid) - memory, rig.cpu_seconds(pid) - cpu
        frames = [frame for frame in daemon.trace() if began < frame[0] < ended]
        show.result()
    windows = [
        list(group) for _, group in groupby(rig.changes(frames), lambda frame: (frame[0] - began) // 10)
    ]
    yield Figure("malformed packets sent", [noise.result() / 1000], "k/s", least=19.9)
    yield Figure(
        "frames out, in the slowest ten seconds", [min(map(rig.rate, windows[:-1]))], "fps", least=30
    )
    yield Figure("torn frames", [rig.torn(frames)], most=0)
    yield Figure("seconds in which the show's sender was displaced", [displaced], most=0)
    yield Figure("growth in memory", [growth], "MiB", most=5)
    yield Figure("share of a core", [100 * cpu / (ended - began)], "%")
    yield Figure("lines logged", [daemon.log.count("\n")])
