"""Configs as people save them, and what they work out to."""

import codecs
import datetime as dt
import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pixeld_config import ConfigError, Layout, load_config, parse_config
from pixeld_config.editing import rewrite
from pixeld_config.models.schema import tables
from pixeld_config.toml.syntax import parse_toml
from pixeld_outputs.devices import check_devices

EXAMPLES = sorted((Path(__file__).parents[2] / "config/examples").glob("*.toml"))
TEXT = '# Café\nname = "Façade"\n\n[[chains]]\npixels = 5\noutput = { driver = "virtual", trace = "t" }\n'


def chain(**keys):
    return {"output": {"driver": "virtual"}} | keys


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_any_usual_encoding_and_line_end_reads_the_same(tmp_path, mark, encoding, ending):
    path = tmp_path / "show.toml"
    path.write_bytes(mark + TEXT.replace("\n", ending).encode(encoding))
    layout = load_config(path)
    assert (layout.config.name, layout.chains[0].leds) == ("Façade", 5)
    assert layout.chains[0].settings.output.trace == tmp_path / "t"
    path.write_bytes(mark + (TEXT + "gamma = 0").replace("\n", ending).encode(encoding))
    with pytest.raises(ConfigError, match=r"\(line 7\)"):
        load_config(path)


def test_letter_case_and_stray_spaces_do_not_matter_in_words_that_are_ours():
    loud = {"chip": " SK6812-RGBW", "color_order": "wrgb ", "white": "Add", "idle": {"mode": "FADE"}}
    layout = parse_config(
        {"input": {"merge": "LTP"}, "chains": [loud | {"pixels": 1, "output": {"driver": "WS281x"}}]}
    )
    got = layout.chains[0].settings
    assert (got.chip, got.color_order, got.white, got.idle.mode) == ("sk6812-rgbw", "WRGB", "add", "fade")
    assert (got.output.driver, layout.config.input.merge) == ("ws281x", "ltp")


@pytest.mark.parametrize("name", ["left\xa0arch", "\U0001f469\u200d\U0001f52c", "屋根\u3000左", 'a "b" <c>'])
def test_a_name_may_be_whatever_a_phone_types(name):
    assert parse_config({"chains": [chain(name=name, pixels=1)]}).chains[0].name == name


@pytest.mark.parametrize("name", ["", " ", "a\nb", "a\u2028b", "\x1b[2J", "a\u202eb"])
def test_a_name_must_be_one_visible_line(name):
    with pytest.raises(ConfigError, match="one line of visible text"):
        parse_config({"chains": [chain(name=name, pixels=1)]})


@pytest.mark.parametrize("name", ["missing.toml", "."])
def test_a_file_that_cannot_be_read_is_named(tmp_path, name):
    with pytest.raises(ConfigError, match=f"{tmp_path / name}: cannot read it"):
        load_config(tmp_path / name)


def test_each_chain_and_segment_follows_the_one_before_unless_it_has_a_start():
    parts = [{"pixels": 4, "group": 2, "nulls_before": 9}, {"pixels": 1, "start": 100}, {"pixels": 2}]
    chains = [chain(pixels=10), chain(segments=parts), chain(pixels=1, chip="sk6812-rgbw")]
    chains += [
        chain(pixels=1, start={"universe": 3, "channel": 13}),
        chain(pixels=1, start={"artnet_universe": 3}),
    ]
    layout = parse_config({"chains": chains})
    ends = [(part.channels[0], part.channels[-1]) for one in layout.chains for part in one.segments]
    assert ends == [(1, 30), (31, 36), (100, 102), (103, 108), (109, 112), (1033, 1035), (1531, 1533)]
    assert list(layout.universes["e131"]) == [1, 3, 4]
    assert list(layout.universes["artnet"]) == [0, 2, 3]


def test_listed_universes_may_have_any_order_size_and_start():
    listed = [9, {"universe": 2, "count": 2, "channels": 30}, {"universe": 7, "start": 1000}]
    layout = parse_config({"input": {"e131": {"universes": listed}}, "chains": [chain(pixels=1)]})
    assert layout.universes["e131"] == {
        9: range(1, 511),
        2: range(511, 541),
        3: range(541, 571),
        7: range(1000, 1510),
    }


KEYS = st.sampled_from(sorted({key for _, model in tables() for key in model.model_fields} | {"like"}))
ODD = ["", "\0", "<table>", "[key]", "virtual", "spi", "dpi", "ws281x", "apa102", "GRBW", "fade", "house"]
ODD += [-1, 0, 1, 2, 18, 513, 65_536, 1_048_576, 2**63, 0.5, math.nan, math.inf, True, dt.date.min]
VALUES = st.recursive(
    st.sampled_from(ODD) | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(KEYS | st.text(max_size=3), inner, max_size=3)
    ),
    max_leaves=6,
)


def holders(value):
    if isinstance(value, dict | list) and value:
        yield value
        for inner in value.values() if isinstance(value, dict) else value:
            yield from holders(inner)


def layout_or_refusal(path):
    try:
        assert isinstance(load_config(path, check_devices), Layout)
    except ConfigError as error:
        mistakes = error.mistakes
    else:
        return
    assert mistakes
    assert all(
        mistake.message and mistake.fix and len(str(mistake).splitlines()) == 1 for mistake in mistakes
    )


@settings(max_examples=200)
@given(st.sampled_from(EXAMPLES), st.data())
def test_any_data_in_any_place_gives_a_layout_or_a_refusal(tmp_path_factory, example, source):
    data = parse_toml(example.read_text())
    for _ in range(source.draw(st.integers(1, 4))):
        places = list(holders(data))
        holder = places[source.draw(st.integers(0, len(places) - 1))]
        if isinstance(holder, list):
            holder[source.draw(st.integers(0, len(holder) - 1))] = source.draw(VALUES)
        else:
            holder[source.draw(st.sampled_from(list(holder)) | KEYS)] = source.draw(VALUES)
    path = tmp_path_factory.getbasetemp() / "random.toml"
    path.write_text(rewrite("", data))
    layout_or_refusal(path)


@settings(max_examples=300)
@given(st.sampled_from(EXAMPLES), st.integers(0, 1500), st.integers(0, 30), st.binary(max_size=4))
def test_any_damage_to_a_file_gives_a_layout_or_a_refusal(tmp_path_factory, example, at, lost, junk):
    path, whole = tmp_path_factory.getbasetemp() / "damaged.toml", example.read_bytes()
    at %= len(whole)
    path.write_bytes(whole[:at] + junk + whole[at + lost :])
    layout_or_refusal(path)
