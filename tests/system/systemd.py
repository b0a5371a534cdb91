"""Run the installer and the unit under a real systemd: `python -m tests.system.systemd`.

A Debian tree boots in systemd-nspawn, in a network namespace that leads nowhere, so the packages that the
installer asks for are fetched beforehand. A container has no udev, no sysctls and no real /dev/mem.
"""

import os
import re
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support import processes
from tests.support.fakepi import FakePi, shim
from tests.support.network import LAN, ip, namespace
from tests.support.waveform import decode
from tests.system import show
from tests.system.trees import SUITE, chroot, copy_project, output, passed, run, scratch, with_packages

INSTALL = "/src/deploy/install.sh"
DROP_INS = "etc/systemd/system/pixeld.service.d"
DAC_OVERRIDE, NET_BIND_SERVICE, SYS_RAWIO = 1 << 1, 1 << 10, 1 << 17
BAD_CONFIG = show.CONFIG.replace("pixels", "pixles")


class Machine:
    """The booted container."""

    def __init__(self, root, init):
        self.root, self.init = root, init
        self.folder = root / "etc/pixeld"
        self.config = self.folder / "pixeld.toml"

    def run(self, script, status=0):
        """Gives a root shell's output."""
        settings = {
            "PATH": "/usr/local/bin:/usr/sbin:/usr/bin",
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": "/wheels",
        }
        command = ["nsenter", "--all", "--target", str(self.init), "sh", "-ec", f"exec 2>&1; {script}"]
        done = subprocess.run(command, env=settings, stdout=subprocess.PIPE, text=True, check=False)
        assert status in (done.returncode, None), f"`{script}` exited {done.returncode}:\n{done.stdout}"
        return done.stdout.strip()

    def unit(self, name):
        return self.run(f"systemctl show pixeld --value --property {name}")

    def journal(self, options=""):
        return self.run(f"journalctl --sync; journalctl --unit pixeld --output cat {options}")

    def pids(self):
        """Of the service's processes, as the host numbers them: the daemon first."""
        everyone = [pid for child in children(self.init) for pid in family(child)]
        return [pid for pid in everyone if "pixeld.service" in Path(f"/proc/{pid}/cgroup").read_text()]

    def add_to_unit(self, *lines):
        (self.root / DROP_INS).mkdir(exist_ok=True)
        (self.root / DROP_INS / "test.conf").write_text("\n".join(["[Service]", *lines, ""]))
        self.run("systemctl daemon-reload")


def children(pid):
    return [int(child) for child in subprocess.getoutput(f"pgrep --parent {pid}").split()]  # noqa: S605


def family(pid):
    return [pid, *(member for child in children(pid) for member in family(child))]


def capabilities(pid):
    """All that any thread of a process has or could take up."""
    found = 0
    for thread in Path(f"/proc/{pid}/task").iterdir():
        for kind in ("CapEff", "CapPrm", "CapAmb"):
            found |= int(processes.status(thread.name)[kind], 16)
    return found


def prepare(root):
    """A machine without Python, whose apt and pip have all that they will need."""
    builder = with_packages("wheels", ("python3-pip", "python3-dev", "gcc", "libc6-dev"))
    copy_project(builder / "src")
    chroot(builder, "pip", "wheel", "-q", "--wheel-dir=/wheels", "/src[ws281x]", "hatchling")
    tree = with_packages("systemd", ("systemd", "dbus", "udev"))
    chroot(
        tree, "sh", "-c", "apt-get update -qq && apt-get install -dyqq --no-install-recommends python3-venv"
    )
    run("cp", "-aT", tree, root)
    run("cp", "-a", builder / "wheels", builder / "src", root)
    (root / "etc/apt/apt.conf.d/offline").write_text('Acquire::Retries "0";\n')
    (root / "etc/resolv.conf").write_text("")


@contextmanager
def booted(root):
    options = ("--boot", "--register=no", "--keep-unit", "--resolv-conf=off", "--link-journal=no")
    command = ["systemd-nspawn", f"--directory={root}", *options, "--capability=CAP_SYS_RAWIO"]
    settings = os.environ | {"SYSTEMD_NSPAWN_UNIFIED_HIERARCHY": "1"}
    with subprocess.Popen(
        command, env=settings, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    ) as nspawn:

        def init():
            assert nspawn.poll() is None, "the container did not boot"
            names = subprocess.getoutput(f"pgrep --parent {nspawn.pid} --exact systemd")  # noqa: S605
            return names and int(names)

        try:
            machine = Machine(root, show.eventually(init, "systemd"))
            state = "systemctl is-system-running"
            show.eventually(lambda: machine.run(state, None) in ("running", "degraded"), "the boot")
            try:
                yield machine
            except BaseException:
                print(machine.journal("--lines 40"))
                raise
        finally:
            nspawn.terminate()  # an orderly shutdown


