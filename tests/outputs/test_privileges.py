"""The process that reads the network gives up raw memory access, and ws281x children still get it."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.daemon import wait_for
from tests.support.needs import lacking, need_programs, not_under_qemu
from tests.support.processes import has_ended, status

DAC_OVERRIDE, NET_BIND_SERVICE, NET_ADMIN, SYS_RAWIO = (1 << number for number in (1, 10, 12, 17))
FILE_ACCESS = 0b11111
SETS = ("CapEff", "CapPrm", "CapInh", "CapAmb")
# As systemd starts a user's service. The checkout and the Python may be in root's home, hence dac_override.
AMBIENT = "+sys_rawio,+dac_override,+net_bind_service"
AS_SERVICE = ["setpriv", "--reuid=65534", f"--inh-caps={AMBIENT}", f"--ambient-caps={AMBIENT}"]
WITHOUT_RAW_ACCESS = ["setpriv", "--bounding-set=-sys_rawio"]

SERVER = """
import sys
from pixeld_config.models.outputs import Ws281xOutput
from pixeld_outputs.driver import OutputError
from pixeld_outputs.privileges import drop_raw_access
from pixeld_outputs.ws281x import Ws281xDriver
from tests.support.rigs import make_wire

driver = Ws281xDriver([make_wire("sk6812", 10, Ws281xOutput())])
drop_raw_access(keep_launcher=sys.argv[1] == "True")
for _ in sys.stdin:
    driver.close()
    try:
        driver.open()
        driver.send()
        driver.send()
        print("sent", flush=True)
    except OutputError as error:
        print(error, flush=True)
"""


@pytest.fixture
def start(pi):
    """Starts a process that drops the access, and then opens the driver anew whenever it is asked."""
    need_programs("setpriv")
    if not capabilities(os.getpid())["CapEff"] & SYS_RAWIO:
        lacking("needs CAP_SYS_RAWIO")
    with ExitStack() as stack:

        def start_server(prefix=(), *, keep_launcher=True):
            server = subprocess.Popen(
                [*prefix, sys.executable, "-c", SERVER, str(keep_launcher)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                cwd=Path(__file__).parents[2],
                env=pi.environment() | {"OPENBLAS_NUM_THREADS": "1"},
            )
            return stack.enter_context(server)

        yield start_server


def reopen(server):
    print(file=server.stdin, flush=True)
    return server.stdout.readline().strip()


def capabilities(pid):
    return {name: int(value, 16) for name, value in status(pid).items() if name.startswith("Cap")}


def last_child(pi):
    return pi.transfers()[-1].pid


@not_under_qemu("has a thread of its own, which keeps its capabilities")
def test_root_keeps_its_files_and_its_ports_and_nothing_else(start):
    server = start()
    assert reopen(server) == "sent"
    kept = capabilities(os.getpid())["CapEff"] & (FILE_ACCESS | NET_BIND_SERVICE | NET_ADMIN)
    expected = {"CapEff": kept, "CapPrm": kept, "CapBnd": kept, "CapInh": 0, "CapAmb": 0}
    for thread in Path(f"/proc/{server.pid}/task").iterdir():
        assert capabilities(thread.name) == expected
    assert status(server.pid)["NoNewPrivs"] == "1"


def test_a_service_keeps_only_its_ports(start, pi):
    server = start(AS_SERVICE)
    assert reopen(server) == "sent"
    assert [capabilities(server.pid)[name] for name in SETS] == [NET_BIND_SERVICE, NET_BIND_SERVICE, 0, 0]
    assert status(server.pid)["NoNewPrivs"] == "1"
    assert capabilities(last_child(pi))["CapEff"] == SYS_RAWIO | DAC_OVERRIDE | NET_BIND_SERVICE
    launcher = status(last_child(pi))["PPid"]
    assert Path(f"/proc/{launcher}/mem").stat().st_uid == 0  # the mark of a process that is not dumpable


@pytest.mark.parametrize("prefix", [[], AS_SERVICE], ids=["root", "service"])
def test_children_start_again_and_again_with_the_access_and_all_end_with_the_daemon(start, pi, prefix):
    server, children = start(prefix), set()
    for _ in range(6):
        assert reopen(server) == "sent"
        assert capabilities(last_child(pi))["CapEff"] & SYS_RAWIO
        children.add(last_child(pi))
    assert len(children) == 6
    launcher = int(status(last_child(pi))["PPid"])
    assert launcher != server.pid
    server.kill()
    wait_for(lambda: all(map(has_ended, [launcher, *children])))


def test_a_child_of_the_launcher_that_has_stopped_is_killed(start, pi):
    server = start(AS_SERVICE)
    assert reopen(server) == "sent"
    os.kill(stopped := last_child(pi), signal.SIGSTOP)
    assert reopen(server) == "sent"
    wait_for(lambda: has_ended(stopped))


def test_the_launcher_outlives_a_stop_and_its_death_asks_for_a_restart(start, pi):
    server = start()
    assert reopen(server) == "sent"
    os.kill(launcher := int(status(last_child(pi))["PPid"]), signal.SIGTERM)
    assert reopen(server) == "sent"
    os.kill(launcher, signal.SIGKILL)
    wait_for(lambda: has_ended(launcher))
    assert "has ended. Restart pixeld" in reopen(server)


def test_a_chain_added_after_a_start_with_no_launcher_asks_for_a_restart(start):
    server = start(keep_launcher=False)
    assert "Restart pixeld" in reopen(server)
    assert not capabilities(server.pid)["CapPrm"] & SYS_RAWIO


def test_a_process_without_the_access_is_left_as_it_is(start, pi):
    server = start(WITHOUT_RAW_ACCESS, keep_launcher=False)
    assert reopen(server) == "sent"
    assert capabilities(server.pid)["CapEff"] == capabilities(os.getpid())["CapEff"] & ~SYS_RAWIO
    assert int(status(last_child(pi))["PPid"]) == server.pid
