from contextlib import closing
from itertools import pairwise

import numpy as np
import pytest

from pixeld_config.models.outputs import SpiOutput
from pixeld_outputs import spi
from pixeld_outputs.driver import OutputError
from pixeld_outputs.spi import SpiDriver
from tests.support.daemon import wait_for
from tests.support.fakepi import FakePi
from tests.support.needs import not_under_qemu
from tests.support.rigs import make_wire, noise, play
from tests.support.waveform import decode


def driver_for(leds, chip="sk6812", **output):
    return SpiDriver([make_wire(chip, leds, SpiOutput(**output))])


@pytest.mark.parametrize("board", ["pi3", "pi4", "pi5"])
@pytest.mark.parametrize("hz", [None, 6_500_000])
def test_1024_pixels_are_one_transfer_with_a_reset_on_each_side(pi, hz):
    driver = driver_for(1024, hz=hz)
    play(driver, [noise(3072)])
    (transfer,) = pi.transfers()
    assert decode(transfer.levels(), transfer.symbol_seconds, "sk6812") == noise(3072).tobytes()
    assert transfer.levels().argmax() * transfer.symbol_seconds >= 300e-6
    assert transfer.end - transfer.start <= driver.frame_seconds + 1e-6 < 1 / (30 if hz else 31.5)


def test_a_frame_larger_than_bufsiz_is_refused_at_open_with_the_line_to_add(tmp_path):
    with FakePi(tmp_path, bufsiz=4096).attached() as pi:
        with pytest.raises(OutputError, match=r"6388 bytes.* only 4096.*spidev\.bufsiz=65536.*cmdline\.txt"):
            play(driver_for(512), [noise(1536)])
        assert not pi.transfers()
        play(driver_for(321), [noise(963)])
        assert [len(transfer.data) for transfer in pi.transfers()] == [4096]


def test_where_bufsiz_cannot_be_read_the_kernels_refusal_gets_the_same_fix(pi):
    (pi.folder / "sys/module/spidev/parameters/bufsiz").unlink()
    pi.set(bufsiz=4096)
    with pytest.raises(OutputError, match=r"spidev\.bufsiz=65536"):
        play(driver_for(512), [noise(1536)] * 2)


def test_a_chain_too_long_for_one_transfer_is_refused_with_the_length_that_fits():
    assert driver_for(5440).transfer_bytes <= 65_532 < driver_for(5440).transfer_bytes + 12
    with pytest.raises(OutputError, match="at most 5440 "):
        driver_for(5441)


def test_a_missing_bus_says_how_to_turn_spi_on(pi):
    with pytest.raises(OutputError, match=r"spidev1\.0.*dtparam=spi=on"):
        play(driver_for(1, device="/dev/spidev1.0"), [])
    assert not pi.transfers()


@not_under_qemu("does not pass on spidev's ioctls")
def test_a_file_that_is_no_spi_device_is_left_alone(tmp_path):
    (path := tmp_path / "notes").write_text("mine")
    with pytest.raises(OutputError, match="to an SPI device"):
        play(driver_for(1, device=path), [noise(3)])
    assert path.read_text() == "mine"


def test_send_returns_while_the_transfer_runs_and_one_that_hangs_is_reported(pi, monkeypatch):
    monkeypatch.setattr(spi, "HUNG_SECONDS", 0.05)
    pi.set(hang=True)
    with closing(driver_for(1)) as driver:
        driver.open()
        driver.send()
        with pytest.raises(OutputError, match="did not end"):
            driver.send()
    assert not pi.transfers()
    pi.set(hang=False)
    wait_for(pi.transfers)


def test_gaps_between_bytes_are_noticed(pi):
    pi.set(byte_gap=1)
    driver = driver_for(1024)
    play(driver, [noise(3072)] * 17)
    ((message, _),) = driver.notes
    assert "instead of 31" in message


def test_only_a_real_shortfall_makes_a_note():
    assert not spi.slow_bus_notes(0.0320, 0.0313)
    assert not spi.slow_bus_notes(0.0012, 0.0007)
    assert "only 28 fps" in spi.slow_bus_notes(0.0352, 0.0313)[0][0]


def test_a_clock_that_cannot_meet_the_window_is_refused():
    with pytest.raises(OutputError, match=r"cannot meet the chip's timing.*Remove output\.hz"):
        driver_for(1, hz=2_000_000)


@pytest.mark.parametrize("chip", ["apa102", "sk9822"])
def test_an_apa102_frame_has_its_start_its_brightness_bytes_and_enough_clocks_to_end(pi, chip):
    play(driver_for(17, chip), [np.array([1, 2, 3] + [9] * 48, np.uint8)])
    (transfer,) = pi.transfers()
    assert transfer.data.hex() == "00000000" + "ff010203" + "ff090909" * 16 + "00000000" + "0000"
    assert 1 / transfer.symbol_seconds == pytest.approx(4e6, rel=0.02)


def test_ws2801_bytes_go_as_they_are_and_the_clock_rests_to_latch_them(pi):
    play(driver_for(2, "ws2801"), [noise(6, seed) for seed in range(3)])
    assert [transfer.data for transfer in pi.transfers()] == [noise(6, seed).tobytes() for seed in range(3)]
    assert all(after.start - before.end >= 500e-6 for before, after in pairwise(pi.transfers()))
