"""The page in Chromium, against the real daemon."""

import re
import shutil
import tomllib

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.daemon import Daemon
from tests.support.needs import need_programs
from tests.web.yard import LEDS, YARD

URL = "http://127.0.0.1:8080/"
MARKUP = "<img src=x onerror=document.body.remove()>"
# Which of red, green and blue is brightest in each cell of a canvas.
HUES = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const cells = Array.from({ length: data.length / 4 }, (_, i) => [...data.slice(4 * i, 4 * i + 3)]);
  return cells.map((cell) => "RGB"[cell.indexOf(255)] ?? "-").join("");
}"""

expect.set_options(timeout=30_000)


@pytest.fixture
def daemon(loopback, tmp_path):  # noqa: ARG001
    (tmp_path / "star.json").write_text('{"map": [1, 0]}')
    with Daemon(tmp_path, YARD, env={"STATE_DIRECTORY": str(tmp_path)}) as running:
        running.link = f"{URL}#token={(tmp_path / 'token').read_text().strip()}"
        yield running


@pytest.fixture
def page(daemon):  # noqa: ARG001
    """A phone's. No script may fail, and nothing may be fetched from elsewhere."""
    need_programs("chromium")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=shutil.which("chromium")) as browser,
    ):
        page, faults = browser.new_page(viewport={"width": 360, "height": 740}), []
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(URL) or faults.append(request.url))
        yield page
        assert faults == []


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_guest_sees_the_problem_the_lights_and_the_senders(page, daemon):
    page.goto(URL)
    expect(page.locator(".problem")).to_contain_text(daemon.status()["problems"][0]["fix"])

    def sending(condition):
        pixels = bytes(6) + b"\xff\0\0" + b"\0\xff\0" + b"\0\0\xff" + bytes(3 * LEDS - 15)
        daemon.wait(lambda: daemon.show("e131", pixels, name=MARKUP.encode()) or condition())

    panel = page.get_by_label("Identify panel").locator("canvas")
    panel.scroll_into_view_if_needed()
    sending(lambda: panel.evaluate(HUES) == "RGB-")  # as the sender drew it, not as the serpentine is wired
    assert panel.evaluate("canvas => [canvas.width, canvas.height]") == [2, 2]
    sending(lambda: page.locator("#health").inner_text() == "No problems")
    assert fits(page)

    page.get_by_role("link", name="Input").click()
    sending(lambda: page.locator("#senders h3").all_inner_texts() == [MARKUP])
    expect(page.locator("#levels b").nth(6)).to_have_text("255")
    assert page.locator("main img").count() == 0
    assert fits(page)

    daemon.stop()
    expect(page.locator("#health")).to_have_text("Not connected")


def test_signing_in_and_the_controls_by_keyboard(page, daemon):
    page.goto(URL)
    page.get_by_role("button", name="Blackout").press("Enter")
    for text, answer in (("a-wrong-token", "That is not this server's token."), (daemon.link, "")):
        page.get_by_label("Link or token").fill(text)
        page.keyboard.press("Enter")
        expect(page.locator("#token-error")).to_have_text(answer)
    assert daemon.status()["controls"]["blackout"] is False

    page.locator("#testing summary").press("Enter")
    page.get_by_label("Show the pattern on").select_option(label="roof")
    page.get_by_role("button", name="Red").press("Space")
    daemon.wait(lambda: daemon.wire() == b"\0\x33\0" * 2)  # GRB, at a fifth as there is no supply
    expect(page.get_by_role("article", name="roof")).to_contain_text("Test pattern")

    page.get_by_role("slider").press("Home")
    daemon.wait(lambda: daemon.wire() == bytes(6))
    page.get_by_label("Identify star").press("Enter")
    expect(page.get_by_label("Identify star")).to_have_attribute("aria-pressed", "true")
    assert daemon.status()["controls"]["pattern"].items() >= {"chain": "lawn", "segment": 1}.items()
    page.get_by_role("button", name="Back to the show").press("Enter")
    page.get_by_role("button", name="Blackout").press("Enter")
    daemon.wait(lambda: daemon.status()["controls"] == {"brightness": 0, "blackout": True, "pattern": None})


def test_a_refused_edit_an_edit_undo_and_the_upload_window(page, daemon):
    page.goto(daemon.link)
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    assert page.url == URL
    page.get_by_role("link", name="Setup").click()

    page.locator("#fields summary", has_text="roof").click()
    pixels = page.get_by_label("Pixels")
    pixels.fill("lots")
    pixels.press("Enter")
    expect(pixels).to_have_accessible_description(re.compile("'lots' will not do. Use a whole number"))
    expect(pixels).to_be_focused()
    assert daemon.config.read_text() == YARD
    assert fits(page)

    pixels.fill("5")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#outcome")).to_have_text("Applied.")
    assert daemon.config.read_text() == YARD.replace("pixels = 2 ", "pixels = 5 ")
    daemon.wait(lambda: len(daemon.wire()) == 15)
    page.get_by_role("button", name="Undo").click()
    expect(pixels).to_have_value("2")
    assert daemon.config.read_text() == YARD

    page.get_by_role("button", name="Add chain").click()
    added = page.locator('[data-key="chains[3]"]')
    added.get_by_role("button", name="Add segment").click()
    added.get_by_label("Start channel").last.fill("a1:4")
    added.get_by_label("Reverse").check()
    page.get_by_label("xLights start channel").fill("3061")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#outcome")).to_have_text("Applied.")
    saved = tomllib.loads(daemon.config.read_text())
    start = {"artnet_universe": 1, "channel": 4}
    assert saved["chains"][3]["segments"] == [{"pixels": 50, "start": start, "reverse": True}]
    assert saved["upload"] == {"first_channel": 3061}

    page.get_by_role("button", name="Allow xLights upload for ten minutes").click()
    expect(page.get_by_role("button", name="Stop allowing uploads")).to_be_visible()
