import pytest

from pixeld_config import ConfigError
from tests.render.rig import layout_of


def refusal(*chains, **top):
    with pytest.raises(ConfigError) as caught:
        layout_of(*chains, **top)
    (mistake,) = caught.value.mistakes
    return mistake


@pytest.mark.parametrize(
    ("segment", "key", "message", "fix"),
    [
        ({"pixels": 50, "zigzag": 64}, ".zigzag", "64 is more than the segment's 50", "at most 50"),
        ({"pixels": 2, "group": 3}, ".group", "3 is more than", "at most 2"),
        ({"pixels": 3, "map": [0, 3]}, ".map", "entry 1 names LED 3", "0 to 2"),
        ({"pixels": 4, "group": 2, "map": [2]}, ".map", "names LED 2", "0 to 1"),
        ({"map": [-1, -1]}, ".map", "names no LED", "from 0"),
        ({"map": []}, ".map", "[]", "list"),
        ({"pixels": 1, "start": 1_048_577}, ".start", "1048577", "at most 1048576"),
        ({"pixels": 1, "start": 1_048_575}, ".start", "ends at channel 1048577", "Lower 'start'"),
        ({"pixels": 1, "start": 0}, ".start", "0", "1 or more"),
        ({"pixels": 1, "start": {"universe": 63_999}}, ".start", "past channel", "first_universe"),
        ({"pixels": 1, "start": {"universe": 1, "channel": 511}}, ".start", "no channel 511", "1 to 510"),
        ({"pixels": 1, "start": {"channel": 5}}, ".start", "one universe", "'universe'"),
        ({"pixels": 5, "matrix": {"width": 2, "height": 2}}, ".pixels", "has 4 LEDs, not 5", "Remove"),
        ({"matrix": {"width": 2, "height": 2, "corner": "top"}}, ".matrix.corner", "'top'", "top-left"),
        ({"matrix": {"width": 1, "height": 1}, "map": [0]}, "", "both 'matrix' and 'map'", "Keep one"),
        ({"reverse": True}, "", "'pixels' is missing", "pixels = 50"),
        ({"pixels": 1, "color_order": "GRBW"}, ".color_order", "has 4 colours", "'GRB'"),
        ({"pixels": 1, "brightness": 30}, ".brightness", "30", "at most 1"),
        ({"pixels": 1, "gamma": 0}, ".gamma", "0", "0.1 or more"),
        ({"pixels": 1, "supply": "psu"}, ".supply", "no supply 'psu'", "[[supplies]]"),
    ],
)
def test_a_bad_segment_is_refused_by_name_with_its_fix(segment, key, message, fix):
    mistake = refusal({"segments": [{"pixels": 1}, segment | {"name": "arch"}]})
    assert (mistake.key, mistake.label) == (f"chains[0].segments[1]{key}", "a/arch")
    assert message in mistake.message
    assert fix in mistake.fix


@pytest.mark.parametrize(
    ("chain", "key", "words"),
    [
        ({"pixels": 1, "segments": [{"pixels": 1}]}, ".pixels", "both 'pixels' and segments"),
        ({"segments": [{"pixels": 40_000}] * 2}, "", "at most 65536"),
        ({"pixels": 1, "idle": {"color": "#ff0000"}}, ".idle", 'Add mode = "fade"'),
        ({"pixels": 1, "idle": {"mode": "fade", "color": "red"}}, ".idle.color", "'#rrggbb'"),
        ({"pixels": 1, "idle": {"mode": "fade", "color": "#000000ff"}}, ".idle.color", "no white LED"),
    ],
)
def test_a_bad_chain_is_refused(chain, key, words):
    mistake = refusal(chain)
    assert mistake.key == f"chains[0]{key}"
    assert words in str(mistake)


@pytest.mark.parametrize(
    "segment", [{"map": [10**30]}, {"matrix": {"width": 65_536, "height": 65_536}, "group": 65_536}]
)
def test_an_enormous_segment_is_refused_without_being_built(segment):
    with pytest.raises(ConfigError, match="at most 65536"):
        layout_of({"segments": [segment]})


def test_a_limit_under_the_idle_draw_is_refused_nulls_included():
    chain = {"supply": "psu", "segments": [{"pixels": 90, "nulls_after": 10}]}
    mistake = refusal(chain, chain, supplies=[{"name": "psu", "amps": 0.19}])
    assert (mistake.key, mistake.label) == ("supplies[0].amps", "psu")
    assert "0.2 A when dark" in mistake.message


@pytest.mark.parametrize("text", [None, "{", "[0, 1]", '{"map": []}', '{"map": [0, 1.5]}', '{"map": [true]}'])
def test_a_bad_ledmap_is_refused_with_its_path(tmp_path, text):
    path = tmp_path / "ledmap.json"
    if text:
        path.write_text(text)
    mistake = refusal({"segments": [{"ledmap": str(path)}]})
    assert mistake.key == "chains[0].segments[0].ledmap"
    assert str(path) in mistake.message