def first_install(machine):
    assert machine.run(f"{INSTALL} --help; /src/deploy/uninstall.sh --help").count("Usage: sudo ") == 2
    machine.run(f"umask 077; {INSTALL} --pixels 300")
    assert machine.unit("ActiveState") == "active"
    assert show.status()["chains"][0]["pixels"] == 300
    show.check_page(machine.root / "src")
    assert "#token=" in machine.run("pixeld token")
    machine.run("setpriv --reuid nobody --regid nogroup --clear-groups pixeld status")
    machine.run("pixeld doctor /etc/pixeld/pixeld.toml")
    assert "\nready: 300 LEDs" in machine.journal()
    assert machine.journal("--priority err") == ""
    passed("one command installs and starts it, with the page on port 80")


def sandbox(machine):
    (daemon,) = machine.pids()
    assert processes.status(daemon)["Uid"].split()[0] != "0"
    assert capabilities(daemon) == NET_BIND_SERVICE
    passed(machine.run("systemd-analyze security --threshold=30 pixeld").splitlines()[-1].strip("→ "))

    # Plain files stand in for the devices, with the owners and modes that udev would give them.
    groups = {"spidev0.0": "spi", "leds0": "pixeld", "dri/card0": "video", "vcio": "video"}
    for name, group in groups.items():
        machine.run(f"install -D -m 660 -g {group} /dev/null /dev/{name}")
    machine.run("test ! -e /dev/mem; install -m 640 -g kmem /dev/null /dev/mem")
    allowed = ("/dev/spidev0.0", "/dev/leds0", "/dev/dri/card0", "/etc/pixeld")
    refused = ("/dev/mem", "/dev/vcio", "/opt/pixeld/current/bin", "/etc")
    machine.add_to_unit(
        *(f"ExecStartPre=test -w {path}" for path in allowed),
        *(f"ExecStartPre=test ! -w {path}" for path in refused),
    )
    machine.run("systemctl restart pixeld")
    machine.add_to_unit()
    passed("the service may write to its devices and its config, and not to raw memory or its own code")


def reload(machine):
    before = machine.unit("MainPID")
    machine.config.write_text(show.CONFIG)
    machine.run("systemctl reload pixeld")
    show.eventually(lambda: show.status()["name"] == "porch", "the new config")
    show.check_show(machine.folder, "e131")
    passed("a reload takes a new config, and OLA's multicast E1.31 reaches the wire")

    machine.config.write_text(BAD_CONFIG)
    machine.run("systemctl reload pixeld", status=1)
    show.eventually(lambda: "pixles" in str(show.status()["problems"]), "the reason")
    show.check_show(machine.folder, "artnet")
    assert machine.unit("MainPID") == before
    passed("a reload of a bad file fails and says why, and OLA's broadcast Art-Net still reaches the wire")

    machine.run("systemctl stop pixeld")
    assert machine.unit("Result") == "success"
    assert not any(show.traced(machine.folder)[-1])
    machine.run("systemctl start pixeld", status=1)
    assert machine.unit("SubState") == "failed"
    passed("a stop blanks the chain, and a start on a bad file fails once, with no loop")
    machine.config.write_text(show.CONFIG)
    machine.run("systemctl start pixeld")


def save(machine):
    token = (machine.root / "var/lib/pixeld/token").read_text().strip()
    show.rename("garden", token)
    assert 'name = "garden"' in machine.config.read_text()
    assert machine.config.with_suffix(".toml.bak").read_text() == show.CONFIG
    passed("the page saves the config from inside the sandbox")


def restarts(machine):
    def restarted(count):
        show.eventually(lambda: machine.unit("NRestarts") == count, "a restart")
        show.eventually(lambda: machine.unit("SubState") == "running", "the new process")

    trace = machine.folder / "trace.jsonl"
    machine.run("systemctl stop pixeld; cd /etc/pixeld; rm trace.jsonl; mkfifo -m 666 trace.jsonl")
    with os.fdopen(os.open(trace, os.O_RDONLY | os.O_NONBLOCK)):  # never read, so the writer thread hangs
        machine.run("systemctl start pixeld")
        trace.unlink()
        restarted("1")
    assert "Watchdog timeout" in machine.journal()
    assert re.search(r'virtual\.py", line \d+ in send', machine.journal())
    show.check_show(machine.folder, "e131")
    passed("a hung writer thread starves the watchdog; the journal has its stack, and the show comes back")

    os.kill(machine.pids()[0], signal.SIGKILL)
    restarted("2")
    passed("a killed daemon is restarted")


