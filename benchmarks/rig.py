"""What the benchmarks share: the load, the daemon under test, and the meters."""

import atexit
import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from tests.support.daemon import PIXELD, Daemon
from tests.support.processes import status

HERE = Path(__file__).parent
RUNS = 5
PYTHON = [sys.executable]
_CORES = sorted(os.sched_getaffinity(0))
# Where CPU is compared, the sender has one core and the receiver another.
SENDER_CORE, RECEIVER_CORE = (["taskset", "-c", str(core)] for core in (_CORES[0], _CORES[-1]))
_scratch = tempfile.TemporaryDirectory(prefix="pixeld-bench")
atexit.register(_scratch.cleanup)


def repeat(measure, *arguments, **options):
    """Take a measure that gives a dict several times over, and give a list for each key."""
    runs = [measure(*arguments, **options) for _ in range(RUNS)]
    return {key: [run[key] for run in runs] for key in runs[0]}


def folder():
    return Path(tempfile.mkdtemp(dir=_scratch.name))


@cache
def built(source):
    program = folder() / Path(source).stem
    subprocess.run(["cc", "-O2", "-o", program, HERE / source], check=True)
    return program


def load(universes, fps, seconds, *, gap_us=0, pinned=False):
    """Send E1.31 to 127.0.0.1. Every channel of frame k holds k mod 256. Gives load.c's report."""
    arguments = [built("load.c"), "e131", *map(str, (universes, fps, seconds, 0, gap_us))]
    return json.loads(subprocess.check_output(SENDER_CORE * pinned + arguments))


def config(chains, *, bind="127.0.0.1", web=True):
    """Chains are TOML inline tables. The page and mDNS are on, as they are for users."""
    return f'input.bind = "{bind}"\nweb.enabled = {str(web).lower()}\nchains = [\n{",".join(chains)}\n]\n'


def chain(pixels, output='driver = "virtual"'):
    return f"{{ pixels = {pixels}, output = {{ {output} }} }}"


TRACED = 'driver = "virtual", trace = "trace.jsonl"'


@contextmanager
def daemon(text, *, pinned=False, command=PIXELD, env=None, place=None):
    """A daemon that has finished starting, its page included."""
    with Daemon(place or folder(), text, command=RECEIVER_CORE * pinned + command, env=env) as running:
        running.status()
        yield running


@contextmanager
def peer(*command, env=None):
    """Run a program that prints a line when it is ready. Gives the process and that line."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env) as process:
        try:
            line = process.stdout.readline()
            assert line, f"{command} did not start"
            yield process, line
        finally:
            process.terminate()


def cpu_seconds(pid, thread=None):
    """User and system time, of a whole process or of its threads of one name."""
    tasks = Path(f"/proc/{pid}/task").iterdir()
    chosen = (task for task in tasks if thread in (None, (task / "comm").read_text().strip()))
    return sum(int((task / "schedstat").read_text().split()[0]) for task in chosen) / 1e9


def stolen_seconds():
    """How long a virtual machine's host has kept it waiting."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def memory_mib(pid):
    return int(status(pid)["VmRSS"].split()[0]) / 1024


def kernel_drops(port=5568):
    sockets = (line.split() for line in Path("/proc/thread-self/net/udp").read_text().splitlines()[1:])
    return sum(int(fields[-1]) for fields in sockets if fields[1].endswith(f":{port:04X}"))


def changes(frames):
    """Of (time, bytes) for each frame sent, those that differ from the one before."""
    return [frame for frame, before in zip(frames[1:], frames, strict=False) if frame[1] != before[1]]


def torn(frames):
    """The load's frames are of one level throughout."""
    return sum(len(set(data)) > 1 for _, data in frames)


def rate(frames):
    return (len(frames) - 1) / (frames[-1][0] - frames[0][0])
