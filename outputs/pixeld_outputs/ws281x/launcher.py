"""The process that keeps raw memory access once the daemon has given it up, to start children with.

It runs as a script. A request is one socket and nothing else: no path, argument or code.
"""

import ctypes
import os
import signal
import socket
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

PID = struct.Struct("=i")  # the first message on a child's socket

_MOST_CHILDREN = 4  # PWM and PCM, and one of each on its way out
_PR_SET_DUMPABLE = 4


def run_script(name: str, link: socket.socket) -> subprocess.Popen[bytes]:
    """Start a script of this folder on a socket, out of reach of the terminal's signals."""
    command = [sys.executable, "-P", str(Path(__file__).with_name(name))]
    return subprocess.Popen(command, stdin=link.fileno(), stdout=subprocess.DEVNULL, start_new_session=True)


def start_child(link: socket.socket) -> subprocess.Popen[bytes]:
    child = run_script("child.py", link)
    link.send(PID.pack(child.pid))
    return child


def main() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_DUMPABLE, ctypes.c_ulong(0))
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    requests = socket.socket(fileno=0)
    children: list[subprocess.Popen[bytes]] = []
    while True:
        message, descriptors, _, _ = socket.recv_fds(requests, 1, 1)
        if not message:
            return
        children = [child for child in children if child.poll() is None]
        for descriptor in descriptors:
            with suppress(OSError), socket.fromfd(descriptor, socket.AF_UNIX, socket.SOCK_SEQPACKET) as link:
                if (
                    len(children) < _MOST_CHILDREN
                    and link.getsockopt(socket.SOL_SOCKET, socket.SO_TYPE) == link.type
                ):
                    children.append(start_child(link))
            os.close(descriptor)


if __name__ == "__main__":
    main()
