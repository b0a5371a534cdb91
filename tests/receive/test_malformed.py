"""A bad packet is dropped and counted, and does nothing else."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pixeld.protocols.packets import Origin
from tests.support.core import Core
from tests.support.packets import art_dmx, artnet, ddp, e131, e131_sync
from tests.support.specimens import DATA, LIT, SPECIMENS


def patched(packet, offset, new):
    return packet[:offset] + new + packet[offset + len(new) :]


@pytest.mark.parametrize(("protocol", "packet"), DATA)
def test_only_a_whole_packet_lights_anything(protocol, packet):
    core = Core(2)
    core.send(protocol, *(packet[:size] for size in range(len(packet))))
    core.wait(1)
    assert (core.frames, sum(core.drops.values())) == ([], len(packet))
    core.send(protocol, packet)
    assert core.frames == [LIT]


@pytest.mark.parametrize(
    ("protocol", "packet", "reason"),
    [
        ("artnet", e131(1, LIT), "wrong_protocol"),
        ("artnet", patched(art_dmx(0, LIT), 11, b"\x0d"), "bad_version"),
        ("artnet", art_dmx(0x8000, LIT), "bad_universe"),
        ("artnet", art_dmx(0, b""), "bad_length"),
        ("artnet", art_dmx(0, b"\xff" * 514), "bad_length"),
        ("artnet", artnet(0x5100, art_dmx(0, LIT)[12:]), "other_opcode"),
        ("e131", art_dmx(0, LIT * 20), "wrong_protocol"),
        ("e131", patched(e131(1, LIT), 21, b"\x05"), "bad_vector"),
        ("e131", patched(e131(1, LIT), 43, b"\x03"), "bad_vector"),
        ("e131", patched(e131(1, LIT), 118, b"\xa2"), "bad_vector"),
        ("e131", patched(e131(1, LIT), 123, b"\0\0"), "bad_length"),
        ("e131", e131(1, b"\xff" * 513), "bad_length"),
        ("e131", e131(1, LIT, priority=201), "bad_priority"),
        ("e131", e131(0, LIT), "bad_universe"),
        ("e131", e131(64000, LIT), "bad_universe"),
        ("e131", e131_sync(0), "bad_universe"),
        ("ddp", patched(ddp(0, LIT), 0, b"\x81"), "bad_version"),
        ("ddp", patched(ddp(0, LIT), 0, b"\x45"), "other_opcode"),
        ("ddp", ddp(0, LIT, target=250), "other_id"),
        ("ddp", ddp(2**32 - 1, LIT), "unmapped"),
    ],
)
@pytest.mark.parametrize("known", [False, True], ids=["from a stranger", "from a live sender"])
def test_each_drop_has_its_reason(protocol, packet, reason, known, caplog):
    core = Core(2)
    for _ in range(3 * known):
        core.show(protocol, bytes(6))
    core.send(protocol, packet)
    core.wait(1)
    assert (core.look, core.drops, caplog.text) == (bytes(6), {reason: 1}, "")


def test_a_source_name_that_is_not_utf8_does_no_harm():
    core = Core(2)
    core.send("e131", e131(1, LIT, name=b"\xff\xfe" * 32))
    assert core.frames == [LIT]


@st.composite
def damaged(draw):
    protocol, packet = draw(st.sampled_from(SPECIMENS))
    for _ in range(draw(st.integers(0, 3))):
        packet = patched(packet, draw(st.integers(0, len(packet))), draw(st.binary(min_size=1, max_size=2)))
    return protocol, packet


@settings(max_examples=300)
@example(events=[(("e131", b""), "10.0.0.1", 0)])
@given(
    events=st.lists(
        st.tuples(
            damaged() | st.tuples(st.sampled_from(["artnet", "e131", "ddp"]), st.binary()),
            st.sampled_from(["10.0.0.1", "10.0.0.2"]),
            st.sampled_from([0, 0.001, 0.01, 1, 2.6]),
        )
    )
)
def test_no_run_of_packets_upsets_the_core(events):
    core = Core(4, channels_per_universe=6, ddp={"first_channel": 4, "also_from_one": True})
    for (protocol, packet), source, pause in events:
        core.send(protocol, packet, source=source, apart=pause)
    core.wait(11)
    assert "internal_error" not in core.drops
    assert not core.intake.mixer.senders
    core.show("e131", b"still works!", size=6)
    assert core.look == b"still works!"


@settings(max_examples=200)
@given(
    events=st.lists(
        st.tuples(damaged(), st.lists(st.integers(0, 255), max_size=6), st.sampled_from([0, 0.01, 3]))
    )
)
def test_the_short_way_for_usual_packets_agrees_with_the_rules(events):
    quick, strict = Core(4, channels_per_universe=6), Core(4, channels_per_universe=6)
    for source in strict.intake.inputs.values():
        source.sift = lambda packets, *_: packets
    for (protocol, packet), numbers, pause in events:
        place = 111 if protocol == "e131" else 12
        packets = [patched(packet[:-1], place, bytes([n])) + bytes([n]) for n in numbers] + [packet]
        for core in (quick, strict):
            core.intake.receive(protocol, packets, Origin("10.0.0.1"), core.now)
            core.wait(pause)
    assert (quick.frames, quick.drops) == (strict.frames, strict.drops)
