"""The real OLA, QLC+ and tshark."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.discovery.replies import listing
from tests.support.daemon import strip_config, wait_for
from tests.support.needs import need_programs
from tests.support.packets import art_poll, grb

NOBODY = 65534
CONFIG = strip_config(680, bind="0.0.0.0", settings="artnet.first_universe = 0x122")
WORKSPACE = """\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE Workspace>
<Workspace><Engine><InputOutputMap>
<Universe Name="U" ID="0"><Output Plugin="ArtNet" Line="1"/></Universe>
</InputOutputMap></Engine></Workspace>
"""


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def test_ola_sends_to_the_universes_that_its_poll_finds(node, tmp_path):
    need_programs("olad")
    daemon = node(CONFIG)
    data = bytes(i % 251 for i in range(4 * 510))
    (tmp_path / "data").write_bytes(data)
    command = [sys.executable, Path(__file__).parents[1] / "bin/ola-send", "--data", tmp_path / "data"]
    command += f"--protocol artnet --first-universe {0x122} --to discovered --seconds 40".split()
    with running(command):
        daemon.wait(lambda: daemon.wire() == grb(data), "OLA's data")


def test_qlcplus_takes_the_reply_as_a_node(node, tmp_path):
    need_programs("qlcplus")
    node(CONFIG)
    log = tmp_path / "qlcplus.log"
    with tempfile.TemporaryDirectory() as home, log.open("w") as out:
        Path(home, "show.qxw").write_text(WORKSPACE)
        shutil.chown(home, NOBODY, NOBODY)  # QLC+ probes USB and serial devices, so it runs as nobody
        env = {"PATH": os.environ["PATH"], "HOME": home, "QT_QPA_PLATFORM": "offscreen"}
        options = {"user": NOBODY, "group": NOBODY, "extra_groups": [], "stdout": out, "stderr": out}
        command = ["qlcplus", "--nowm", "--nogui", "--debug", "0", "--open", f"{home}/show.qxw"]
        with running(command, env=env | {"XDG_RUNTIME_DIR": home}, cwd=home, **options):
            assert wait_for(lambda: b'longName:  "test (pixeld)"' in log.read_bytes(), log.read_text)


@pytest.mark.parametrize(("count", "each"), [(4, 1), (256, 4)])
def test_tshark_dissects_the_replies_without_complaint(node, udp, tmp_path, count, each):
    need_programs("tshark", "text2pcap")
    node(listing(0x120, count))
    console = udp()
    console.sendto(art_poll(), ("192.0.2.2", 6454))
    dump = "".join(f"0000 {console.recv(1500).hex(' ')}\n" for _ in range(4))
    capture = tmp_path / "replies.pcap"
    subprocess.run(["text2pcap", "-q", "-u", "6454,6454", "-", capture], input=dump, text=True, check=True)
    fields = ("ip_address", "short_name", "num_ports", "bind_index", "swout_1_universe")
    command = ["tshark", "-r", capture, "-T", "fields", "-e", "_ws.expert", "-e", "_ws.malformed"]
    command += ["-e", "artnet.excess_bytes", *(f"-eartnet.poll_reply.{field}" for field in fields)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [line.split("\t") for line in lines] == [
        ["", "", "", "192.0.2.2", "test", str(each), f"{i + 1:#04x}", str(0x120 + i * each)] for i in range(4)
    ]
