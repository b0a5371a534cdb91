"""What the loader says about a config that is wrong."""

import pytest

from pixeld_config import ConfigError, load_config, parse_config
from pixeld_outputs.devices import check_devices

VIRTUAL = 'output = { driver = "virtual" }\n'
HEAD = '[[chains]]\nname = "roof"\n'
ROOF = f"{HEAD}pixels = 10\n{VIRTUAL}"


def said(text):
    with pytest.raises(ConfigError) as caught:
        parse_config(text, check_devices)
    return str(caught.value).splitlines()


def wired(*outputs, pixels=10):
    return "".join(f"[[chains]]\npixels = {pixels}\noutput = {{ {output} }}\n" for output in outputs)


def test_every_mistake_is_told_at_once_in_file_order_with_its_place_fix_and_line(tmp_path):
    path = tmp_path / "show.toml"
    path.write_text("""\
# [[chains]] in a comment is not a chain
[[chains]]
name = "roof"
chip = "ws2812"
pixels = 100
colour_order = "RGB"
white_point = [
  1, 2, 3,
]
output = { driver = "ws281x", gpio = 18 }

[[chains]]
name = "arches"
output = { driver = "ws281x", gpio = 18 }
[[chains.segments]]
pixels = 5
[[chains.segments]]
name = "left"
pixels = 50
zigzag = 64

[input]
e131.port = 0
""")
    with pytest.raises(ConfigError) as caught:
        load_config(path, check_devices)
    assert str(caught.value).replace(f"{path}: ", "").splitlines() == [
        "chains[0].chip (roof): unknown chip 'ws2812'. Did you mean 'ws2812b'? (line 4)",
        "chains[0] (roof): unknown key 'colour_order'. Did you mean 'color_order'? (line 6)",
        *(
            f"chains[0].white_point[{n - 1}] (roof): {n} will not do. "
            "Use at most 1, which is full: 50% is 0.5. (line 7)"
            for n in (2, 3)
        ),
        (
            "chains[1].output (arches): GPIO 18 is already used by chain 'roof'. "
            "Give each chain its own. (line 14)"
        ),
        (
            "chains[1].segments[1].zigzag (arches/left): 64 is more than the segment's 50 pixels. "
            "Use at most 50, or remove 'zigzag'. (line 20)"
        ),
        "input.e131.port: 0 will not do. Use 1 or more. (line 23)",
    ]


def test_a_text_that_is_not_in_the_file_is_given_no_lines(tmp_path):
    path = tmp_path / "show.toml"
    path.write_text(ROOF)
    with pytest.raises(ConfigError) as caught:
        parse_config(ROOF + "gamma = 0", path=path)
    assert [mistake.line for mistake in caught.value.mistakes] == [None]


@pytest.mark.parametrize(
    ("lines", "fix"),
    [
        ("gama = 2", "Did you mean 'gamma'?"),
        ("Gamma = 2", "Did you mean 'gamma'?"),
        ('color-order = "RGB"', "Did you mean 'color_order'?"),
        ("leds = 5", "Did you mean 'pixels'?"),
        ("universe = 2", "start = { universe = 2, channel = 1 }"),
        ("gpio = 18", "It belongs in output = { ... }."),
        ("pin = 18", "'gpio' belongs in output = { ... }."),
        ("reverse = true", "It belongs under [[chains.segments]]."),
        ("amps = 3", "It belongs under [[supplies]]."),
        ("version = 1", "It belongs at the top of the file"),
        ("[input]\nfirst_universe = 3", "under [input.e131] or under [input.artnet]"),
        ('[input]\nprotocol = "e131"', "all listen at once"),
        ('protocol = "e131"', "Use one of: name,"),
        ('[[supplies]]\nname = "psu"\namps = 5\nvolts = 12', "needs only 'amps'"),
        ("[master]\nreset = 80", "Use one of: brightness, dimmer."),
        ("volts = 12", "It belongs under [chips.NAME]."),
        ("zigzag = 5", "It belongs under [[chains.segments]]."),
        (
            f"[[chains]]\n{VIRTUAL}segments = [{{ matrix = {{ width = 2, height = 2, zigzag = true }} }}]",
            "Did you mean 'serpentine'?",
        ),
        ("[input.sacn]", "Did you mean 'e131'?"),
        ("[[segments]]", "[[chains.segments]]"),
        ("[master]\nxyz = 1", "Use one of: brightness, dimmer."),
        ('[chips.mine]\nlike = "sk6812"\nrest = 80', "Did you mean 'reset'?"),
        (wired('driver = "spi", gpio = 10'), "This driver does not take it. Use one of: driver, device, hz."),
    ],
)
def test_an_unknown_key_gets_a_suggestion(lines, fix):
    (line,) = said(ROOF + lines)
    assert "unknown key" in line
    assert fix in line


