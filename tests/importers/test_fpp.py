import pytest

from tests.importers.files import imported, inputs, refused, string, strings, write

ARCH = {"colorOrder": "GRB", "nullNodes": 1, "endNulls": 2, "reverse": 1, "groupCount": 2, "zigZag": 10}
STRINGS = strings(
    [string("", 0, 0, colorOrder="stale")],
    [string("arch", 3090, 50, brightness=30, gamma="2.2", **ARCH), string("star", 3060, 10)],
    [string("tree", 4000, 20, colorOrder="WRGB")],
)
INPUTS = inputs(
    {"active": 1, "type": 1, "id": 7, "universeCount": 2, "channelCount": 510, "startChannel": 3061},
    {"active": 1, "type": 3, "id": 0, "channelCount": 100, "startChannel": 4081},
)
PLACES = [(2, 31, 50), (2, 1, 10), (3, 941, 20)]


@pytest.mark.parametrize("given", ["", "config", "config/co-pixelStrings.json", "config/ci-universes.json"])
def test_either_file_or_their_folder_gives_the_strings_in_wire_order_and_the_universes(tmp_path, given):
    (tmp_path / "config").mkdir()
    write(tmp_path / "config/co-pixelStrings.json", STRINGS)
    write(tmp_path / "config/ci-universes.json", INPUTS)
    result = imported(tmp_path / given)
    assert (result.places, result.warnings) == (PLACES, "")
    assert result.segments["arch"] == {
        "name": "arch",
        "port": 2,
        "start": 31,
        "pixels": 50,
        "color_order": "GRB",
        "group": 2,
        "zigzag": 10,
        "nulls_before": 1,
        "nulls_after": 2,
        "reverse": True,
        "brightness": 0.3,
        "gamma": 2.2,
    }
    assert result.segments["tree"]["color_order"] == "WRGB"
    assert result.data["input"] == {
        "e131": {"universes": [{"universe": 7, "count": 2, "channels": 510, "start": 1}]},
        "artnet": {"universes": [{"universe": 0, "count": 1, "channels": 100, "start": 1021}]},
        "ddp": {"first_channel": 3061, "also_from_one": True},
    }


def test_the_files_that_are_not_carried_over_are_named(tmp_path):
    write(tmp_path / "co-bbbStrings.json", STRINGS)
    write(tmp_path / "co-other.json", {"channelOutputs": [{"type": "Renard", "enabled": 1}]})
    write(tmp_path / "co-pwm.json", {"channelOutputs": [{"type": "PCA9685", "enabled": 0}]})
    write(tmp_path / "outputprocessors.json", {"outputProcessors": [{"type": "Remap", "active": 1}]})
    (tmp_path / "channeloutputs.json").touch()
    missing, serial, remap = imported(tmp_path).warnings.splitlines()
    assert "no ci-universes.json" in missing
    assert "co-other.json: its 'Renard'" in serial
    assert "outputprocessors.json: its 'Remap'" in remap


@pytest.mark.parametrize("key", ["pixel_strings", "bbb_strings"])
@pytest.mark.parametrize(
    "wrapped", [INPUTS, {"dmx_inputs": [inputs()], "universe_inputs": [INPUTS]}], ids=["old", "new"]
)
def test_a_backup_gives_the_same_and_none_of_its_secrets(tmp_path, key, wrapped):
    outputs = {
        "pixel_strings": [None],
        "universes": [{"channelOutputs": [{"type": "universes", "enabled": 1, "universes": []}]}],
        "led_panels": [{"channelOutputs": [{"type": "LEDPanelMatrix", "enabled": 1}]}],
        "other": False,
    }
    backup = {"channelOutputs": outputs | {key: [STRINGS]}, "channelInputs": wrapped, "PSK": "secret"}
    result = imported(write(tmp_path / "FPP_all-backup.json", backup))
    assert result.places == PLACES
    assert result.data["input"]["e131"]["universes"][0]["universe"] == 7
    (warning,) = result.warnings.splitlines()
    assert "LEDPanelMatrix" in warning
    assert "secret" not in result.text


def test_smart_receivers_unknown_chips_and_idle_inputs_are_named(tmp_path):
    document = strings([string("near", 0, 5)], enabled=0)
    document["channelOutputs"][0]["outputs"][0] |= {
        "protocol": "tm1814",
        "virtualStringsB": [string("far", 15, 5)],
    }
    write(
        tmp_path / "ci-universes.json", inputs({"active": 0, "id": 4, "channelCount": 510, "startChannel": 1})
    )
    result = imported(write(tmp_path / "co-pixelStrings.json", document))
    assert result.places == [(1, 1, 5), (1, 16, 5)]
    for words in ("turned off", "(far): smart receivers", "no chip 'tm1814'", "input 4"):
        assert words in result.warnings


def test_a_name_stays_one_line_of_text(tmp_path):
    document = strings([string('a\xa0b"\n[web]\x1b', 0, 5)])
    assert list(imported(write(tmp_path / "any.json", document)).segments) == [r'a b"\n[web]\x1b']


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (strings([string("a", -1, 5)]), "outputs[0].virtualStrings[0].startChannel"),
        (strings([string("a", 0, "many")]), "pixelCount"),
        (strings([string("a", 0, 2**30)]), "65536"),
        (strings([string("", 0, 0)]), "no RGB or RGBW pixels"),
        (strings(*[[string("a", 0, 1)]] * 129), "129 ports"),
        ({"channelOutputs": []}, "no pixel ports"),
        ({"channelOutputs": {}}, "no pixel ports"),
        (INPUTS, "Put co-pixelStrings.json beside it"),
        ({"hw": {}}, "no kind of file that can be imported"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(tmp_path, document, words):
    assert words in refused(write(tmp_path / "any.json", document))


@pytest.mark.parametrize(
    ("text", "words"),
    [(" \n", "it is empty"), ("PK\3\4", "neither XML nor valid JSON"), ("[" * 100_000, "nor valid JSON")],
    ids=["empty", "zip", "deep"],
)
def test_what_is_no_json_is_refused(tmp_path, text, words):
    (tmp_path / "any").write_text(text)
    assert words in refused(tmp_path / "any")


def test_a_wrong_path_is_refused(tmp_path):
    assert "holds nothing that can be imported" in refused(tmp_path)
    assert "cannot read it" in refused(tmp_path / "gone")
