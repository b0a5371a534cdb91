import codecs

import pytest

from tests.importers.files import PORCH, controller, imported, model, network, refused, show, tag
from tests.support.daemon import Daemon

# Channels 1-100 go nowhere, 101-612 to a serial port, 613-1122 to the garage, and the rest to the roof.
YARD = (
    controller("Spare", network("NULL", 100))
    + tag("testpreset", name="all")
    + controller("Relays", network("DMX", 512, 250000, "COM3"), ActiveState="Inactive")
    + controller("Garage", network("E131", 510, 8, "10.0.0.3"))
    + controller("Roof no. 2", *(network("E131", 510, universe, "10.0.0.4") for universe in (7, 8, 9)))
)
OLD_YARD = (
    network("NULL", 100, address="")
    + network("DMX", 512, 250000, "COM3")
    + network("E131", 510, 8, "10.0.0.3", Description="Garage")
    + network("E131", 510, 7, "10.0.0.4", Description="Roof no. 2", NumUniverses=2)
    + network("E131", 510, 9, "10.0.0.4", Description="Eaves &amp; ridge")
)


@pytest.mark.parametrize("networks", [YARD, OLD_YARD], ids=["new", "old"])
@pytest.mark.parametrize(
    ("spelling", "start"),
    [
        ("1130", 8),
        ("!Roof no. 2:600", 600),
        (" ! Roof no. 2 : 4 ", 4),
        ("#9:4", 1024),
        ("#10.0.0.4:8:4", 514),
        (">later one:1", 131),
        ("<later one:4", 134),
        ("@later one:4", 104),
        (">later one:-59", 71),
    ],
)
def test_every_spelling_of_a_start_channel(tmp_path, networks, spelling, start):
    models = model("prop", spelling), model("later one", "#7:101", wiring={"Port": 2})
    result = imported(show(tmp_path, *models, networks=networks), "--controller", "Roof no. 2")
    assert result.places == [(1, start, 10), (2, 101, 10)]
    assert result.data["input"]["e131"]["universes"] == [
        {"universe": 7, "count": 3, "channels": 510, "start": 1}
    ]
    assert result.warnings == ""


@pytest.mark.parametrize("spelling", ["5:4", "!Eaves & ridge:4"])
def test_an_old_file_may_name_a_line_of_its_networks(tmp_path, spelling):
    folder = show(tmp_path, model("prop", spelling), networks=OLD_YARD)
    assert imported(folder, "--controller", "10.0.0.4").places == [(1, 1024, 10)]


def test_an_old_file_has_the_port_in_an_attribute(tmp_path):
    models = model("a", 1, ControllerConnection="WS2811:13"), model("b", 31, ControllerConnection="DMX:1")
    result = imported(show(tmp_path, *models))
    assert result.places == [(13, 1, 10)]
    assert "'b': it is not on a pixel port (DMX)" in result.warnings


def test_a_ddp_controller_can_be_named_by_its_number(tmp_path):
    networks = controller("Panel", network("DDP", 900, 64002))
    assert imported(show(tmp_path, model("a", "#10.0.0.2:64002:7"), networks=networks)).places == [(1, 7, 10)]


def test_strings_may_have_their_own_starts_even_on_other_controllers(tmp_path):
    starts = {"String1": "#7:301", "String2": "!Garage:1", "String3": "1123"}
    folder = show(tmp_path, model("tree", parm1=3, Advanced=1, **starts), networks=YARD)
    assert imported(folder, "--controller", "roof NO. 2").places == [(1, 301, 10), (3, 1, 10)]
    assert list(imported(folder, "--controller", "Garage").segments) == ["tree-str-2"]


def test_thousands_of_models_may_each_follow_the_next(tmp_path):
    models = [model(f"m{n}", f">m{n + 1}:1", parm2=1) for n in range(1500)]
    result = imported(show(tmp_path, *models, model("m1500", parm2=1)))
    assert result.places == [(1, start, 1) for start in range(1, 4502, 3)]


@pytest.mark.parametrize("options", [(), ("--controller", "Shed")])
def test_the_controllers_are_listed_until_one_is_chosen(tmp_path, options):
    error = refused(show(tmp_path, model("a"), networks=YARD), *options)
    assert "--controller" in error
    assert "'Garage' (E131 10.0.0.3, 510 channels from 613)" in error
    assert "'Roof no. 2' (E131 10.0.0.4, 1530 channels from 1123)" in error


def test_chains_are_in_port_order_and_segments_in_channel_order(tmp_path):
    models = model("c", 1, wiring={"Port": 12}), model("b", 301), model("a", 1)
    result = imported(show(tmp_path, *models))
    assert result.places == [(1, 1, 10), (1, 301, 10), (12, 1, 10)]
    assert [chain["output"] for chain in result.data["chains"]] == [{"driver": "virtual"}] * 2


