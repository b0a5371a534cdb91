"""Every factor that dims or replaces the picture is shown."""

import pytest

from pixeld.render import Controls, Pattern
from tests.status.rig import Rig, stream

WHITE = b"\xff" * 300
SHOW = stream("ddp", WHITE)


@pytest.mark.parametrize(
    ("controls", "code", "words"),
    [
        (Controls(blackout=True), "blackout", "dark"),
        (Controls(brightness=0.25), "brightness", "25%"),
        (Controls(brightness=0.998), "brightness", "99%"),
        (Controls(pattern=Pattern("identify", "roof")), "test_pattern", "'identify' is on chain 'roof'"),
    ],
)
def test_a_control_that_was_left_on(controls, code, words):
    rig = Rig(100)
    rig.engine.controls = controls
    rig.play(0.2, SHOW)
    assert rig.shown != WHITE
    assert rig.problem["code"] == code
    assert words in rig.problem["message"]
    rig.engine.controls = Controls()
    rig.play(0.1, SHOW)
    assert rig.shown == WHITE
    assert not rig.problems


def test_the_master_dimmer():
    rig = Rig(100, config={"master": {"dimmer": 301}})
    rig.play(0.2, stream("ddp", WHITE + b"\x33"))
    assert rig.problem["message"] == "The master dimmer on channel 301 dims every chain to 20%."
    assert "master.dimmer" in rig.problem["fix"]
    rig.play(0.1, stream("ddp", WHITE + b"\xff"))
    assert not rig.problems


@pytest.mark.parametrize("cure", ["amps", "brightness", "a darker picture"])
def test_the_power_limit(cure, caplog):
    rig = Rig(100, {"supply": "psu"}, {"supplies": [{"name": "psu", "amps": 1}]})
    rig.play(5, SHOW)
    assert rig.problem["code"] == "power_limit"
    assert f"'psu' dims its LEDs to {rig.shown[0] / 255:.0%}" in rig.problem["message"]
    assert len(caplog.records) == 1

    assert cure == "a darker picture" or f"'{cure}'" in rig.problem["fix"]
    if cure == "amps":
        rig.config["supplies"][0]["amps"] = 10
    elif cure == "brightness":
        rig.config["chains"][0]["brightness"] = 0.05
    rig.reload()
    rig.play(0.2, stream("ddp", b"\x05" * 300) if cure == "a darker picture" else SHOW)
    assert not rig.problems


@pytest.mark.parametrize(
    ("chain", "config", "key"),
    [
        ({}, {"master": {"brightness": 0.5}}, "master.brightness"),
        ({"brightness": 0.5}, {}, "'brightness'"),
        ({"white_point": [1, 1, 0.5]}, {}, "'white_point'"),
        ({"gamma": 2.2}, {}, "'gamma'"),
    ],
)
def test_a_setting_that_dims_is_a_note(chain, config, key):
    rig = Rig(100, chain, config)
    rig.play(0.2, stream("ddp", b"\x80" * 300))
    assert min(rig.shown) < 0x80
    assert not rig.alarms
    assert key in rig.notes["dimmed"]["fix"]


def test_a_master_brightness_of_nothing_is_a_problem():
    rig = Rig(100, config={"master": {"brightness": 0}})
    rig.play(0.2, SHOW)
    assert "master.brightness" in rig.problem["fix"]


def test_a_dim_idle_look_is_told_of_and_does_not_dim_the_show():
    rig = Rig(100, {"idle": {"mode": "fade", "after": 1, "fade": 0, "color": "#ffffff", "brightness": 0.01}})
    rig.play(2)
    assert max(rig.shown) <= 3
    assert "chain 'roof'" in rig.notes["idle"]["message"]
    rig.play(0.2, SHOW)
    assert rig.shown == WHITE
    assert not rig.notes


def test_a_sender_of_black():
    rig = Rig(100)
    rig.play(0.2, stream("ddp", bytes(300)))
    assert list(rig.notes) == ["all_black"]
    rig.play(0.1, SHOW)
    assert not rig.notes
