"""Run the dpi driver against a real kernel's mode-setting interface: `python -m tests.system.kms`.

It boots Debian's kernel under qemu, with no network and this machine's files read-only, and decodes what
the emulated card shows. That card has no DPI connector and does not pace its refreshes, so this proves the
system calls, the pages' layout and what is left after closing, and not the timing.
It boots twice: with the console kept off the card, as `pixeld doctor` advises, and without.
"""

import json
import lzma
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from itertools import chain
from pathlib import Path

import numpy as np

from tests.support.waveform import decode
from tests.system.kms_guest import GPIOS, frames

REPO = Path(__file__).parents[2]
BUILD = REPO / "build/kms"
MODULES = ("virtio_pci", "9pnet_virtio", "9p", "bochs")
MOST_SECONDS = 900
INIT = """#!/busybox sh
for module in {modules}; do /busybox insmod /$module.ko; done
/busybox mkdir /host
/busybox mount -t 9p -o ro,trans=virtio,msize=512000,cache=loose host /host
/busybox mount -t devtmpfs dev /host/dev
/busybox mount -t sysfs sys /host/sys
/busybox mount -t proc proc /host/proc
/busybox chroot /host /bin/sh -c 'cd "{repo}" && "{python}" -B -m tests.system.kms_guest'
/busybox poweroff -f
"""


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, **options).stdout


def unpack_debian():
    """Fetch the kernel and busybox, once. Nothing is installed."""
    folder = BUILD / "debian"
    if not folder.exists():
        BUILD.mkdir(parents=True, exist_ok=True)
        image = re.search(r"Depends: (\S+)", run("apt-cache", "depends", "linux-image-amd64", text=True))[1]
        with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
            run("apt-get", "download", image, "busybox-static", cwd=scratch)
            for package in Path(scratch).glob("*.deb"):
                run("dpkg-deb", "-x", package, "debian", cwd=scratch)
            Path(scratch, "debian").rename(folder)
    return folder


def make_initrd(debian, folder):
    files = {path.name.partition(".")[0].replace("-", "_"): path for path in debian.rglob("*.ko*")}
    order = []

    def add(name):
        if name not in order and name in files:  # else it is built in
            path = files[name]
            code = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
            for needed in re.search(rb"\0depends=([^\0]*)", code)[1].decode().split(","):
                add(needed.replace("-", "_"))
            (folder / f"{name}.ko").write_bytes(code)
            order.append(name)

    for name in MODULES:
        add(name)
    busybox = shutil.copy(next(debian.glob("**/bin/busybox")), folder)
    (folder / "init").write_text(INIT.format(modules=" ".join(order), repo=REPO, python=sys.executable))
    (folder / "init").chmod(0o755)
    names = "\n".join(path.name for path in folder.iterdir()).encode()
    (folder / "initrd").write_bytes(run(busybox, "cpio", "-o", "-H", "newc", input=names, cwd=folder))


def screen(folder):
    """What the card shows, as a 0xRRGGBB word for each pixel."""
    with socket.socket(socket.AF_UNIX) as link, link.makefile("rw") as qmp:
        link.connect(str(folder / "qmp"))
        dump = {"execute": "screendump", "arguments": {"filename": str(folder / "screen.ppm")}}
        for request in ({"execute": "qmp_capabilities"}, dump):
            print(json.dumps(request), file=qmp, flush=True)
            reply = next(reply for reply in map(json.loads, qmp) if {"return", "error"} & reply.keys())
            assert "return" in reply, reply
    _, size, _, data = (folder / "screen.ppm").read_bytes().split(b"\n", 3)
    return np.frombuffer(data, np.uint8).reshape(-1, int(size.split()[0]), 3) @ np.array([1 << 16, 1 << 8, 1])


def check(step, pixels):
    match step.split():
        case ["shown", seed, leds]:
            for gpio, frame in zip(GPIOS, frames(int(seed), int(leds)), strict=True):
                levels = np.pad(pixels >> gpio - 4 & 1, ((0, 3), (0, 1))).ravel()
                assert decode(levels, 1 / 38.4e6, "sk6812") == frame.tobytes(), f"GPIO {gpio} is wrong"
            return f"all {len(GPIOS)} chains of {leds} LEDs decode from {len(pixels)} lines on the screen"
        case ["opened" | "closed"]:
            assert not pixels.any(), "a pin is high"
            return "every pin is low"
        case ["console"]:
            assert pixels.any(), "no console came"
            return "without video=...:d, the console has the pins after closing"
    return "as expected"


def main():
    debian = unpack_debian()
    with tempfile.TemporaryDirectory() as scratch:
        make_initrd(debian, Path(scratch))
        for video in ("video=Virtual-1:d", ""):
            boot(next(debian.glob("**/vmlinuz-*")), Path(scratch), video)


def boot(kernel, folder, video):
    options = {
        "-m": "1024",
        "-cpu": "max",
        "-display": "none",
        "-serial": "stdio",
        "-device": "VGA,vgamem_mb=64",
        "-qmp": f"unix:{folder}/qmp,server,wait=off",
        "-virtfs": "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap",
        "-kernel": kernel,
        "-initrd": folder / "initrd",
        "-append": f"console=ttyS0 quiet no_timer_check panic=-1 {video}",
    }
    command = ["qemu-system-x86_64", "-nodefaults", "-no-reboot", *chain(*options.items())]
    print(f"booting {kernel.name} {video}", flush=True)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as qemu:
        watchdog = threading.Timer(MOST_SECONDS, qemu.kill)
        watchdog.start()
        try:
            follow(qemu, folder)
        finally:
            watchdog.cancel()
            qemu.kill()


def follow(qemu, folder):
    for line in filter(None, map(str.strip, qemu.stdout)):
        if line == "step done":
            return
        if line.startswith("step "):
            step = line.removeprefix("step ")
            print(f"ok  {step}: {check(step, screen(folder))}", flush=True)
            print(file=qemu.stdin, flush=True)
        else:
            print(f"    {line}", flush=True)
    sys.exit("the guest stopped early")


if __name__ == "__main__":
    main()