@pytest.mark.parametrize(
    ("lines", "place", "words"),
    [
        ("brightness = 50", "chains[0].brightness (roof)", "50% is 0.5"),
        ('brightness = "50%"', "chains[0].brightness (roof)", "no quotes or unit"),
        ("gamma = nan", "chains[0].gamma (roof)", "Use a number"),
        ("port = 1.0", "chains[0].port (roof)", "a whole number"),
        ("port = true", "chains[0].port (roof)", "true will not do"),
        ('start = "1/1"', "chains[0].start (roof)", "start = { universe = 2, channel = 1 }"),
        ('idle = "black"', "chains[0].idle (roof)", 'idle = { mode = "black" }'),
        ("white_point = [1, 1]", "chains[0].white_point (roof)", "three numbers"),
        ("white_point = [1, 1, 1, 1]", "chains[0].white_point (roof)", "three numbers"),
        ('color_order = "GBB"', "chains[0].color_order (roof)", "once each"),
        ('chip = "SK6812RGBW"', "chains[0].chip (roof)", "Did you mean 'sk6812-rgbw'?"),
        ("[chains.segments]", "chains[0].segments (roof)", "Head each one with [[chains.segments]]"),
        ('supply = "psu"\n[[supplies]]\nname = "PSU"\namps = 5', "chains[0].supply (roof)", "mean 'PSU'?"),
        ('[[supplies]]\nname = "psu"', "supplies[0] (psu)", "amps = 10"),
        (ROOF, "chains[1].name (roof)", "chains[0] already has name 'roof'"),
        (wired('driver = "ws2811"'), "chains[1].output.driver", "Did you mean 'ws281x'?"),
        (wired("gpio = 18"), "chains[1].output", "'driver' is missing"),
        ("[[input]]\nmerge = 'ltp'", "input", "Head it with [input]"),
        ('[input]\nmerge = "highest"', "input.merge", "'htp', 'ltp' or 'first'"),
        ('[input]\nbind = "localhost"', "input.bind", "not an IPv4 address"),
        ('[input]\nallow = "10.0.0.1"', "input.allow", "a list"),
        ('[input]\nallow = ["10.0.0.*"]', "input.allow[0]", "192.168.1.0/24"),
        ("[input]\ne131 = false", "input.e131", "e131.enabled = false"),
        ("[input]\nddp.port = 6454", "input.ddp.port", "input.artnet already has port 6454"),
        ("[input]\ne131.universes = [0]", "input.e131.universes[0]", "Use 1 to 63999"),
        ("[input]\nartnet.universes = [3, 3]", "input.artnet.universes[1]", "listed twice"),
        ("[input]\ne131.universes = [1, { universe = 2, start = 9 }]", "input.e131.universes", "511 or more"),
        ("[master]\ndimmer = { universe = 1, channel = 512 }", "master.dimmer", "channels_per_universe"),
        ("start = { universe = 1 }\n[input]\ne131.first_universe = 5", "chains[0].start (roof)", "not part"),
    ],
)
def test_a_bad_value_is_told_once_with_its_place_and_fix(lines, place, words):
    (line,) = said(ROOF + lines)
    assert line.startswith(f"{place}: ")
    assert words in line


def test_an_empty_file_and_an_empty_chain_are_told_what_to_add():
    assert said("") == ["'chains' is missing. Add a [[chains]] table with 'pixels' and 'output'."]
    output, pixels = said(HEAD)
    assert 'output = { driver = "auto", gpio = 18 }' in output
    assert "pixels = 50" in pixels


@pytest.mark.parametrize(
    ("first", "second", "clash"),
    [
        ('driver = "ws281x", gpio = 18', 'driver = "auto"', "GPIO 18"),
        ('driver = "ws281x", gpio = 18', 'driver = "ws281x", gpio = 12', "PWM0"),
        ('driver = "dpi", gpio = 4', 'driver = "dpi", gpio = 4', "GPIO 4"),
        ('driver = "spi"', 'driver = "spi", device = "/dev/spidev0.1"', "the SPI bus"),
        ('driver = "pio"', 'driver = "pio"', "/dev/leds0"),
        ('driver = "virtual", trace = "t"', 'driver = "virtual", trace = "./t"', "/t"),
    ],
)
def test_an_output_used_twice_names_the_other_chain(first, second, clash):
    line = said(wired(first, second))[0]
    assert line.startswith("chains[1].output: ")
    assert clash in line
    assert "already used by chain 'chain 1'" in line


