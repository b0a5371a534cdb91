"""Membership of E1.31's multicast groups."""

import errno
import socket
import struct
from collections.abc import Callable, Collection
from contextlib import suppress
from math import inf

from .interfaces import Interface
from .udp import LINUX

GROUPS_PER_SOCKET = 20  # Linux's default limit
REJOIN_SECONDS = 15.0

Membership = tuple[str, Interface]


class Memberships:
    """Unbound sockets hold the groups, twenty each; the one bound socket then hears them all.

    `heard` gives the groups whose data is arriving.
    """

    def __init__(self, heard: Callable[[], Collection[str]]) -> None:
        self.error = ""  # why a join failed, if one did
        self._heard = heard
        self._holders: dict[socket.socket, set[Membership]] = {}
        self._joined_for: tuple[Collection[str], list[Interface]] = ((), [])
        self._rejoin_at = -inf

    def update(self, groups: Collection[str], links: list[Interface], now: float) -> None:
        """Be in exactly these groups on these interfaces.

        A switch that starts after we do has missed our joins, so they are made again on a link that has
        changed, and from time to time for each silent group. The rest are left alone, and lose no packet.
        """
        rejoin = now >= self._rejoin_at
        if not rejoin and (groups, links) == self._joined_for:
            return
        self._joined_for, self.error = (groups, links), ""
        devices = {link.index: link for link in reversed(links)}.values()  # an alias shares its index
        wanted = kept = {(group, link) for group in groups for link in devices}
        if rejoin:
            self._rejoin_at, heard = now + REJOIN_SECONDS, self._heard()
            kept = {(group, link) for group, link in wanted if group in heard}
        for holder, held in self._holders.items():
            for membership in held - kept:
                held.remove(membership)
                with suppress(OSError):  # its interface may be gone
                    holder.setsockopt(socket.IPPROTO_IP, socket.IP_DROP_MEMBERSHIP, _request(*membership))
        for membership in wanted.difference(*self._holders.values()):
            try:
                self._join(membership)
            except OSError as error:
                if error.errno != errno.ENODEV:  # it has just gone, as the next list of links will show
                    self.error = error.strerror or str(error)

    def close(self) -> None:
        for holder in self._holders:
            holder.close()
        self._holders, self._joined_for = {}, ((), [])

    def _join(self, membership: Membership) -> None:
        roomy = (holder for holder, held in self._holders.items() if len(held) < GROUPS_PER_SOCKET)
        holder = next(roomy, None) or socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        held = self._holders.setdefault(holder, set())
        holder.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, _request(*membership))
        held.add(membership)


def _request(group: str, link: Interface) -> bytes:
    if LINUX:  # by index, which works while the link is down
        return struct.pack("4s4xi0l", socket.inet_aton(group), link.index)  # padded, or qemu loses the index
    return socket.inet_aton(group) + socket.inet_aton(link.addresses[0])
