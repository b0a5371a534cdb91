"""`pixeld status`, `pixeld token` and `pixeld demo`, against the real daemon."""

import json
import re
import socket
import subprocess

import httpx
import pytest

from pixeld.cli import _client
from tests.support.cli import invoke
from tests.support.daemon import PIXELD, Daemon, strip_config


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """No test reads this machine's own config or tokens."""
    monkeypatch.setattr(_client, "SERVICE_CONFIG", tmp_path / "etc" / "pixeld.toml")
    monkeypatch.setattr(_client, "SERVICE_TOKENS", [tmp_path / "lib" / "token"])
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    for variable in ("STATE_DIRECTORY", "RUNTIME_DIRECTORY", "XDG_RUNTIME_DIR"):
        monkeypatch.delenv(variable, raising=False)


@pytest.mark.usefixtures("loopback")
def test_a_plain_run_is_found_at_once_and_stops_cleanly_with_viewers(tmp_path):
    with Daemon(tmp_path, strip_config(2, web=True)) as daemon:
        viewer = socket.create_connection(("127.0.0.1", 8080))  # straight after "ready", with no second try
        token = (tmp_path / "state" / "pixeld" / "token").read_text().strip()
        assert invoke("token").stdout == f"http://127.0.0.1:8080/#token={token}\n"

        status = json.loads(invoke("status", "--json", daemon.config).stdout)
        problem, shown = status["problems"][0], invoke("status")
        assert shown.exit_code == 0
        assert f"problem: {problem['message']}\n  fix: {problem['fix']}\n" in shown.stdout

        def sender_line():
            daemon.show("e131", bytes(6), name=b"desk\x1b[2J\nNo problems.")
            return re.search("^sender .*", invoke("status").stdout, re.MULTILINE)

        assert daemon.wait(sender_line)[0].startswith(r"sender desk\x1b[2J\nNo problems. 127.0.0.1: E1.31")

        with viewer:
            viewer.sendall(b"PUT /api/config HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n")
            viewer.sendall(f"Authorization: Bearer {token}\r\n\r\n".encode())
            invoke("status")
            assert daemon.stop() == 0
        assert token not in daemon.log
        assert "Traceback" not in daemon.log

    assert invoke("status").exit_code == 1
    assert "does not answer at 127.0.0.1:8080" in invoke("status").stderr
    assert token in invoke("token").stdout


@pytest.mark.usefixtures("lan")
def test_a_page_on_loopback_is_not_said_to_be_on_the_lan(tmp_path):
    with Daemon(tmp_path, strip_config(2, web=True)):
        for command in ("token", "status"):
            assert "http://127.0.0.1:8080/" in invoke(command).stdout


@pytest.mark.usefixtures("loopback")
def test_uploads_takes_a_config_with_no_action(tmp_path):
    with Daemon(tmp_path, strip_config(2, web=True)) as daemon:
        assert invoke("uploads", daemon.config).stdout.startswith("Uploads are closed")
    assert "'opne' is not one of" in invoke("uploads", "opne").stderr


def test_the_service_is_found_with_no_arguments_even_if_its_file_is_now_broken(lan, tmp_path):
    for folder in ("etc", "state/pixeld"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "state/pixeld/token").write_text("left-by-a-plain-run")
    config = strip_config(2, bind="0.0.0.0", web=True).replace("mdns = false", "mdns = false\nport = 80")
    with Daemon(tmp_path / "etc", config, env={"STATE_DIRECTORY": str(tmp_path / "lib")}) as daemon:
        assert invoke("token").stdout == f"http://{lan}/#token={(tmp_path / 'lib/token').read_text()}"
        daemon.reload("chains = [")
        assert "not reloaded" in invoke("status").stdout


@pytest.mark.usefixtures("loopback")
def test_the_demo_prints_a_link_that_signs_in_even_if_the_usual_port_is_taken():
    with (
        socket.create_server(("127.0.0.1", 8080)),
        subprocess.Popen([*PIXELD, "demo", "--seconds", "60"], stdout=subprocess.PIPE, text=True) as demo,
    ):
        try:
            url, token = re.search(r"(http://\S+)#token=(\w+)$", demo.stdout.readline()).groups()
            headers = {"Authorization": f"Bearer {token}"}
            assert httpx.get(f"{url}api/session", headers=headers, trust_env=False, timeout=30).json()[
                "signed_in"
            ]
            figures = demo.stdout.readline()
        finally:
            demo.terminate()
        assert (figures + demo.stdout.read()).endswith("Ctrl-C stops.\n")
        assert demo.wait() == 0
