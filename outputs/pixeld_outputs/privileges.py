"""Giving up raw memory access, so that the process that reads the network does not have it."""

import ctypes
import logging
import os
import sys
from pathlib import Path

log = logging.getLogger(__name__)

_SYS_RAWIO = 1 << 17
_NETWORK = 1 << 10 | 1 << 12  # NET_BIND_SERVICE for port 80, NET_ADMIN for a large receive buffer
_FILES = 0b11111  # CHOWN, DAC_OVERRIDE, DAC_READ_SEARCH, FOWNER and FSETID
_CAPABILITY_VERSION_3 = 0x20080522
_PR_CAPBSET_DROP, _PR_SET_NO_NEW_PRIVS = 24, 38


def drop_raw_access(*, keep_launcher: bool) -> None:
    """If this process may reach raw memory, give that up for good, with all that could bring it back.

    `keep_launcher` first leaves a small process behind, from which ws281x children can still be started.
    Capabilities belong to a thread, so call this before there is a second one.
    """
    if sys.platform != "linux":
        return
    libc = ctypes.CDLL(None, use_errno=True)
    header = (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION_3, 0)
    sets = (ctypes.c_uint32 * 6)()  # effective, permitted and inheritable; then the upper half of each
    if libc.capget(header, sets) or not sets[1] & _SYS_RAWIO:
        return

    from .ws281x.link import starter

    starter.hand_over(keep_launcher=keep_launcher)
    keep = _NETWORK | (_FILES if os.geteuid() == 0 else 0)
    for capability in range(64):
        if not keep >> capability & 1:
            _prctl(libc, _PR_CAPBSET_DROP, capability)  # needs SETPCAP; without it, no_new_privs serves
    sets[:] = [sets[0] & keep, sets[1] & keep, 0, 0, 0, 0]  # with none inheritable, none stays ambient
    if libc.capset(header, sets) or _prctl(libc, _PR_SET_NO_NEW_PRIVS, 1):
        raise OSError(ctypes.get_errno(), "cannot give up raw memory access")
    if len(list(Path("/proc/self/task").glob("*"))) > 1:
        log.warning("Threads that started earlier keep raw memory access. Set OPENBLAS_NUM_THREADS=1.")


def _prctl(libc: ctypes.CDLL, option: int, value: int) -> int:
    return int(libc.prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0))))
