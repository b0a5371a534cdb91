"""The token, and the guards against other sites, rebinding and large bodies."""

import socket
import stat

import httpx

from pixeld.web.app import make_app
from pixeld.web.tokens import kept_token
from tests.web.yard import TOKEN

CHANGES = [
    ("PATCH", "/api/controls"),
    ("PUT", "/api/config"),
    ("POST", "/api/config/undo"),
    ("POST", "/api/config/reload"),
    ("POST", "/api/uploads"),
    ("DELETE", "/api/uploads"),
]
UPLOAD = "/api/channel/output/co-pixelStrings"


async def test_no_token_no_change(web):
    wrong = [b"", b"Bearer", b"Bearer \xff", f"Bearer {TOKEN[:-1]}".encode(), f"Basic {TOKEN}".encode()]
    for method, path in CHANGES:
        for offered in wrong:
            headers = {"Authorization": offered, "Cookie": f"token={TOKEN}"}
            answer = await web.guest.request(method, f"{path}?token={TOKEN}", headers=headers, json={})
            assert answer.status_code == 401
    assert (await web.guest.get("/api/session")).json() == {"signed_in": False, "bind": "127.0.0.1"}
    assert (await web.owner.get("/api/session")).json()["signed_in"] is True


async def test_a_daemon_with_no_token_takes_none(web):
    async with httpx.AsyncClient(transport=httpx.ASGITransport(make_app(web.daemon, None))) as client:
        for offered in ("Bearer ", "Bearer None"):
            answer = await client.post("http://localhost/api/uploads", headers={"Authorization": offered})
            assert answer.status_code == 401


async def test_no_answer_holds_the_token(web):
    paths = [route.path for route in make_app(web.daemon, TOKEN).app.routes]
    for path in [*paths, "/static/../tokens.py", "/static/%2e%2e/tokens.py"]:
        answer = await web.owner.get(path)
        assert TOKEN not in f"{answer.text}{answer.headers}"
        assert path in paths or answer.status_code == 404


async def test_only_its_own_names_reach_it(web):
    async def status(host):
        return (await web.guest.get("/api/status", headers={"Host": host})).status_code

    own = ["192.0.2.7", "[::1]:80", "LOCALHOST:8080", f"{socket.gethostname()}.", "pixeld-yard.local:8080"]
    foreign = ["lights.example", "127.0.0.1.example", "localhost.example", "pixeld-yard.example", "[", ""]
    assert [await status(host) for host in own + foreign] == [200] * len(own) + [403] * len(foreign)
    await web.edit(lambda config: config.update(web={"hosts": ["Lights.example"]}))
    assert await status("lights.example:8080") == 200


async def test_another_sites_page_can_only_link_to_this_one(web):
    await web.owner.post("/api/uploads")
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:3000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        for method, path in [*CHANGES, ("POST", UPLOAD), ("GET", "/api/status")]:
            answer = await web.owner.request(method, path, headers=headers, json={})
            assert (answer.status_code, "another site" in answer.text) == (403, True)
    page = await web.guest.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert page.status_code == 200
    assert "frame-ancestors 'none'" in page.headers["content-security-policy"]
    assert (await web.owner.post("/api/uploads", headers={"Origin": "http://127.0.0.1:8080"})).is_success


async def test_a_body_is_capped_whether_or_not_it_tells_its_length(web):
    async def chunks():
        for _ in range(33):
            yield bytes(65_536)

    await web.owner.post("/api/uploads")
    for method, path in [("PUT", "/api/config"), ("POST", UPLOAD)]:
        for content in (bytes(2 * 2**20 + 1), chunks()):
            assert (await web.owner.request(method, path, content=content)).status_code == 413


def test_the_token_is_made_once_and_kept_private(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", f"{tmp_path}/state:/another")
    file, token = tmp_path / "state" / "token", kept_token()
    assert (len(token), file.read_text(), stat.S_IMODE(file.stat().st_mode)) == (32, f"{token}\n", 0o600)
    file.chmod(0o644)
    assert (kept_token(), stat.S_IMODE(file.stat().st_mode)) == (token, 0o600)
    file.write_text("")
    assert kept_token() == file.read_text().strip() != token


def test_with_no_writable_disk_the_token_is_kept_in_the_runtime_folder(tmp_path, monkeypatch):
    (tmp_path / "blocked").touch()
    monkeypatch.setenv("STATE_DIRECTORY", f"{tmp_path}/blocked/state")
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(tmp_path))
    assert kept_token() == (tmp_path / "token").read_text().strip()
