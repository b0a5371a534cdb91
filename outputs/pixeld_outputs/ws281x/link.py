"""The daemon's end of a child: starting it, asking it, and making sure that it ends."""

import os
import signal
import socket
import subprocess
from contextlib import suppress

from pixeld_outputs.driver import OutputError

from .child import REPLY, LibraryError
from .launcher import PID, run_script, start_child

START_SECONDS = 15.0  # a Pi Zero is slow to start Python while it boots
ANSWER_SECONDS = 1.0


def _socket_pair() -> tuple[socket.socket, socket.socket]:
    return socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)


class _Starter:
    """Starts children itself, until this process hands raw memory access over to a launcher."""

    def __init__(self) -> None:
        self._handed_over = False
        self._launcher: subprocess.Popen[bytes] | None = None
        self._requests: socket.socket | None = None

    @property
    def has_launcher(self) -> bool:
        """Whether children get their access from a launcher, and not from this process."""
        return self._launcher is not None

    def hand_over(self, *, keep_launcher: bool) -> None:
        self._handed_over = True
        if keep_launcher:
            self._requests, theirs = _socket_pair()
            self._requests.settimeout(ANSWER_SECONDS)
            with theirs:
                self._launcher = run_script("launcher.py", theirs)

    def start(self, link: socket.socket) -> subprocess.Popen[bytes] | None:
        """Start a child on a socket. Gives the process if it is this one's to reap."""
        if not self._handed_over:
            return start_child(link)
        if not (self._launcher and self._requests):
            message = "pixeld gave up raw memory access when it started with no ws281x chain"
            raise OutputError(message, "Restart pixeld: a reload cannot add the first such chain.")
        if self._launcher.poll() is not None:
            raise OutputError("the process that kept raw memory access has ended", "Restart pixeld.")
        socket.send_fds(self._requests, [b"+"], [link.fileno()])
        return None


starter = _Starter()


class Child:
    """One child process. TimeoutError means that it hangs, and ConnectionError that it has died."""

    def __init__(self) -> None:
        self._pid = 0
        self._link, theirs = _socket_pair()
        with theirs:
            try:
                self._process = starter.start(theirs)
            except (OSError, OutputError):
                self._link.close()
                raise

    def begin(self, setup: bytes) -> None:
        self._link.settimeout(START_SECONDS)
        (self._pid,) = PID.unpack(self._receive(PID.size))
        self.ask(setup, START_SECONDS)

    def ask(self, message: bytes, seconds: float) -> float:
        """Send the setup or a frame, and give the time in the reply. Raises LibraryError for its code."""
        self._link.settimeout(seconds + ANSWER_SECONDS)
        self._link.send(message)
        code, started = REPLY.unpack(self._receive(REPLY.size))
        if code:
            raise LibraryError(code)
        return float(started)

    def end(self, seconds: float) -> None:
        """Give it this long to finish its frame and release the hardware, then kill it."""
        with self._link:
            self._link.shutdown(socket.SHUT_WR)
            if not self._ends_within(seconds) and self._pid:
                with suppress(ProcessLookupError):  # its end of the socket is open, so the pid is still its
                    os.kill(self._pid, signal.SIGKILL)
                self._ends_within(ANSWER_SECONDS)
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(ANSWER_SECONDS)

    def _ends_within(self, seconds: float) -> bool:
        self._link.settimeout(seconds)
        try:
            while self._link.recv(REPLY.size):
                pass
        except OSError as error:
            return isinstance(error, ConnectionError)
        return True

    def _receive(self, size: int) -> bytes:
        if not (message := self._link.recv(size)):
            raise ConnectionResetError
        return message
