"""Several servers kept in step by nothing but the sender's sync packets."""

import os
import socket
import time
from contextlib import ExitStack

import numpy as np

from tests.support.daemon import Daemon
from tests.support.network import ip, namespace
from tests.support.packets import PORTS, e131_sync, frame

from . import rig
from .figures import Figure

SERVERS, FPS, FRAMES, SYNC = 3, 30, 200, 7000
SWITCH = """
link add switch type bridge mcast_snooping 0
addr add 198.51.100.100/24 dev switch
link set switch up
route add default dev switch
"""
CONFIG = rig.config([rig.chain(1024, rig.TRACED)], bind="0.0.0.0", web=False)


def start_server(stack, number):
    """In a namespace of its own, plugged into the switch. The namespace lasts as long as the daemon."""
    switch = os.open("/proc/thread-self/ns/net", os.O_RDONLY)
    stack.callback(os.close, switch)
    with namespace():
        ip(f"link add eth0 type veth peer name port{number} netns /proc/{os.getpid()}/fd/{switch}")
        ip(f"addr add 198.51.100.{number}/24 dev eth0\nlink set eth0 up")
        daemon = stack.enter_context(Daemon(rig.folder(), CONFIG))
    ip(f"link set port{number} master switch up")
    return daemon


def send(levels):
    """Each server's data by unicast, one after another, and then one sync for all by multicast."""
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        began = time.monotonic()
        for number, level in enumerate(levels):
            packets = frame("e131", bytes([level]) * 3072, number, sync=SYNC)
            time.sleep(max(0, began + number / FPS - time.monotonic()))
            for server in range(1, SERVERS + 1):
                for packet in packets:
                    sock.sendto(packet, (f"198.51.100.{server}", PORTS["e131"]))
            sock.sendto(e131_sync(SYNC, number), (f"239.255.{SYNC >> 8}.{SYNC & 255}", PORTS["e131"]))


def skew():
    """Three servers in three network namespaces, and one synced sender at 30 fps."""
    with namespace(SWITCH), ExitStack() as stack:
        daemons = [start_server(stack, number) for number in range(1, SERVERS + 1)]
        send([0] * 2 * FPS + list(range(1, FRAMES + 1)) + [0] * 3)  # black while the links come up
        shown = [[frame for frame in rig.changes(daemon.trace()) if any(frame[1])] for daemon in daemons]
    starts = [{data: start for start, data in frames} for frames in shown]
    common = [data for data in starts[0] if all(data in server for server in starts)]
    skews = [1e3 * np.ptp([server[data] for server in starts]) for data in common]
    yield Figure(f"frames of {FRAMES} that some server missed", [FRAMES - len(common)], most=0)
    yield Figure("torn frames", list(map(rig.torn, shown)), most=0)
    yield Figure("skew from the first start to the last", skews, "ms")
    yield Figure("skew, p95", [np.percentile(skews, 95)], "ms")
