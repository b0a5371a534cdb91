"""Each limit in docs/config.md can be reached, and one more is refused in a line or two."""

import pytest

from pixeld_config import ConfigError, load_config, parse_config

STRIP = '[[chains]]\npixels = 1\noutput = { driver = "virtual" }\n'


def config(*chains, **top):
    return {
        "chains": [{"output": {"driver": "virtual"}} | chain for chain in chains or [{"pixels": 1}]],
        **top,
    }


def one_universe_each(channels):
    chain = {"chip": "sk6812-rgbw", "pixels": 1024}
    return config(chain, input={"channels_per_universe": 1}, master={"dimmer": channels})


LIMITS = {
    "chains": (128, lambda n: config(*[{"pixels": 1}] * n)),
    "supplies": (128, lambda n: config(supplies=[{"name": str(i), "amps": 1} for i in range(n)])),
    "pixels on a chain": (65_536, lambda n: config({"pixels": n})),
    "LEDs on a chain": (65_536, lambda n: config({"segments": [{"pixels": n - 9, "nulls_after": 9}]})),
    "LEDs": (262_144, lambda n: config(*[{"pixels": 60_000}] * 4, {"pixels": n - 240_000})),
    "segments on a chain": (4096, lambda n: config({"segments": [{"pixels": 1}] * n})),
    "segments": (4096, lambda n: config({"segments": [{"pixels": 1}] * (n - 1)}, {"pixels": 1})),
    "channels": (1_048_576, lambda n: config({"pixels": 1, "start": n - 2})),
    "universes in use": (4096, one_universe_each),
    "universes listed": (4096, lambda n: config(input={"e131": {"universes": small_universes(n)}})),
    "map entries": (65_536, lambda n: config({"segments": [{"map": [0] * n}]})),
    "name": (128, lambda n: config(name="x" * n)),
}


def small_universes(count):
    return [{"universe": 1, "count": count - 1, "channels": 3}, 9000]


@pytest.mark.parametrize(("limit", "build"), LIMITS.values(), ids=LIMITS)
def test_a_limit_can_be_reached_but_not_passed(limit, build):
    assert parse_config(build(limit)).chains
    with pytest.raises(ConfigError) as caught:
        parse_config(build(limit + 1))
    (line,) = str(caught.value).splitlines()
    assert str(limit) in line
    assert len(line) < 200


def test_a_file_may_have_2_mib(tmp_path):
    path = tmp_path / "show.toml"
    path.write_text(STRIP.ljust(2 * 2**20, "#"))
    assert load_config(path).chains
    path.write_text(STRIP.ljust(2 * 2**20 + 1, "#"))
    with pytest.raises(ConfigError, match="larger than 2 MiB"):
        load_config(path)


def test_an_endless_file_is_not_read_to_its_end():
    with pytest.raises(ConfigError, match="larger than 2 MiB"):
        load_config("/dev/zero")


def test_short_maps_on_long_segments_are_refused_before_they_fill_the_memory():
    built = []

    def count(layout):
        built.extend(len(segment.index_map or ()) for segment in layout.chains[0].segments)
        return []

    with pytest.raises(ConfigError, match="more than 1048576 entries"):
        parse_config(config({"segments": [{"start": 1, "pixels": 65_536, "map": [0]}] * 100}), count)
    assert sum(built) == 1_048_576 + 65_536


@pytest.mark.parametrize(
    "data",
    [
        config({"segments": [{"map": ["x"] * 20_000}]}),
        config({"segments": [{"pixels": 1, "zigzag": 2}] * 500}),
        config() | {f"key{n}": 1 for n in range(20_000)},
    ],
)
def test_a_flood_of_mistakes_is_cut_at_100(data):
    with pytest.raises(ConfigError) as caught:
        parse_config(data)
    assert str(caught.value).splitlines()[100:] == ["there are more than 100 mistakes. Correct these first."]


@pytest.mark.parametrize(
    "line",
    [
        "gamma = " + "[" * 5000 + "]" * 5000,
        "gamma = " + "[" * 200 + "]" * 200,
        "gamma" + ".a" * 2000 + " = 1",
        "start = " + "9" * 5000,
        f'chip = "{"x" * 50_000}"',
        f'color_order = "{"x" * 50_000}"',
        "x" * 50_000 + " = 1",
    ],
    ids=lambda line: line[:12],
)
def test_a_value_too_deep_or_too_long_gets_a_short_refusal(line):
    with pytest.raises(ConfigError) as caught:
        parse_config(STRIP + line)
    assert len(str(caught.value)) < 400


@pytest.mark.parametrize(
    "data", [config(*[{"segments": [{}] * 4000}] * 128), config(input={"allow": [""] * 600_000})]
)
def test_far_too_much_is_refused_whole_and_not_entry_by_entry(data):
    with pytest.raises(ConfigError) as caught:
        parse_config(data)
    assert len(caught.value.mistakes) == 1
