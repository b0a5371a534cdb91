"""What an installed pixeld must do, however it was installed. Use it inside a network namespace."""

import json
import os
import urllib.request
from contextlib import suppress

from tests.support.daemon import wait_for
from tests.support.network import LAN_ADDRESS
from tests.support.packets import grb
from tests.system.trees import REPO, run, scratch

PATIENCE = 180
PIXELS = 680  # four universes, the most that OLA sends by Art-Net
CONFIG = f"""\
name = "porch"

[web]
port = 80

[[chains]]
pixels = {PIXELS}
output = {{ driver = "virtual", trace = "trace.jsonl" }}
"""


def eventually(condition, what):
    return wait_for(condition, what, PATIENCE)


def get(path, host=LAN_ADDRESS):
    def attempt():
        with suppress(OSError), urllib.request.urlopen(f"http://{host}{path}", timeout=PATIENCE) as answer:
            return answer.read()

    return eventually(attempt, f"http://{host}{path}")


def status(host=LAN_ADDRESS):
    return json.loads(get("/api/status", host))


def check_page(project, host=LAN_ADDRESS):
    """The page and each of its files arrive as they are in the project."""
    static = project / "server/pixeld/web/static"
    assert get("/", host) == (static / "index.html").read_bytes()
    for file in set(static.iterdir()) - {static / "index.html"}:
        assert get(f"/static/{file.name}", host) == file.read_bytes(), file.name


def send_with_ola(protocol):
    """Multicast E1.31 or broadcast Art-Net. Gives the bytes that should reach the wire."""
    data = os.urandom(3 * PIXELS)
    with scratch() as folder:
        (folder / "data").write_bytes(data)
        options = ("--protocol", protocol, "--first-universe", int(protocol == "e131"), "--seconds", 5)
        run(REPO / "tests/bin/ola-send", *options, "--data", folder / "data")
    return grb(data)


def traced(folder):
    lines = (folder / "trace.jsonl").read_text().split("\n")[:-1]
    return [bytes.fromhex(json.loads(line)["hex"]) for line in lines]


def check_show(folder, protocol):
    """`folder` is where the daemon keeps CONFIG."""
    wire = send_with_ola(protocol)
    eventually(lambda: wire in traced(folder), f"OLA's {protocol} on the wire")


def rename(name, token):
    """Change the config as the page does."""
    body = json.dumps({"config": json.loads(get("/api/config"))["config"] | {"name": name}}).encode()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    request = urllib.request.Request(f"http://{LAN_ADDRESS}/api/config", body, headers, method="PUT")
    urllib.request.urlopen(request, timeout=PATIENCE).close()  # noqa: S310
