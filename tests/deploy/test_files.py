"""What can be known about the deployment files without installing them. tests/system/ runs them."""

import re
import subprocess
from pathlib import Path

from pixeld.daemon import TICK_SECONDS
from pixeld.net.udp import RECEIVE_BUFFER
from pixeld.worker import STALL_SECONDS
from tests.support.needs import need_programs

DEPLOY = Path(__file__).parents[2] / "deploy"
UNIT = DEPLOY / "pixeld.service"


def run(*command):
    need_programs(command[0])
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


def setting(name, file=UNIT):
    return re.search(rf"^{name} *= *(.*)$", file.read_text(), re.MULTILINE)[1]


def test_the_scripts_pass_shellcheck():
    assert run("shellcheck", *DEPLOY.glob("*.sh")) == (0, "")


def test_systemd_knows_every_setting_of_the_unit_and_its_drop_in(tmp_path):
    text = UNIT.read_text().replace("/opt/pixeld/current/bin/pixeld", "/bin/true")
    (tmp_path / UNIT.name).write_text(text + (DEPLOY / "ws281x.conf").read_text())
    assert run("systemd-analyze", "verify", "--recursive-errors=no", tmp_path / UNIT.name) == (0, "")


def test_the_units_exposure_is_at_most_3():
    status, report = run("systemd-analyze", "security", "--offline=true", "--threshold=30", UNIT)
    assert status == 0, report


def test_the_units_timers_leave_the_daemon_time_to_act():
    assert int(setting("WatchdogSec")) >= 5 * TICK_SECONDS
    assert int(setting("TimeoutStopSec")) > 2 * STALL_SECONDS


def test_the_sysctl_allows_the_buffer_that_the_daemon_asks_for():
    assert int(setting("net.core.rmem_max", DEPLOY / "sysctl.conf")) >= RECEIVE_BUFFER
