"""The receive buffer's cap, and who else holds our ports."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from ipaddress import IPv4Address
from pathlib import Path

from pixeld_config import Layout
from pixeld_outputs.board import Board

from .results import Result, blocker, warning

_PACKET_COST = 640  # of rmem_max, for one universe: the kernel grants double, and charges 1280
_WANTED_BUFFER = 4 * 2**20
_SHARERS = ("olad", "qlcplus")  # they bind with SO_REUSEADDR, as pixeld does
_LISTENING = "0A"


def check_receive_buffer(layout: Layout, board: Board) -> Iterator[Result]:
    cap = board.read("/proc/sys/net/core/rmem_max")
    if not cap.isdigit():
        return
    packets, universes = int(cap) // _PACKET_COST, max(map(len, layout.universes.values()), default=0)
    if packets >= 2 * universes or int(cap) >= _WANTED_BUFFER:
        yield f"the receive buffer can hold {packets} packets"
    else:
        message = (
            f"net.core.rmem_max lets {packets} packets wait, less than two frames of {universes} universes"
        )
        line = f"net.core.rmem_max={_WANTED_BUFFER}"
        yield warning(
            message, f"Run `echo {line} | sudo tee /etc/sysctl.d/90-pixeld.conf && sudo sysctl {line}`."
        )


def check_ports(layout: Layout, board: Board) -> Iterator[Result]:
    inputs, web = layout.config.input, layout.config.web
    wanted = [("udp", inputs.bind, port, f"input.{name}.port") for name, port in inputs.ports.items()]
    if web.enabled:
        wanted.append(("tcp", web.bind or inputs.bind, web.port, "web.port"))
    for protocol, address, port, key in wanted:
        name = f"{protocol.upper()} port {port} ({key})"
        holders = {_holder(board, *socket) for socket in _sockets(board, protocol, address, port)}
        if not holders:
            yield f"{name} is free"
        for holder in sorted(holders):
            find = f"`sudo ss -lnp --{protocol} 'sport = :{port}'` shows which it is"
            if holder == "pixeld":
                yield f"{name} is held by a running pixeld"
            elif protocol == "udp" and holder.startswith(_SHARERS):
                message = (
                    f"{name} is shared with {holder}, so each unicast packet reaches only one of the two"
                )
                yield warning(message, f"Send by multicast or broadcast, or stop that program: {find}.")
            else:
                yield blocker(f"{name} is held by {holder}", f"Change {key}, or stop that program: {find}.")


def _sockets(board: Board, protocol: str, address: str, port: int) -> Iterator[tuple[str, str]]:
    """The user id and inode of each socket that has this port on this address."""
    ours = f"{int.from_bytes(IPv4Address(address).packed, sys.byteorder):08X}"
    for table in (protocol, f"{protocol}6"):
        for row in map(str.split, board.read(f"/proc/net/{table}").splitlines()[1:]):
            theirs, their_port = row[1].split(":")
            overlaps = not int(theirs, 16) or theirs == ours or (table == protocol and not int(ours, 16))
            if int(their_port, 16) == port and overlaps and (protocol == "udp" or row[3] == _LISTENING):
                yield row[7], row[9]


def _holder(board: Board, uid: str, inode: str) -> str:
    """The program that has a socket. Only root may see into other users' programs, so there it is a guess."""
    guess = "another program"
    for process in board.path("/proc").glob("[0-9]*"):
        folder = f"/proc/{process.name}"
        words = [Path(word).name for word in board.read(f"{folder}/cmdline").split("\0")]
        is_pixeld = "pixeld" in words[:3] and not {"run", "demo"}.isdisjoint(words)
        try:
            if f"socket:[{inode}]" in _open_files(process):
                return "pixeld" if is_pixeld else board.read(f"{folder}/comm")
        except OSError:
            if is_pixeld and re.search(rf"^Uid:\s+{uid}\b", board.read(f"{folder}/status"), re.MULTILINE):
                guess = "pixeld"
    return guess


def _open_files(process: Path) -> Iterator[str]:
    for link in (process / "fd").iterdir():
        with suppress(FileNotFoundError):
            yield str(link.readlink())
