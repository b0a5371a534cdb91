"""Membership of E1.31's multicast groups."""

import errno
import socket
import struct
from collections.abc import Collection

from .interfaces import Interface
from .udp import LINUX

GROUPS_PER_SOCKET = 20  # Linux's default limit
REJOIN_SECONDS = 15.0


class Memberships:
    """Unbound sockets hold the groups, twenty each; the one bound socket then hears them all."""

    def __init__(self) -> None:
        self.error = ""  # why the last join failed, if it did
        self._holders: dict[socket.socket, set[bytes]] = {}
        self._joined_for: tuple[Collection[str], list[Interface]] = ((), [])
        self._rejoin_at = 0.0

    def update(self, groups: Collection[str], links: list[Interface], now: float, *, silent: bool) -> None:
        """Be in exactly these groups on these interfaces.

        A switch that starts after we do has missed our joins, so they are made again whenever
        a link changes, and from time to time while nothing is heard.
        """
        if links != self._joined_for[1] or ((silent or self.error) and now >= self._rejoin_at):
            self.close()
            self._rejoin_at = now + REJOIN_SECONDS
        if (groups, links) == self._joined_for:
            return
        self._joined_for, self.error = (groups, links), ""
        wanted = {_request(group, link) for group in groups for link in links}
        try:
            for holder, held in self._holders.items():
                for request in held - wanted:
                    held.remove(request)
                    holder.setsockopt(socket.IPPROTO_IP, socket.IP_DROP_MEMBERSHIP, request)
                wanted -= held
            for request in sorted(wanted):
                self._join(request)
        except OSError as error:
            self.error = error.strerror or str(error)

    def close(self) -> None:
        for holder in self._holders:
            holder.close()
        self._holders, self._joined_for = {}, ((), [])

    def _join(self, request: bytes) -> None:
        roomy = next(
            (holder for holder, held in self._holders.items() if len(held) < GROUPS_PER_SOCKET), None
        )
        holder = roomy or socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        held = self._holders.setdefault(holder, set())
        try:
            holder.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:  # an alias of an interface that has joined
                raise
        held.add(request)


def _request(group: str, link: Interface) -> bytes:
    if LINUX:  # by index, which works while the link is down
        return struct.pack("4s4xi", socket.inet_aton(group), link.index)
    return socket.inet_aton(group) + socket.inet_aton(link.addresses[0])
