"""Debian root file systems for the system checks, made with debootstrap and kept between runs.

They live in $PIXELD_TREES, by default /var/cache/pixeld-tests, which may be deleted at any time.
Packages come from $DEBIAN_MIRROR or the host's own mirror, and from $PIP_INDEX_URL or pip's default.
"""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

REPO = Path(__file__).parents[2]
CACHE = Path(os.environ.get("PIXELD_TREES", "/var/cache/pixeld-tests"))
SUITE = os.environ.get("SUITE", "trixie")
NATIVE = subprocess.getoutput("dpkg --print-architecture")  # noqa: S605
CERTIFICATES = "/etc/ssl/certs/ca-certificates.crt"
PIP_SETTINGS = {"PIP_CERT": CERTIFICATES} | {
    name: os.environ[name]
    for name in ("PIP_INDEX_URL", "PIP_EXTRA_INDEX_URL", "PIP_DEFAULT_TIMEOUT", "http_proxy", "https_proxy")
    if name in os.environ
}
_EMULATORS = {"amd64": "qemu-x86_64", "arm64": "qemu-aarch64", "armhf": "qemu-arm"}
_MOUNTS = """
mount --bind "$0" "$0"
mount -t proc proc "$0/proc"
mount -t sysfs -o ro sysfs "$0/sys"
mount -t tmpfs tmpfs "$0/dev/shm"
mount -t devpts -o ptmxmode=666 devpts "$0/dev/pts"
exec chroot "$0" "$@"
"""


def run(*command, **options):
    return subprocess.run([str(word) for word in command], check=True, **options)


def output(*command, **options):
    return run(*command, stdout=subprocess.PIPE, text=True, **options).stdout.strip()


def passed(what):
    print(f"ok  {what}", flush=True)


def base(arch=NATIVE):
    """The least that is Debian, like its slim image, but trusting the host's certificates."""
    _emulate(arch)

    def make(tree):
        targets = ("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
        mirror = os.environ.get("DEBIAN_MIRROR") or output(*targets).split()[0]
        options = (f"--arch={arch}", "--variant=minbase", "--include=ca-certificates")
        run("debootstrap", *options, SUITE, tree, mirror)
        for certificate in Path("/usr/local/share/ca-certificates").glob("*.crt"):
            shutil.copy(certificate, tree / "usr/local/share/ca-certificates")
        chroot(tree, "update-ca-certificates")
        chroot(tree, "apt-get", "clean")
        (tree / "usr/sbin/policy-rc.d").write_text("#!/bin/sh\nexit 101\n")  # no package starts its service
        (tree / "usr/sbin/policy-rc.d").chmod(0o755)

    return _cached(f"{SUITE}-{arch}", make)


def with_packages(name, packages, arch=NATIVE):
    """A copy of the base, to which a check may add what it wants to keep."""
    origin = base(arch)
    tree = _cached(f"{SUITE}-{arch}-{name}", lambda tree: run("cp", "-aT", origin, tree))
    record, wanted = tree / "packages", " ".join(packages)
    if not record.exists() or record.read_text() != wanted:
        chroot(tree, "apt-get", "update", "-qq")
        chroot(tree, "apt-get", "install", "-yqq", "--no-install-recommends", *packages)
        record.write_text(wanted)
    return tree


def chroot(tree, *command, before=()):
    """Run a command in a tree, with the host's network unless `before` takes that away."""
    shutil.copy("/etc/resolv.conf", tree / "etc")
    settings = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "HOME": "/root", "LANG": "C.UTF-8"}
    settings |= PIP_SETTINGS | {"DEBIAN_FRONTEND": "noninteractive"}
    run(*before, "unshare", "--mount", "sh", "-ec", _MOUNTS, tree, *command, env=settings)


@contextmanager
def scratch():
    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="scratch-", dir=CACHE) as folder:
        yield Path(folder)


def copy_project(target):
    """What a clone would hold if everything were committed."""
    shutil.rmtree(target, ignore_errors=True)
    for name in output("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=REPO).split("\0"):
        if (REPO / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(REPO / name, target / name)


def _cached(name, make):
    if not (CACHE / name).exists():
        with scratch() as folder:
            make(folder / "tree")
            (folder / "tree").rename(CACHE / name)
    return CACHE / name


def _emulate(arch):
    """Have the kernel run another architecture's programs through qemu, if it does not yet."""
    formats, name = Path("/proc/sys/fs/binfmt_misc"), _EMULATORS[arch]
    if arch != NATIVE and not (formats / name).exists():
        if not (formats / "register").exists():
            run("mount", "-t", "binfmt_misc", "binfmt_misc", formats)
        (formats / "register").write_bytes(Path(f"/usr/lib/binfmt.d/{name}.conf").read_bytes().strip())
