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
    root: Path = ROOT

    def path(self, path: str | Path) -> Path:
        """Where a system path lies in this board's tree."""
        return self.root / str(path).lstrip("/")

    def read(self, path: str | Path) -> str:
        """The text of a system file, or nothing if it cannot be read."""
        try:
            return self.path(path).read_text("utf-8", "replace").strip("\0 \n")
        except OSError:
            return ""

    def dpi_connector(self) -> Path | None:
        """The DPI connector's folder in /sys, which is there once the overlay is loaded."""
        return min(self.path("/sys/class/drm").glob("card*-DPI-*"), default=None)


def detect_board(root: Path | None = None) -> Board:
    """Ask the device tree, then /proc/cpuinfo, which is all that a container may see."""
    tree = Board("this machine", root=root or ROOT)
    cpuinfo = dict(re.findall(r"^(Model|Revision)\s*: *(.+)$", tree.read("/proc/cpuinfo"), re.MULTILINE))
    name = tree.read("/proc/device-tree/model") or cpuinfo.get("Model", "")
    code = cpuinfo.get("Revision", "")
    revision = int(code, 16) if re.fullmatch(r"[0-9a-f]+", code) else None
    chips = re.findall(r"brcm,(bcm\d+)", tree.read("/proc/device-tree/compatible"))
    pi = next((_BY_CHIP[chip] for chip in chips if chip in _BY_CHIP), None)
    if pi is None and revision is not None and name.startswith("Raspberry Pi"):
        pi = _BY_PROCESSOR.get(revision >> 12 & 15) if revision >> 23 & 1 else 1
    return Board(name or tree.name, pi, tree.root)


def cells(path: Path) -> list[int]:
    """The numbers in a device-tree property; none if it cannot be read."""
    try:
        raw = path.read_bytes()
    except OSError:
        return []
    return [int.from_bytes(raw[at : at + 4], "big") for at in range(0, len(raw), 4)]


def add_to_config_txt(*lines: str) -> str:
    """A fix. Lines to be typed stand between backticks, here and in every other fix."""
    return f"Add {', then '.join(f'`{line}`' for line in lines)} to /boot/firmware/config.txt, and reboot."
