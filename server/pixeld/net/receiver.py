"""The receive thread: sockets on one side, the intake on the other."""

import selectors
import socket
import threading
import time
from collections import Counter
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from pixeld.inputs import Intake
from pixeld.protocols.packets import EVERYWHERE, LOOPBACK
from pixeld.worker import Worker
from pixeld_config.models.inputs import Input

from . import udp
from .recvmmsg import BATCH

MAX_DRAIN_SECONDS = 0.1  # under a flood the sockets never empty, and silence must still be judged
# Waking up costs more than handling a packet, so in the middle of a long burst the thread naps.
MIN_NAP_SECONDS, MAX_NAP_SECONDS = 0.0001, 0.001


class Listener(NamedTuple):
    """What one socket is for. With `only_on`, it keeps just what reaches that address's interface."""

    protocol: str
    address: str
    port: int
    only_on: str | None = None


def listeners(settings: Input) -> list[Listener]:
    wanted = [Listener(protocol, settings.bind, port) for protocol, port in settings.ports.items()]
    if settings.bind != EVERYWHERE and not settings.bind.startswith("127.") and udp.LINUX:
        # A socket bound to one address hears no broadcast or multicast, so each gets a companion.
        wanted += [Listener(one.protocol, EVERYWHERE, one.port, settings.bind) for one in wanted]
    elif settings.bind == EVERYWHERE and settings.artnet.enabled:
        # A console on this machine opens the port too, and would otherwise get what it sends to us.
        wanted.append(Listener("artnet", LOOPBACK, settings.artnet.port))
    return wanted


class Receiver(Worker):
    """Other threads hold `lock` while they touch the intake."""

    def __init__(self, intake: Intake) -> None:
        super().__init__("receive")
        self.lock = threading.RLock()
        self.failures: dict[Listener, str] = {}  # ports that could not be opened, and why
        self._intake = intake
        self._settings: Input | None = None
        self._sockets: dict[Listener, socket.socket] = {}
        self._selector = selectors.DefaultSelector()
        self._bell, self._bell_push = socket.socketpair()
        self._selector.register(self._bell, selectors.EVENT_READ)

    def listen(self, settings: Input) -> None:
        """Open the sockets that are missing, and close those that are no longer wanted."""
        with self.lock:
            if settings != self._settings:
                self._settings, self._read = settings, udp.reader(settings)
            wanted = listeners(settings)
            self._close([listener for listener in self._sockets if listener not in wanted])
            self.failures = {}
            for listener in wanted:
                if listener not in self._sockets:
                    try:
                        sock = self._sockets[listener] = udp.listen(listener.address, listener.port)
                        self._selector.register(sock, selectors.EVENT_READ, listener)
                    except OSError as error:
                        self.failures[listener] = error.strerror or str(error)

    def send(self, protocol: str, packet: bytes, source: str, to: tuple[str, int]) -> None:
        """Answer from a protocol's own port. An answer that cannot go is lost, like any datagram."""
        if sock := next((s for listener, s in self._sockets.items() if listener.protocol == protocol), None):
            with suppress(OSError):
                udp.send(sock, packet, source, to)

    @property
    def kernel_drops(self) -> int:
        return sum(map(udp.kernel_drops, self._sockets.values()))

    @property
    def shared_ports(self) -> set[int]:
        """Those of our ports that another program has open too."""
        ours = Counter(listener.port for listener in self._sockets.copy())
        return {port for port, count in udp.open_ports().items() if 0 < ours[port] < count}

    def close(self) -> None:
        self.stop()
        self.join()
        self._close(list(self._sockets))
        for closable in (self._selector, self._bell, self._bell_push):
            closable.close()

    def _close(self, unwanted: list[Listener]) -> None:
        for listener in unwanted:
            sock = self._sockets.pop(listener)
            self._selector.unregister(sock)
            sock.close()

    def _wake(self) -> None:
        self._bell_push.send(b"\0")

    def _work(self) -> None:
        mixer, judged, due = self._intake.mixer, 0.0, 0.0
        while not self._stopping:
            self._beat()
            # Whatever came before this moment is read below, so silence up to it is real silence.
            before = time.monotonic()
            ready = self._selector.select(min(due - before, 1.0))
            with self.lock:
                drained = all([self._take(key.data) for key, _ in ready])  # noqa: C419 - read every one
                if drained or before - judged > MAX_DRAIN_SECONDS:
                    mixer.poll(judged := before)
                due, lull = mixer.due, mixer.lull
            if ready and drained and lull > MIN_NAP_SECONDS:
                time.sleep(min(lull, MAX_NAP_SECONDS))

    def _take(self, listener: Listener) -> bool:
        """Handle one batch. True if it emptied the socket."""
        if not (sock := self._sockets.get(listener)):
            return True
        packets, origins = self._read(sock)
        now, taken = time.monotonic(), 0
        for origin, run in groupby(origins):
            first, taken = taken, taken + len(list(run))
            if listener.only_on in (None, origin.local):
                self._intake.receive(listener.protocol, packets[first:taken], origin, now)
        return taken < BATCH