@pytest.mark.parametrize("case", [str, lambda key: key[0].upper() + key[1:]])
def test_what_the_controller_applies_is_carried_over(tmp_path, case):
    wiring = {"colorOrder": "GRB", "nullNodes": 1, "endNullNodes": 2, "groupCount": 2, "gamma": "2,2"}
    wiring |= {case("reverse"): 1, case("zigZag"): 4, case("brightness"): 35}
    prop = model("a", wiring=wiring, Dir="R", StartSide="T")
    assert imported(show(tmp_path, prop)).segments["a"] == {
        "name": "a",
        "port": 1,
        "start": 1,
        "pixels": 20,
        "color_order": "GRB",
        "group": 2,
        "zigzag": 4,
        "nulls_before": 1,
        "nulls_after": 2,
        "reverse": True,
        "brightness": 0.35,
        "gamma": 2.2,
    }


def test_a_model_takes_its_controllers_brightness_and_gamma(tmp_path):
    defaults = {"DefaultBrightnessUnderFullControl": 30, "DefaultGammaUnderFullControl": 1.8}
    networks = controller("Porch", network("DDP", 900), FullxLightsControl="TRUE", **defaults)
    segment = imported(show(tmp_path, model("a"), networks=networks)).segments["a"]
    assert (segment["brightness"], segment["gamma"]) == (0.3, 1.8)


@pytest.mark.parametrize(
    ("protocol", "string_type", "chip"),
    [
        ("ws2811", "RGB Nodes", "ws2811"),
        ("WS2811", "RGBW Nodes", "sk6812-rgbw"),
        ("sk6812rgbw", "RGB Nodes", "sk6812-rgbw"),
        ("apa102", "RGB Nodes", "apa102"),
    ],
)
def test_the_protocol_chooses_the_chip(tmp_path, protocol, string_type, chip):
    result = imported(show(tmp_path, model("a", wiring={"Protocol": protocol}, StringType=string_type)))
    assert (result.data["chains"][0]["chip"], result.warnings) == (chip, "")


@pytest.mark.parametrize(
    ("odd", "words", "kept"),
    [
        ({"wiring": {"Port": 0}}, "it has no port", False),
        ({"wiring": {"Protocol": "Generic Serial"}}, "not on a pixel port", False),
        ({"wiring": {"Protocol": "LED Panel Matrix"}}, "not on a pixel port", False),
        ({"Controller": "No Controller"}, "No Controller", False),
        ({"start": 30_001}, "no controller has its channel", False),
        ({"start": "@good:4"}, "shares channels with 'good' on port 1", False),
        ({"start": ">gone:1", "wiring": {"Port": 0}}, "names nothing", False),
        ({"parm2": 0}, "no nodes", False),
        ({"start": 29_998}, "runs past", True),
        ({"wiring": {"SmartRemote": 2}}, "smart receivers", True),
        ({"wiring": {"colorOrder": "GRBW"}}, "becomes 'GRB'", True),
        ({"wiring": {"zigZag": 11}}, "zig-zag", True),
        ({"wiring": {"brightness": 101}}, "brightness", True),
        ({"wiring": {"gamma": "nan"}}, "gamma", True),
    ],
)
def test_what_cannot_be_carried_over_is_named(tmp_path, odd, words, kept):
    result = imported(show(tmp_path, model("good"), model("odd", **{"start": 31} | odd)))
    (warning,) = result.warnings.splitlines()
    assert "odd" in warning
    assert words in warning
    assert list(result.segments) == (["good", "odd"] if kept else ["good"])


def test_of_two_models_with_one_name_the_later_counts(tmp_path):
    result = imported(show(tmp_path, model("a", 1), model("a", 61)))
    assert result.places == [(1, 61, 10)]
    assert "two models are called 'a'" in result.warnings


def test_a_show_without_ports_goes_on_one_chain(tmp_path):
    models = (model(name, start, ControllerConnection="") for name, start in (("b", 601), ("a", 1)))
    result = imported(show(tmp_path, *models, networks=network("NULL", 512, address="")))
    assert result.places == [(1, 1, 10), (1, 601, 10)]
    assert "no model has a port" in result.warnings


@pytest.mark.parametrize(
    ("models", "words"),
    [
        ([model("a", ">b:1"), model("b", "@a:1")], "is in a loop with"),
        ([model("a", ">a:1")], "'a': its start channel is in a loop with 'a'"),
        *(
            ([model("a", start)], f"'a': its start channel, {start!r}, names nothing")
            for start in (">gone:1", "!Gone:1", "#77:1", "#10.9.9.9:1:1")
        ),
        ([model("a", "@good:-5")], "before channel 1"),
        ([model("a", "soon")], "'soon', not a whole number"),
        ([model("a", 31, "Hologram")], "'Hologram', is not one that pixeld knows"),
        ([model("a", 31, parm1=999_999_999)], "999999999 strings"),
        ([model("a", 31, parm2=999_999_999)], "Use at most 65536"),
        ([model(f"m{n}", parm1=4000) for n in range(30)], "more than 100000 strings"),
    ],
)
def test_a_model_that_cannot_be_placed_is_an_error(tmp_path, models, words):
    assert words in refused(show(tmp_path, model("good"), *models))


