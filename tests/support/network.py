"""Network namespaces that lead nowhere, for tests and benchmarks."""

import ctypes
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

CLONE_NEWNET = 0x40000000
LAN_ADDRESS = "192.0.2.1"
LAN = f"""
link add lan0 type veth peer name lan0-far
addr add {LAN_ADDRESS}/24 brd + dev lan0
link set lan0 up
link set lan0-far up
route add default dev lan0
"""


def ip(commands):
    subprocess.run(["ip", "-batch", "-"], input=commands.strip(), text=True, check=True)


@contextmanager
def namespace(setup=""):
    """Move this thread, and the threads and processes that it starts, into a new network namespace.

    Raises OSError without the privilege.
    """
    libc = ctypes.CDLL(None, use_errno=True)
    with Path("/proc/thread-self/ns/net").open("rb") as home:
        if libc.unshare(CLONE_NEWNET):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        try:
            ip("link set lo up" + setup)
            yield
        finally:
            libc.setns(home.fileno(), CLONE_NEWNET)
