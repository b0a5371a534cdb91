"""What the daemon costs before any show: start-up, memory and idle CPU."""

import os
import subprocess
import time

from tests.support.daemon import Daemon

from . import rig
from .figures import Figure, ratios

IDLE_SECONDS = 10
CONFIG = rig.config([rig.chain(1024, rig.TRACED)], bind="0.0.0.0")  # so that mDNS is on
BASE = "import numpy, pydantic, uvloop, time; from pydantic import BaseModel\n"
ONE_MODEL = "class Model(BaseModel):\n    number: int\n"  # pydantic imports itself only when it is used


def import_seconds():
    began, program = time.monotonic(), f"{BASE}{ONE_MODEL}print(time.monotonic())"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # as pixeld sets it
    return float(subprocess.check_output([*rig.PYTHON, "-c", program], env=environment)) - began


def start_seconds():
    began = time.monotonic()
    with Daemon(rig.folder(), CONFIG) as daemon:
        return daemon.trace()[0][0] - began


def at_rest():
    with rig.daemon(CONFIG) as daemon:
        pid = daemon.process.pid
        rig.load(7, 40, 1)
        time.sleep(4)  # until the sender is forgotten, and mDNS has announced
        before = rig.cpu_seconds(pid)
        time.sleep(IDLE_SECONDS)
        idle = 100 * (rig.cpu_seconds(pid) - before) / IDLE_SECONDS
        return idle, rig.memory_mib(pid)


def footprint():
    """One chain of 1024 pixels, with the page and mDNS on."""
    starts, imports = zip(*((start_seconds(), import_seconds()) for _ in range(2 * rig.RUNS)), strict=True)
    yield Figure("start to first light", [1e3 * seconds for seconds in starts], "ms")
    yield Figure("start / importing numpy, pydantic and uvloop", ratios(starts, imports), "x", most=1.5)
    idle, memory = zip(*(at_rest() for _ in range(3)), strict=True)
    yield Figure("idle, share of a core", idle, "%", most=0.5)
    yield Figure("memory", memory, "MiB", most=75)