def upgrade(machine):
    config, link, before = machine.config.read_text(), machine.run("pixeld token"), machine.unit("MainPID")
    machine.run("""sed -i 's/^version = .*/version = "99.0"/' /src/pyproject.toml""")
    machine.config.write_text(BAD_CONFIG)
    assert "pixles" in machine.run(INSTALL, status=1)
    assert machine.unit("MainPID") == before
    assert machine.run("pixeld --version") != "pixeld 99.0"
    passed("an upgrade that refuses the config leaves the old version running")

    machine.config.write_text(config)
    machine.run(INSTALL)
    assert show.status()["version"] == "99.0"
    assert (machine.config.read_text(), machine.run("pixeld token")) == (config, link)
    assert len(list(machine.root.glob("opt/pixeld/release-*"))) == 1
    passed("an upgrade keeps the config and the token")


def boot_without_network(machine):
    show.eventually(lambda: machine.unit("SubState") == "running", "the service")
    ip(LAN)
    show.check_show(machine.folder, "e131")
    passed("it starts at boot with no network, and hears multicast once there is one")

    folders = "/etc/pixeld /var/lib /var/tmp"
    machine.run(f"systemctl stop pixeld; for folder in {folders}; do mount -Bo ro $folder $folder; done")
    machine.run("systemctl start pixeld")
    show.get("/healthz")
    machine.run(f"systemctl stop pixeld; umount --lazy {folders}")
    passed("it starts on a read-only disk")


def ws281x(machine):
    pi = FakePi(machine.root / "var/lib/pixeld", "pi4")
    shutil.copy(shim(), machine.root / "usr/lib/fakepi.so")
    machine.add_to_unit(
        "Environment=LD_PRELOAD=/usr/lib/fakepi.so FAKEPI=/var/lib/pixeld/fakepi",
        *(
            f"ExecStartPre=env -u LD_PRELOAD sh -ec 'test -f {stand_in}; : <>{stand_in}'"
            for stand_in in ("/dev/mem", "/dev/vcio")
        ),
    )
    machine.run("chown -R pixeld: /var/lib/pixeld")
    machine.run("install -m 640 -g kmem /dev/null /dev/mem; install -m 600 /dev/null /dev/vcio")
    machine.run("""sed -i 's/^dependencies = \\[/&"rpi_ws281x",/' /src/pyproject.toml""")  # as on ARM
    machine.config.write_text(re.sub("driver = .*", 'driver = "ws281x", gpio = 18 }', show.CONFIG))
    machine.run(INSTALL)
    wire = show.send_with_ola("e131")

    def on_the_pin():
        return [decode(sent.levels(18), sent.symbol_seconds, "sk6812") for sent in pi.transfers()[-1:]]

    show.eventually(lambda: on_the_pin() == [wire], "the frame on the pin")
    daemon, launcher, child = machine.pids()
    assert capabilities(daemon) == NET_BIND_SERVICE
    for pid in (launcher, child):
        assert capabilities(pid) == NET_BIND_SERVICE | SYS_RAWIO | DAC_OVERRIDE
    assert set(re.findall(r"pid=(\d+)", output("ss", "-tuanp"))) == {str(daemon)}
    machine.run("systemctl stop pixeld")
    assert on_the_pin() == [bytes(len(wire))]
    passed(
        "with the ws281x drop-in a fake Pi's pin carries the show, and no thread of the daemon has raw access"
    )

    machine.add_to_unit()
    machine.config.write_text(show.CONFIG)
    machine.run(INSTALL)
    assert machine.unit("AmbientCapabilities") == "cap_net_bind_service"
    passed("the drop-in goes when no chain needs it")


def uninstall(machine):
    def left():
        return set(machine.run("find /etc /opt /usr /var/lib -name '*pixeld*' -prune").split())

    machine.run(f"rm /{DROP_INS}/test.conf; /opt/pixeld/uninstall.sh")
    assert not machine.pids()
    assert left() == {"/etc/pixeld", "/var/lib/pixeld"}
    assert machine.config.read_text() == show.CONFIG
    machine.run("/src/deploy/uninstall.sh --purge")
    assert not left()
    machine.run("getent passwd pixeld", status=2)
    passed("the uninstall leaves only the config and the token, and --purge nothing")


def main():
    with scratch() as folder:
        prepare(root := folder / "machine")
        with namespace(LAN), booted(root) as machine:
            passed(f"Debian {SUITE} has booted: {machine.run('systemctl --version').splitlines()[0]}")
            for step in (first_install, sandbox, reload, save, restarts, upgrade):
                step(machine)
        with namespace(), booted(root) as machine:
            for step in (boot_without_network, ws281x, uninstall):
                step(machine)


if __name__ == "__main__":
    main()
