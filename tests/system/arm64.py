"""Run the test suite on arm64 under qemu-user: `python -m tests.system.arm64 [PYTEST ARGUMENTS]`.

The first run makes the tree and its environment. Later ones copy only the project.
"""

import sys
import tomllib

from tests.system.trees import REPO, chroot, copy_project, with_packages

PACKAGES = ("python3-venv", "python3-dev", "gcc", "libc6-dev", "libdrm-dev", "git", "iproute2")
# A Pi 4's core. qemu's own choice signs every return address, which it emulates slowly.
ENV = ("env", "--chdir=/src", "QEMU_CPU=cortex-a72")


def main():
    tree = with_packages("tests", PACKAGES, "arm64")
    copy_project(tree / "src")
    project = repr(tomllib.loads((REPO / "pyproject.toml").read_text())["project"])
    installed = tree / "venv/installed"
    if not installed.exists() or installed.read_text() != project:
        chroot(tree, *ENV, "python3", "-m", "venv", "/venv")
        chroot(tree, *ENV, "/venv/bin/pip", "install", "--quiet", "--no-compile", "--editable", "/src[dev]")
        installed.write_text(project)
    pytest = (*ENV, "/venv/bin/pytest", *sys.argv[1:])
    chroot(tree, *pytest, before=[REPO / "tests/bin/isolated"])


if __name__ == "__main__":
    main()
