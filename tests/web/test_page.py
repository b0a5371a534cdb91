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


def set_up(page, daemon, config):
    daemon.reload(config)
    page.goto(daemon.link)
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    page.get_by_role("link", name="Setup").click()


def field(page, key):
    return page.locator(f'[name="{key}"]')


def apply(page, outcome="Applied."):
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#outcome")).to_contain_text(outcome)


def test_a_new_chain_asks_for_its_pin_and_a_renamed_supply_keeps_its_chains(page, daemon):
    supplies = "".join(f'[[supplies]]\nname = "{name}"\namps = 5\n' for name in ("a", "b"))
    config = YARD.replace("gamma = 1.0", 'supply = "a"').replace('"star"', '"star"\nsupply = "b"')
    set_up(page, daemon, f'{config}[[chains]]\npixels = 1\nsupply = "b"\noutput.driver = "auto"\n{supplies}')
    page.get_by_role("button", name="Add chain").click()
    expect(field(page, "chains[4].output.gpio")).to_be_focused()
    field(page, "chains[4].start").fill("2/1")
    for fold in ("chains[1]", "chains[1].segments[0]", "supplies[1]"):
        page.locator(f'[data-key="{fold}"] > summary').click()
    field(page, "chains[1].segments[0].matrix.width").fill("")
    apply(page, "Correct 3 mistakes")
    expect(field(page, "chains[4].start")).to_have_accessible_description(re.compile("or 2:1 for"))
    expect(page.locator("#fields")).to_contain_text("? \u00d7 2")
    expect(page.locator('[data-key="chains[1].output.driver"]')).to_contain_text("No pin is driven")

    field(page, "chains[1].segments[0].matrix.width").fill("2")
    field(page, "chains[4].start").fill("2:1")
    field(page, "chains[4].output.gpio").fill("13")
    for name in ("", "a", "a2"):  # by way of the other supply's name
        field(page, "supplies[1].name").fill(name)
    expect(field(page, "chains[4].supply").locator("option")).to_have_text(["none", "a", "a2"])
    apply(page)
    roof, lawn, _, last, added = tomllib.loads(daemon.config.read_text())["chains"]
    assert [table["supply"] for table in (roof, lawn["segments"][1], last)] == ["a", "a2", "a2"]
    assert added["output"] == {"driver": "auto", "gpio": 13}


def test_an_edit_outlasts_a_restart_and_a_file_edited_by_hand_can_be_reloaded(page, daemon):
    set_up(page, daemon, config := YARD.replace('"yard"', '"garden"'))
    field(page, "name").fill("drive")
    daemon.stop()
    with Daemon(daemon.folder, config, env=daemon.env):
        apply(page)
        daemon.config.write_text(YARD)
        field(page, "name").fill("gate")
        apply(page, "Reload it first")
        assert fits(page)
        page.on("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Reload file").click()
        expect(field(page, "name")).to_have_value("yard")


def test_a_control_stays_in_place_and_its_card_can_stop_it(page, daemon):
    page.goto(daemon.link)
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    expect(page.locator(".problem")).to_be_visible()
    page.locator("#testing summary").click()
    white = page.get_by_role("button", name="White")
    before = white.bounding_box()["y"]
    white.click()
    expect(page.get_by_role("button", name="Stop the pattern")).to_be_attached()
    assert white.bounding_box()["y"] == pytest.approx(before, abs=1)

    page.get_by_role("slider").press("Home")
    page.locator("#blackout").click()
    for name in ("Stop the blackout", "Stop the pattern", "Stop dimming"):
        page.get_by_role("button", name=name).click()
    daemon.wait(lambda: daemon.status()["controls"] == {"brightness": 1, "blackout": False, "pattern": None})
