"""Controls, edits, undo and reload."""

import pytest

from tests.support.boards import Tree
from tests.web.yard import LEDS, YARD


async def test_controls_change_only_what_is_given(web):
    pattern = {"kind": "red", "chain": "lawn", "segment": 1, "brightness": 1}
    await web.owner.patch("/api/controls", json={"pattern": pattern})
    await web.until("/api/picture", lambda answer: answer.content == bytes(18) + b"\xff\0\0" * 2 + bytes(3))
    answer = await web.owner.patch("/api/controls", json={"blackout": True})
    assert answer.json() == {"brightness": 1, "blackout": True, "pattern": pattern}
    await web.until("/api/picture", lambda answer: answer.content == bytes(3 * LEDS))
    assert (await web.owner.patch("/api/controls", json={"pattern": None})).json()["pattern"] is None


async def test_bad_controls_are_named_and_change_nothing(web):
    for body, key in [
        ('{"brightness": 2}', "brightness"),
        ('{"brightness": NaN}', "brightness"),
        ('{"brightness": null}', "brightness"),
        ('{"blackout": "yes"}', "blackout"),
        ('{"blackout": true, "pattern": {"kind": "plaid"}}', "pattern.kind"),
        ('{"pattern": {"kind": "red", "chain": "moat"}}', "pattern.chain"),
        ('{"pattern": {"kind": "red", "chain": "roof", "segment": 1}}', "pattern.segment"),
        ('{"volume": 1}', "volume"),
        ('{"\\ud800": 1}', ""),
        ("[" * 100_000, ""),
        ("", ""),
    ]:
        answer = await web.owner.patch("/api/controls", content=body)
        assert (answer.status_code, answer.json()["errors"][0]["key"]) == (422, key)
    controls = (await web.guest.get("/api/status")).json()["controls"]
    assert controls == {"brightness": 1, "blackout": False, "pattern": None}


async def test_an_edit_is_run_and_saved_with_its_comments_and_can_be_undone(web):
    answer = await web.edit(lambda config: config["chains"][0].update(pixels=5, gamma=1))  # a browser's 1.0
    assert web.file.read_text() == YARD.replace("pixels = 2 ", "pixels = 5 ")
    status = (await web.guest.get("/api/status")).json()
    assert (status["chains"][0]["pixels"], status["revision"]) == (5, answer.json()["revision"])
    assert len((await web.guest.get("/api/picture")).content) == 3 * (LEDS + 3)

    assert (await web.owner.post("/api/config/undo")).json()["can_undo"] is False
    assert web.file.read_text() == YARD
    assert (await web.guest.get("/api/layout")).json()["chains"][0]["leds"] == 2
    assert (await web.owner.post("/api/config/undo")).status_code == 409


async def test_a_refused_edit_lists_every_mistake_by_its_place(web):
    def spoil(config):
        config["chains"][0]["pixels"] = -1
        config["chains"][1]["segments"][0]["color_order"] = "RGX"

    answer = await web.edit(spoil)
    assert answer.status_code == 422
    places = [error["place"] for error in answer.json()["errors"]]
    assert places == [["chains", 0, "pixels"], ["chains", 1, "segments", 0, "color_order"]]
    assert web.file.read_text() == YARD


async def test_data_that_no_config_could_hold_is_refused_politely(web):
    deep = 1
    for _ in range(90):
        deep = {"a": [deep]}
    for value in ([None], [[1, {"a": None}]], 10**400, {"": {"\0": "\x7f"}}, deep, [{"name": 1}, 2]):
        for key in ("supplies", "name", "input"):
            answer = await web.edit(lambda config: config.update({key: value}))  # noqa: B023
            assert answer.status_code == 422, (key, value)
    assert web.file.read_text() == YARD


async def test_a_revision_holds_while_the_text_does(web):
    read = (await web.guest.get("/api/config")).json()
    await web.edit(lambda config: config.update(name="other"))
    await web.owner.post("/api/config/undo")
    answer = await web.owner.put("/api/config", json={key: read[key] for key in ("config", "revision")})
    assert answer.status_code == 200


