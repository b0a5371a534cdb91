import pytest

from pixeld_config import parse_config
from tests.importers.files import imported, refused


@pytest.mark.parametrize(
    "text",
    [
        '{"n": "star", "width": 2, "height": 2, "map": [2, -1, 0, 1]}',
        '\ufeff{"width": 2.0, "map": [2.0, -1.0, 0.0, 1.0]}',
        '{"width": 2, "map": [\r\n2, -1,\r\n0, 1,\r\n],}',
    ],
)
def test_a_ledmap_becomes_a_segment(tmp_path, text):
    (tmp_path / "ledmap1.json").write_text(text)
    (segment,) = parse_config(imported(tmp_path / "ledmap1.json").text).chains[0].segments
    assert (segment.index_map, segment.pixels, segment.columns) == ((2, -1, 0, 1), 3, 2)


@pytest.mark.parametrize(
    ("leds", "words"),
    [
        ("[0, 1.5]", "entry 1 of its 'map' is 1.5"),
        ("[0, 1, null]", "entry 2 of its 'map' is null"),
        ("[[0, 1]]", "entry 0"),
        ("[]", "empty"),
        ("[-1]", "names no LED"),
        ("[99999999999]", "65536"),
    ],
)
def test_a_map_that_makes_no_sense_is_refused(tmp_path, leds, words):
    (tmp_path / "ledmap.json").write_text(f'{{"map": {leds}}}')
    assert words in refused(tmp_path)
