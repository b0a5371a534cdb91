"""Made-up system trees, laid out as Raspberry Pi OS and Armbian lay theirs out."""

import struct
import sys
from pathlib import Path
from unittest.mock import patch

BOARDS = {  # model, the device tree's `compatible`, revision code
    "zero2": ("Raspberry Pi Zero 2 W Rev 1.0", "raspberrypi,model-zero-2-w\0brcm,bcm2837", "902120"),
    "pi3": ("Raspberry Pi 3 Model B Rev 1.2", "raspberrypi,3-model-b\0brcm,bcm2837", "a02082"),
    "pi4": ("Raspberry Pi 4 Model B Rev 1.4", "raspberrypi,4-model-b\0brcm,bcm2711", "c03114"),
    "pi5": ("Raspberry Pi 5 Model B Rev 1.0", "raspberrypi,5-model-b\0brcm,bcm2712", "d04170"),
    "orange": ("OrangePi Zero3", "xunlong,orangepi-zero3\0allwinner,sun50i-h618", "0000"),
}
OLD_KERNEL, NEW_KERNEL = "6.12.47+rpt-rpi-2712", "6.12.62+rpt-rpi-2712"


class Tree:
    def __init__(self, root, board):
        self.root = Path(root)
        model, compatible, revision = BOARDS[board]
        self.write("/proc/device-tree/model", f"{model}\0")
        self.write("/proc/device-tree/compatible", f"{compatible}\0")
        self.write("/proc/cpuinfo", f"processor\t: 0\nCPU revision\t: 4\n\nRevision\t: {revision}\n")
        self.write("/proc/sys/kernel/osrelease", f"{NEW_KERNEL}\n")
        self.write("/proc/sys/net/core/rmem_max", "212992\n")
        self.write("/dev/mem")
        if board != "orange":
            self.write("/proc/cpuinfo", f"{self.path('/proc/cpuinfo').read_text()}Model\t\t: {model}\n")
            self.write("/dev/vcio")
            self.write("/boot/firmware/config.txt", "dtoverlay=vc4-kms-v3d\n[cm4]\notg_mode=1\n[all]\n")

    def attached(self):
        """Make it the board at hand, in this process."""
        return patch("pixeld_outputs.board.ROOT", self.root)

    @property
    def pixeld(self):
        """The `pixeld` command on this board, for `Daemon(command=...)`."""
        settings = "OPENBLAS_NUM_THREADS=1", f"PYTHONPATH={Path(__file__).parents[2]}"
        return ["env", *settings, sys.executable, "-m", "tests.support.on_board", self.root]

    def path(self, path):
        return self.root / path.lstrip("/")

    def write(self, path, content=""):
        file = self.path(path)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return file

    def add_pio(self, gpio=4, num_leds=60, brightness=255, dev_name="leds%d", rgbw=False):
        """Load a ws2812-pio overlay. The parameters and their defaults are the overlay's own."""
        node = f"/proc/device-tree/ws2812_pio@{int(gpio):x}"
        self.write(f"{node}/leds-gpios", struct.pack(">III", 0x2E, int(gpio), 0))
        self.write(f"{node}/rpi,num-leds", struct.pack(">I", int(num_leds)))
        self.write(f"{node}/rpi,brightness", struct.pack(">I", int(brightness)))
        self.write(f"{node}/dev-name", f"{dev_name}\0")
        if rgbw:
            self.write(f"{node}/rpi,rgbw")
        count = len(list(self.path("/dev").glob("leds*")))
        self.path(f"/dev/{dev_name.replace('%d', str(count))}").symlink_to("/dev/null")

    def add_dpi(self, status="disconnected", bus_format=0x100A):
        self.write("/sys/class/drm/card1-HDMI-A-1/status", "disconnected\n")
        self.write("/sys/class/drm/card1-DPI-1/status", f"{status}\n")
        self.write("/proc/device-tree/panel/bus-format", struct.pack(">I", bus_format))
        self.write("/dev/dri/card1")

    def add_spi(self, bufsiz=4096, device="/dev/spidev0.0"):
        self.write(device)
        self.write("/sys/module/spidev/parameters/bufsiz", f"{bufsiz}\n")
