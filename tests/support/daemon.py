"""The real daemon as a child process. Use it inside the `lan` or `loopback` fixture."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from itertools import count

from tests.support.packets import PORTS, frame

PIXELD = [sys.executable, "-m", "pixeld"]
PATIENCE = 30


def wait_for(condition, what="the condition", timeout=PATIENCE):
    """Returns the first true value of `condition()`. `what` may be a function that describes the failure."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what() if callable(what) else what}"
        time.sleep(0.02)
    return value


def pixeld(*arguments, **options):
    """Run a pixeld command to its end."""
    command = [*PIXELD, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False, **options)


def strip_config(pixels=1024, *, bind="127.0.0.1", settings="", chain="", web=False):
    """One virtual chain, traced to trace.jsonl. `settings` go in [input], and `chain` in the chain."""
    return f"""\
name = "test"

[input]
bind = "{bind}"
{settings}

[web]
enabled = {str(web).lower()}
mdns = false

[[chains]]
name = "strip"
pixels = {pixels}
output = {{ driver = "virtual", trace = "trace.jsonl" }}
{chain}
"""


class Daemon:
    """`with Daemon(tmp_path, config_text) as daemon:` runs until the block ends."""

    def __init__(self, folder, config, *, env=None, command=PIXELD):
        self.folder = folder
        self.config = folder / "pixeld.toml"
        self.config.write_text(config)
        self.env = os.environ | {"XDG_STATE_HOME": str(folder / "state")} | (env or {})
        self._command = command
        self._numbers = count()

    def __enter__(self):
        with (self.folder / "log").open("w") as log:
            self.process = subprocess.Popen([*self._command, "run", self.config], stderr=log, env=self.env)
        try:
            wait_for(
                lambda: "ready" in self.log or self.process.poll() is not None, lambda: f"ready: {self.log}"
            )
            assert self.process.poll() is None, self.log
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        """Returns the exit status."""
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def reload(self, config):
        """Rewrite the config, and wait until the daemon has taken or refused it."""
        before = self.log.count("reloaded")
        self.config.write_text(config)
        self.process.send_signal(signal.SIGHUP)
        self.wait(lambda: self.log.count("reloaded") > before, "the reload")

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def wait(self, condition, what="the condition"):
        return wait_for(condition, lambda: f"{what}\n{self.log}")

    def trace(self, name="trace.jsonl"):
        """Each frame sent so far, as (time, wire bytes)."""
        path = self.folder / name
        lines = path.read_text().split("\n")[:-1] if path.exists() else []
        return [(entry["t"], bytes.fromhex(entry["hex"])) for entry in map(json.loads, lines)]

    def wire(self, name="trace.jsonl"):
        """The last frame sent."""
        trace = self.trace(name)
        return trace[-1][1] if trace else None

    def send(self, protocol, packets, *, to="127.0.0.1", source=None):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            if source:
                sock.bind((source, 0))
            for packet in packets:
                sock.sendto(packet, (to, PORTS[protocol]))

    def show(self, protocol, data, *, to="127.0.0.1", source=None, **options):
        """Send one frame; see `packets.frame`."""
        self.send(protocol, frame(protocol, data, next(self._numbers), **options), to=to, source=source)

    def status(self, port=8080):
        """Needs the web page to be on."""

        def fetch():
            try:
                with urllib.request.urlopen(
                    f"http://127.0.0.1:{port}/api/status", timeout=PATIENCE
                ) as answer:
                    return json.load(answer)
            except OSError:
                return None

        return self.wait(fetch, "the web page")
