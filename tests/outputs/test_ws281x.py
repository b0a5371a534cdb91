"""The real rpi_ws281x, in its child process, on the fake Pi."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, closing
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from pixeld_config.models.outputs import Ws281xOutput
from pixeld_outputs.driver import OutputError
from pixeld_outputs.ws281x import Ws281xDriver, child, link
from tests.support.daemon import wait_for
from tests.support.processes import has_ended
from tests.support.rigs import make_wire, noise, play
from tests.support.waveform import LOOSE, decode

pytestmark = pytest.mark.usefixtures("pi")


def wire(leds=10, chip="sk6812", **output):
    return make_wire(chip, leds, Ws281xOutput(**output))


@pytest.fixture
def opened():
    with ExitStack() as stack:

        def open_driver(*wires):
            driver = stack.enter_context(closing(Ws281xDriver(wires)))
            driver.open()
            return driver

        yield open_driver


def shown(transfer, gpio=18, chip="sk6812"):
    return decode(transfer.levels(gpio), transfer.symbol_seconds, chip)


def child_of(driver, pi):
    """Send a frame, and give the pid of the process that it came from."""
    before = len(pi.transfers())
    driver.prepare([noise(30)])
    driver.send()
    return wait_for(lambda: pi.transfers()[before:])[0].pid


def put_on_python_path(monkeypatch, folder, code):
    (folder / "sitecustomize.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(folder))


@pytest.mark.parametrize("board", ["pi3", "pi4"])
@pytest.mark.parametrize(("encoding", "window"), [("exact", "sk6812"), ("packed", LOOSE)])
def test_1024_pixels_fit_31_fps_and_the_frame_in_flight_is_left_alone(pi, encoding, window):
    driver, frames = Ws281xDriver([wire(1024, encoding=encoding)]), [noise(3072, seed) for seed in range(4)]
    play(driver, frames)
    assert [shown(transfer, chip=window) for transfer in pi.transfers()] == [f.tobytes() for f in frames]
    assert all(t.end - t.start <= driver.frame_seconds + 1e-6 < 1 / 31.5 for t in pi.transfers())


@pytest.mark.parametrize("board", ["pi3", "pi4"])
@pytest.mark.parametrize("encoding", ["exact", "packed"])
def test_the_waveform_is_what_the_pin_carries(pi, encoding):
    driver = Ws281xDriver([wire(encoding=encoding)])
    play(driver, [noise(30)])
    (transfer,) = pi.transfers()
    levels, symbol_seconds = driver.waveform(0, noise(30))
    assert symbol_seconds == pytest.approx(transfer.symbol_seconds)
    assert np.array_equal(np.trim_zeros(levels, "b"), np.trim_zeros(transfer.levels(18), "b"))


@pytest.mark.parametrize("encoding", ["exact", "packed"])
def test_two_pwm_chains_of_different_chips_and_lengths_go_out_together(pi, opened, encoding):
    driver = opened(wire(50, "ws2814", gpio=19, encoding=encoding), wire(12, gpio=12, encoding=encoding))
    driver.prepare([noise(200), noise(36, 1)])
    driver.send()
    driver.close()
    (transfer,) = pi.transfers()
    assert shown(transfer, 19, "ws2814" if encoding == "exact" else LOOSE) == noise(200).tobytes()
    assert shown(transfer, 12, "sk6812" if encoding == "exact" else LOOSE) == noise(36, 1).tobytes()


def test_the_packed_route_pads_with_black_leaves_a_reset_and_says_that_it_misses_t0h(pi):
    driver = Ws281xDriver([wire(3, gpio=21, encoding="packed")])
    play(driver, [noise(9)] * 3)
    assert {shown(transfer, 21, LOOSE) for transfer in pi.transfers()} == {noise(9).tobytes() + bytes(3)}
    assert all(b.start - a.start > 96 * 1.2e-6 + 300e-6 for a, b in pairwise(pi.transfers()))
    with pytest.raises(AssertionError, match="T0H"):
        shown(pi.transfers()[0], 21)
    ((message, _),) = driver.notes
    assert message.endswith("outside the chip's window for T0H")


# A DMA transfer is at most 65,535 bytes, and PWM's is twice as long as one chain needs.
@pytest.mark.parametrize(
    ("output", "most"), [({}, 2720), ({"gpio": 21}, 5450), ({"encoding": "packed"}, 3637)]
)
def test_a_chain_too_long_is_refused_with_a_length_that_really_fits(pi, output, most):
    for leds in (most + 1, 65_536):
        with pytest.raises(OutputError, match=f"at most {most} "):
            Ws281xDriver([wire(leds, **output)])
    play(Ws281xDriver([wire(most, **output)]), [noise(most * 3)])
    assert shown(pi.transfers()[0], output.get("gpio", 18), LOOSE)[: most * 3] == noise(most * 3).tobytes()


def test_pwm_and_pcm_run_together_only_on_different_dma_channels(pi, opened):
    pwm = opened(wire())
    with pytest.raises(OutputError, match=r"PWM already uses DMA channel 10.*dma = 9"):
        opened(wire(gpio=21))
    with pytest.raises(OutputError, match="PWM is already open"):
        opened(wire(gpio=13, dma=8))
    pcm = opened(wire(gpio=21, dma=9))
    assert child_of(pwm, pi) != child_of(pcm, pi)
    assert [transfer.dma for transfer in pi.transfers()] == [10, 9]


@pytest.mark.parametrize("other", [{"dma": 9}, {"encoding": "packed"}])
def test_two_pwm_chains_must_agree(other):
    with pytest.raises(OutputError, match="settings differ"):
        Ws281xDriver([wire(), wire(gpio=13, **other)])


@pytest.mark.parametrize("pins", [[4], [18, 12], [21, 21], [18, 21], [21, 13]])
def test_pins_that_a_unit_lacks_are_refused(opened, pins):
    with pytest.raises(OutputError, match=r"cannot drive GPIO|two devices"):
        opened(*(wire(gpio=gpio) for gpio in pins))


@pytest.mark.parametrize(
    ("board", "words"),
    [("pi5", r"Raspberry Pi 5 .* pio driver on GPIO 18"), ("pi3a", r"3 Model A Plus .* GPIO 10 .*spi")],
)
def test_a_board_that_the_library_refuses_is_named_with_a_driver_and_pin_that_work(opened, words):
    with pytest.raises(OutputError, match=words):
        opened(wire())


def test_without_raw_memory_access_it_says_how_to_get_it(pi, opened):
    pi.set(deny_memory=True)
    with pytest.raises(OutputError, match=r"cannot map /dev/mem.*sudo"):
        opened(wire())


def test_without_the_library_it_says_how_to_install_it(opened, monkeypatch, tmp_path):
    put_on_python_path(monkeypatch, tmp_path, "import sys; sys.modules['_rpi_ws281x'] = None")
    with pytest.raises(OutputError, match="pip install rpi_ws281x"):
        opened(wire())


def test_a_build_with_another_layout_takes_the_packed_route(pi, monkeypatch, tmp_path):
    code = """