@pytest.mark.parametrize(
    ("driver", "gpio", "fix"),
    [("ws281x", 4, "18 or 12"), ("ws281x", 10, "spi"), ("dpi", 3, "4 to 27"), ("auto", 40, "on the header")],
)
def test_a_pin_that_the_driver_cannot_use_is_refused(driver, gpio, fix):
    line = said(wired(f'driver = "{driver}", gpio = {gpio}'))[0]
    assert line.startswith(f"chains[0].output.gpio: the {driver} driver cannot use GPIO {gpio}.")
    assert fix in line


@pytest.mark.parametrize("driver", ["ws281x", "spi"])
def test_a_chain_too_long_for_its_device_is_told_the_length_that_fits(driver):
    (line,) = said(wired(f'driver = "{driver}"', pixels=9000))
    most = int(line.partition("at most ")[2].split()[0])
    assert parse_config(wired(f'driver = "{driver}"', pixels=most), check_devices).chains[0].leds == most
    assert said(wired(f'driver = "{driver}"', pixels=most + 100))[0].startswith("chains[0].output: ")


@pytest.mark.parametrize(
    "text",
    [
        wired('driver = "ws281x", gpio = "13"', 'driver = "ws281x"'),
        wired('driver = "ws281x"', 'driver = "ws281x", pin = 13'),
        f"{HEAD}{VIRTUAL}pixel = 5",
        f'{HEAD}{VIRTUAL}pixels = "5"',
        ROOF + 'idle = { mode = "off", after = 3 }',
        ROOF + 'chip = 6812\ncolor_order = "GRBW"',
        f'{HEAD}{VIRTUAL}chip = "rgbw"\nsegments = [{{ pixels = 1, color_order = "GRBW" }}]',
        ROOF + 'supply = "psu"\n[[supplies]]\nname = "psu"\namps = "5 A"',
        ROOF + 'chip = "mine"\n[chips.mine]\nlike = "nothing"',
        ROOF + "start = { universe = 1, channel = 512 }\n[input]\nchannels_per_universe = 513",
    ],
)
def test_one_slip_brings_no_false_complaints_after_it(text):
    assert len(said(text)) == 1


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("chip = sk6812", '"quotes"'),
        ("chip = \u201csk6812\u201d", "curly quotes"),
        ("gamma\xa0= 2", "Retype its spaces"),
        ("dither = True", "true or false"),
        ("dither = yes", "true or false"),
        ("gamma = 2,2", "plain number"),
        ("brightness = .5", "plain number"),
        ("brightness = 50%", "plain number"),
        ("start = 001", "plain number"),
        ("gamma: 2", "in place of the colon"),
        ("idle.color = #ff8000", "colour goes in quotes"),
        ("pixels = 20", "Keep only one"),
        ("[chains]", "[[double brackets]]"),
        ("// the roof", "comment with #"),
        ('ledmap = "C:\\maps\\a.json"', "single quotes"),
        ('idle = { mode = "black",', "on one line"),
        ('idle = { mode = "black", }', "Remove the comma"),
        ('{"channelOutputs": []}', "pixeld import"),
        ("```", "Remove the ```"),
    ],
)
def test_text_that_is_not_toml_is_quoted_with_its_line_and_a_fix_that_fits(line, fix):
    (message,) = said(f"{ROOF}{line}\n[web]\n")
    assert message.startswith("line 5 is not valid TOML")
    assert f"`{line}`" in message
    assert fix in message


def test_a_list_that_is_never_closed_is_not_blamed_on_the_last_line():
    assert said(ROOF + "white_point = [1,\n1, 1\n") == [
        "this is not valid TOML: it ends too soon. Close each quote and [list]."
    ]


def test_text_from_the_file_cannot_forge_a_line_or_steer_the_terminal():
    lines = said(f'[[chains]]\nname = "a\\nb\\u001b[2J"\n"x\\ry" = 1\npixels = 1\n{VIRTUAL}')
    assert len(lines) == 2
    assert all(line.isprintable() for line in lines)
