import socket
import subprocess
from contextlib import ExitStack

import pytest

from tests.support.daemon import PATIENCE, Daemon
from tests.support.needs import need_programs
from tests.support.network import ip, namespace


@pytest.fixture
def node(lan, tmp_path):  # noqa: ARG001
    """Starts a daemon in a namespace of its own, as 192.0.2.2 across the lan0 pair.

    With `second_link` it is also 198.51.100.2 and 198.51.100.3, across lan1.
    """
    need_programs("nsenter")
    with ExitStack() as stack:

        def start(config, *, second_link=False):
            with namespace():
                daemon = stack.enter_context(Daemon(tmp_path, config))
            pid = daemon.process.pid
            ip(f"link add far0 link lan0-far netns {pid} address 02:00:00:00:00:02 type macvlan")
            far = ["addr add 192.0.2.2/24 brd + dev far0", "link set far0 up"]
            if second_link:
                ip(f"link add lan1 type veth peer name far1 netns {pid}")
                ip("addr add 198.51.100.1/24 brd + dev lan1\nlink set lan1 up")
                far += [f"addr add 198.51.100.{n}/24 brd + dev far1" for n in (2, 3)] + ["link set far1 up"]
            command = ["nsenter", f"--net=/proc/{pid}/ns/net", "ip", "-batch", "-"]
            subprocess.run(command, input="\n".join(far), text=True, check=True)
            return daemon

        yield start


@pytest.fixture
def udp():
    """Opens sockets as a lighting program does."""
    with ExitStack() as stack:

        def open_socket(port=0, address=""):
            sock = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, bool(port))
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            sock.settimeout(PATIENCE)
            sock.bind((address, port))
            return sock

        yield open_socket
