"""Build the Dockerfile and run compose.yaml: `python -m tests.system.docker [amd64|arm64|armhf ...]`.

buildah builds on a base made with debootstrap, and docker-compose runs the image on podman, in a network
namespace that leads nowhere. Another architecture than the host's runs under qemu-user.
"""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from tests.support import processes
from tests.support.network import LAN, namespace
from tests.system import show
from tests.system.trees import (
    CACHE,
    NATIVE,
    PIP_SETTINGS,
    SUITE,
    base,
    copy_project,
    output,
    passed,
    run,
    scratch,
)

PLATFORMS = {"amd64": "linux/amd64", "arm64": "linux/arm64", "armhf": "linux/arm/v7"}
SETTINGS = {
    "CONTAINERS_STORAGE_CONF": (
        f'[storage]\ndriver="overlay"\ngraphroot="{CACHE}/images"\nrunroot="/run/pixeld-tests"'
    ),
    # podman's own limits are higher than some hosts allow.
    "CONTAINERS_CONF": '[containers]\ndefault_ulimits=["nofile=1024:1024", "nproc=4096:4096"]',
}


def base_image(arch):
    tree, name = base(arch), f"localhost/debian-{arch}:{SUITE}"
    if name not in output("buildah", "images", "--format", "{{.Name}}:{{.Tag}}").split():
        container = output("buildah", "from", "--platform", PLATFORMS[arch], "scratch")
        output("buildah", "add", "--quiet", container, tree, "/")
        output("buildah", "commit", "--quiet", "--rm", container, name)
    return name


def build(project, arch):
    arguments = [f"--build-arg={name}={value}" for name, value in PIP_SETTINGS.items()]
    options = (
        "--layers",
        "--pull-never",
        "--format=docker",
        "--isolation=chroot",
        "--platform",
        PLATFORMS[arch],
    )
    arguments.append(f"--build-arg=BASE={base_image(arch)}")
    run("buildah", "build", *options, *arguments, "--tag", "localhost/pixeld", project)


@contextmanager
def composed(project):
    """Docker's own compose, with podman for its engine."""
    socket = project.with_suffix(".socket")
    compose = ("docker-compose", "--host", f"unix://{socket}", "--file", project / "compose.yaml")
    with (
        namespace(LAN),
        subprocess.Popen(["podman", "system", "service", "-t0", f"unix://{socket}"]) as engine,
    ):
        try:
            show.eventually(socket.exists, "podman")
            run(*compose, "up", "--detach", "--no-build")
            yield output(*compose, "ps", "--quiet")
        finally:
            try:
                run(*compose, "logs")
                run(*compose, "down", "--volumes")
            finally:
                engine.terminate()


def check(project, container):
    def inspect():
        return json.loads(output("podman", "inspect", container))[0]

    show.check_page(project)
    run("podman", "healthcheck", "run", container)
    passed("it writes a first config, serves the page on port 80 and is healthy")

    assert not output("podman", "exec", container, "find", "/usr/bin", "-name", "*cc", "-o", "-name", "*gcc*")
    init = inspect()["State"]["Pid"]
    assert int(processes.status(init)["CapBnd"], 16) == 1 << 10
    passed("it has no compiler, and no capability but NET_BIND_SERVICE")

    folder = next(
        Path(mount["Source"]) for mount in inspect()["Mounts"] if mount["Destination"] == "/etc/pixeld"
    )
    run(
        "podman",
        "exec",
        "-i",
        container,
        "sh",
        "-c",
        "cat >/etc/pixeld/pixeld.toml",
        input=show.CONFIG.encode(),
    )
    run("podman", "exec", container, "sh", "-c", "kill -HUP 1")
    show.eventually(lambda: show.status()["name"] == "porch", "the new config")
    for protocol in ("e131", "artnet"):  # Art-Net last, as its sender lingers for 10 s
        show.check_show(folder, protocol)
    passed("after a reload, OLA's broadcast Art-Net and multicast E1.31 reach the wire")

    link = output("podman", "exec", container, "pixeld", "token")
    show.rename("garden", link.rpartition("=")[2])
    output("podman", "stop", "--time=10", container)  # as Docker allows
    assert inspect()["State"]["ExitCode"] == 0, inspect()
    assert not any(show.traced(folder)[-1])
    passed("a stop blanks the chain and exits 0")

    output("podman", "start", container)
    assert show.status()["name"] == "garden"
    assert output("podman", "exec", container, "pixeld", "token") == link
    passed("a config saved by the page, and the token, outlive a restart")


def main():
    with scratch() as folder:
        for name, text in SETTINGS.items():
            (folder / name).write_text(text)
            os.environ[name] = str(folder / name)
        for arch in sys.argv[1:] or [NATIVE]:
            copy_project(project := folder / arch)
            build(project, arch)
            passed(f"the image for {PLATFORMS[arch]} is built")
            with composed(project) as container:
                check(project, container)


if __name__ == "__main__":
    main()
