"""Which board this is. Everything is read below `root`, so a made-up tree can stand for any board."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path("/")

# By the processor field of a revision code, which counts BCM2835, 2836, 2837, 2711 and 2712.
_BY_PROCESSOR = {0: 1, 1: 2, 2: 3, 3: 4, 4: 5}
_BY_CHIP = {"bcm2835": 1, "bcm2836": 2, "bcm2837": 3, "bcm2711": 4, "bcm2712": 5}


@dataclass(frozen=True)
class Board:
    """`pi` is the Raspberry Pi generation whose chip it has: 1 for a Zero, 3 for a Zero 2 W, 5 for a 500."""

    name: str  # such as "Raspberry Pi 5 Model B Rev 1.0", or "this machine" if it gives none
    pi: int | None = None  # None: not a Raspberry Pi
    revision: int | None = None


def detect_board(root: Path = ROOT) -> Board:
    """Ask the device tree, then /proc/cpuinfo, which is all that a container may see."""
    cpuinfo = dict(re.findall(r"^(Model|Revision)\s*: *(.+)$", peek(root, "proc/cpuinfo"), re.MULTILINE))
    name = peek(root, "proc/device-tree/model").strip("\0 ") or cpuinfo.get("Model", "")
    code = cpuinfo.get("Revision", "")
    revision = int(code, 16) if re.fullmatch(r"[0-9a-f]+", code) else None
    chips = re.findall(r"brcm,(bcm\d+)", peek(root, "proc/device-tree/compatible"))
    pi = next((_BY_CHIP[chip] for chip in chips if chip in _BY_CHIP), None)
    if pi is None and revision is not None and name.startswith("Raspberry Pi"):
        pi = _BY_PROCESSOR.get(revision >> 12 & 15) if revision >> 23 & 1 else 1
    return Board(name or "this machine", pi, revision if pi else None)


def peek(root: Path, path: str | Path) -> str:
    """The text of a system file, or nothing if it cannot be read."""
    try:
        return below(root, path).read_text("utf-8", "replace").strip()
    except OSError:
        return ""


def below(root: Path, path: str | Path) -> Path:
    """Where a system path lies in the tree at `root`."""
    return root / str(path).lstrip("/")