async def test_an_edit_of_an_old_revision_is_refused(web):
    stale = (await web.guest.get("/api/config")).json()
    await web.edit(lambda config: config.update(name="first"))
    answer = await web.owner.put("/api/config", json={key: stale[key] for key in ("config", "revision")})
    assert (answer.status_code, web.daemon.layout.config.name) == (409, "first")


async def test_an_edit_by_hand_is_not_overwritten_but_can_be_reloaded(web):
    web.file.write_text(YARD.replace('"yard"', '"by hand"'))
    assert "Reload" in (await web.edit(lambda config: config.update(name="web"))).text
    assert (await web.owner.post("/api/config/reload")).json()["config"]["name"] == "by hand"
    web.file.write_text("name = ")
    assert (await web.owner.post("/api/config/reload")).status_code == 422


async def test_the_upload_window_opens_and_closes(web):
    assert (await web.guest.get("/api/uploads")).json()["open"] is False
    assert (await web.owner.post("/api/uploads")).json()["open"] is True
    assert (await web.owner.delete("/api/uploads")).json()["open"] is False


def output(index, **table):
    return lambda chains: chains[index].update(output=table)


def swap_outputs(chains):
    chains[0]["output"], chains[2]["output"] = chains[2]["output"], chains[0]["output"]


def move_map(chains):
    panel, star = chains[1]["segments"]
    panel["ledmap"] = star.pop("ledmap")


PATH_TRICKS = {
    "a new trace": output(2, driver="virtual", trace="other.jsonl"),
    "another trace": output(0, driver="virtual", trace="pixeld.toml"),
    "no trace": output(0, driver="virtual"),
    "a device": output(2, driver="spi", device="pixeld.toml"),
    "spi's default device": output(2, driver=" SPI"),
    "pio's default device": output(2, driver="pio"),
    "swapped outputs": swap_outputs,
    "a copy": lambda chains: chains.append(chains[0] | {"name": "copy"}),
    "a copy of the same name": lambda chains: chains.append(chains[0]),
    "a copy with a map": lambda chains: chains.append(chains[1] | {"name": "copy"}),
    "a removed chain": lambda chains: chains.pop(0),
    "another map": lambda chains: chains[1]["segments"][1].update(ledmap="other.json"),
    "a moved map": move_map,
    "a map beside a mistake": lambda chains: chains[2].update(pixels=-1, segments=[7, {"ledmap": "x"}]),
    "a map in a renamed chain": lambda chains: chains[2].update(name="new", segments=[{"ledmap": "x"}]),
}


async def test_no_request_touches_a_path(web, monkeypatch):
    monkeypatch.setattr(web.daemon.store, "check", lambda _: pytest.fail("checking opens the named files"))
    for name, trick in PATH_TRICKS.items():
        answer = await web.edit(lambda config: trick(config["chains"]))  # noqa: B023
        assert answer.status_code == 403, name
    assert web.file.read_text() == YARD


@pytest.mark.parametrize(("board", "gpio"), [("pi4", 10), ("pi5", 18)], ids=["spi", "pio"])
async def test_the_auto_driver_cannot_be_steered_to_a_device(web, tmp_path, board, gpio):
    with Tree(tmp_path / "board", board).attached():
        answer = await web.edit(lambda config: output(2, driver="auto", gpio=gpio)(config["chains"]))
    assert answer.status_code == 403


async def test_chains_with_paths_can_be_renamed_and_moved(web):
    def rearrange(config):
        roof, lawn, _ = config["chains"]
        roof["name"], lawn["segments"] = "gutter", [{"pixels": 3}, *lawn["segments"][::-1]]
        config["chains"] = [lawn, roof]

    assert (await web.edit(rearrange)).status_code == 200
    assert (await web.owner.post("/api/config/undo")).status_code == 200
    assert web.file.read_text() == YARD


async def test_undo_does_not_bring_back_a_path_that_the_owner_changed(web):
    web.file.write_text(by_hand := YARD.replace("trace.jsonl", "other.jsonl"))
    await web.owner.post("/api/config/reload")
    assert (await web.owner.post("/api/config/undo")).status_code == 403
    assert web.file.read_text() == by_hand