import _rpi_ws281x as ws
device = ws.ws2811_t_device_get
ws.ws2811_t_device_get = lambda handle: int(device(handle)) + 8
"""
    put_on_python_path(monkeypatch, tmp_path, code)
    driver = Ws281xDriver([wire(4)])
    play(driver, [noise(12)])
    assert shown(pi.transfers()[0], chip=LOOSE) == noise(12).tobytes()
    ((message, _),) = driver.notes
    assert "not the one expected" in message
    assert "T0H" in message


def test_after_a_crash_it_repeats_the_frame_by_the_packed_route(pi, opened):
    driver = opened(wire())
    os.kill(child_of(driver, pi), signal.SIGKILL)
    with pytest.raises(OutputError, match="died"):
        driver.send()
    driver.close()
    driver.open()
    driver.send()
    driver.close()
    assert shown(pi.transfers()[-1], chip=LOOSE) == noise(30).tobytes() + bytes(2)
    ((message, _),) = driver.notes
    assert message.startswith("since a crash")


@pytest.mark.parametrize(("fault", "words"), [("hang", "stopped answering"), ("dma_error", "DMA transfer")])
def test_a_fault_ends_the_child_and_the_next_one_is_exact_again(pi, opened, fault, words):
    driver = opened(wire())
    pid = child_of(driver, pi)
    pi.set(**{fault: True})
    driver.send()
    with pytest.raises(OutputError, match=words):
        driver.send()
    wait_for(lambda: has_ended(pid))
    driver.close()
    pi.set(**{fault: False})
    play(driver, [noise(30, 1)])
    assert shown(pi.transfers()[-1]) == noise(30, 1).tobytes()
    assert not driver.notes


def test_the_child_is_light_and_outlives_a_stop_sent_to_the_whole_group(pi, opened):
    driver = opened(wire())
    pid = child_of(driver, pi)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        os.kill(pid, number)
    assert child_of(driver, pi) == pid
    libraries = Path(f"/proc/{pid}/maps").read_text()
    assert "numpy" not in libraries
    assert "pydantic" not in libraries


def test_the_child_ends_when_its_parent_dies(pi):
    code = """
import os
from pixeld_config.models.outputs import Ws281xOutput
from pixeld_outputs.ws281x import Ws281xDriver
from tests.support.rigs import make_wire
driver = Ws281xDriver([make_wire("sk6812", 10, Ws281xOutput())])
driver.open()
driver.send()
os._exit(0)
"""
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], check=True)
    (transfer,) = wait_for(pi.transfers)
    wait_for(lambda: has_ended(transfer.pid))


GOOD = child.Setup(gpio0=18, gpio1=0, count0=9, count1=0, dma=10, freq=800_000, exact=True, frame_seconds=0.1)
BAD = [{"gpio0": 10}, {"gpio1": 4, "count1": 1}, {"count0": 0}, {"count0": 2729}, {"dma": 15}, {"freq": 0}]


@pytest.mark.parametrize("setup", [b"short", *(child.SETUP.pack(*GOOD._replace(**bad)) for bad in BAD)])
def test_the_child_refuses_a_setup_that_no_driver_would_send(setup):
    process = link.Child()
    with pytest.raises(child.LibraryError) as refusal:
        process.begin(setup)
    process.end(5)
    assert refusal.value.args == (child.BAD_SETUP,)