def test_a_broken_model_on_another_controller_is_only_named(tmp_path):
    models = model("good", "!Garage:1"), model("bad", ">gone:1", Controller="Roof no. 2")
    assert "'bad'" in imported(show(tmp_path, *models, networks=YARD), "--controller", "Garage").warnings


BOMB = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))


@pytest.mark.parametrize("name", ["xlights_networks.xml", "xlights_rgbeffects.xml"])
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f'<!DOCTYPE x [<!ENTITY e0 "ha">{BOMB}]><x a="&e12;"/>', "declares XML entities"),
        ('<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]><x>&e;</x>', "declares XML entities"),
        pytest.param("<a>" * 500_001, "more than 500000 tags", id="flood"),
        ('<!DOCTYPE x [<!ATTLIST a b CDATA "long">]><x><a/></x>', "declares XML attributes"),
        ("<xrgb><models>", "not valid XML"),
        ("<xsequence/>", "holds <xsequence>"),
        (64 * 2**20 + 1, "larger than 64 MiB"),
        (None, "beside it"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, name, content, words):
    file = show(tmp_path, model("a")) / name
    if content is None:
        file.unlink()
    elif isinstance(content, int):
        with file.open("ab") as opened:
            opened.truncate(content)
    else:
        file.write_text(content)
    error = refused(tmp_path)
    assert name in error
    assert words in error


def test_universes_without_end_are_refused(tmp_path):
    assert "universes" in refused(show(tmp_path, networks=network("E131", 510, NumUniverses=999_999_999)))


@pytest.mark.parametrize(("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (b"", "utf-16"), (b"", "cp1252")])
def test_either_file_will_do_however_it_was_saved(tmp_path, mark, encoding):
    name = 'Entrée "1" \\'
    for file in list(show(tmp_path, model(name), networks=PORCH).iterdir()):
        file.write_bytes(mark + file.read_text().replace("\n", "\r\n").encode(encoding))
    for file in ("xlights_networks.xml", "xlights_rgbeffects.xml"):
        assert list(imported(tmp_path / file).segments) == [name]


OWN = """\
name = "pi"  # in the shed

[[supplies]]
name = "brick"
amps = 4

[[chains]]
name = "roof"  # the long run
pixels = 5
supply = "brick"
output = { driver = "ws281x", gpio = 18 }

[[chains]]
name = "door"
port = 3
pixels = 5
output = { driver = "spi" }
"""


def test_into_keeps_the_pins_the_supplies_and_the_comments(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text(OWN)
    result = imported(show(tmp_path, model("a"), model("b", 31, wiring={"Port": 5})), "--into", own)
    roof, door, added = result.data["chains"]
    assert (roof["output"], roof["supply"]) == ({"driver": "ws281x", "gpio": 18}, "brick")
    assert roof["segments"] == [{"name": "a", "start": 1, "pixels": 10, "color_order": "RGB"}]
    assert (door["pixels"], added["port"], added["output"]) == (0, 5, {"driver": "virtual"})
    assert result.text.startswith('name = "pi"  # in the shed\n')
    assert "# the long run" in result.text
    assert "'door' is emptied" in result.warnings
    assert "no chain for port 5" in result.warnings
    assert own.read_text() == OWN


@pytest.mark.parametrize(
    ("networks", "protocol", "options"),
    [
        (network("DDP", 1000, KeepChannelNumbers=1), "ddp", {"first": 5000}),
        (network("DDP", 1000, KeepChannelNumbers=0), "ddp", {}),
        (network("E131", 512, 40) + network("E131", 512, 41), "e131", {"first": 40, "size": 512}),
        (network("ArtNet", 510, 17) + network("ArtNet", 510, 18), "artnet", {"first": 17}),
    ],
    ids=["ddp-kept", "ddp-from-one", "e131", "artnet"],
)
def test_the_show_lights_the_imported_config(tmp_path, loopback, networks, protocol, options):
    networks = controller("Spare", network("NULL", 5000)) + controller("Porch", networks)
    prop = model("a", "!Porch:508", parm2=2, wiring={"colorOrder": "GRB", "nullNodes": 1, "reverse": 1})
    text = imported(show(tmp_path, prop, networks=networks), "--controller", "Porch").text
    text = text.replace('"virtual"', '"virtual", trace = "trace.jsonl"')
    text = text.replace("[input]", f'[web]\nenabled = false\n[input]\nbind = "{loopback}"')
    with Daemon(tmp_path, text) as daemon:
        daemon.show(protocol, bytes(507) + bytes([1, 2, 3, 4, 5, 6]) + bytes(100), **options)
        daemon.wait(lambda: daemon.wire() == bytes([0, 0, 0, 5, 4, 6, 2, 1, 3]))
