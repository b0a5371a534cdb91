"""The whole daemon through the DPI encoder, on a simulated display that scans out in this process."""

import time

from tests.support.boards import Tree
from tests.support.daemon import Daemon
from tests.support.display import dpi_config, make_display

from . import rig
from .figures import Figure

SECONDS = 4


def one_run():
    tree = Tree(folder := rig.folder(), "pi4")
    with make_display(tree).watching() as flips, Daemon(folder, dpi_config(), command=tree.pixeld) as daemon:
        began, cpu = time.monotonic(), rig.cpu_seconds(daemon.process.pid)
        rig.load(145, 40, SECONDS)
        share = (rig.cpu_seconds(daemon.process.pid) - cpu) / (time.monotonic() - began)
        return {
            "fps": rig.rate(rig.changes(flips)),
            "torn": sum(flip.level is None for flip in flips),
            "cpu": 100 * share,
        }


def dpi():
    """24 chains of 1024 pixels on the dpi driver, fed 145 universes at 40 fps."""
    runs = rig.repeat(one_run)
    yield Figure("frames out", runs["fps"], "fps", least=31)
    yield Figure("torn frames", runs["torn"], most=0)
    yield Figure("share of a core", runs["cpu"], "%", most=25)
