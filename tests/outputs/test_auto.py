"""Which device a chain gets: the board, the `auto` driver, and what chains cannot share."""

import pytest

from pixeld_config import ConfigError, parse_config
from pixeld_outputs import OutputError
from pixeld_outputs.board import detect_board
from pixeld_outputs.devices import check_devices, plan_devices
from tests.support.boards import BOARDS, Tree


def layout_of(*outputs, chip="sk6812"):
    """A number stands for an `auto` chain on that GPIO."""
    tables = [{"driver": "auto", "gpio": each} if isinstance(each, int) else each for each in outputs]
    chains = [{"chip": chip, "pixels": 10, "output": table} for table in tables]
    return parse_config({"chains": chains}, check_devices)


def plan(tree, *outputs, **options):
    return plan_devices(layout_of(*outputs, **options), detect_board(tree.root))


def names(drivers):
    return [driver.name for driver in drivers]


@pytest.mark.parametrize("in_container", [False, True])
@pytest.mark.parametrize(("name", "pi"), [("zero2", 3), ("pi3", 3), ("pi4", 4), ("pi5", 5)])
def test_a_pi_is_known_by_its_device_tree_or_by_cpuinfo_alone(tmp_path, name, pi, in_container):
    tree = Tree(tmp_path, name)
    if in_container:
        tree.path("/proc/device-tree").rename(tmp_path / "masked")
    board = detect_board(tmp_path)
    assert (board.name, board.pi) == (BOARDS[name][0], pi)


@pytest.mark.parametrize(
    ("board", "outputs", "expected"),
    [
        ("zero2", [18], ["ws281x PWM"]),
        ("pi4", [18, 13, 21, 10], ["ws281x PWM", "ws281x PCM", "spi /dev/spidev0.0"]),
        ("pi5", [18, 13, 21, 10], [*(f"pio /dev/leds-gpio{n}" for n in (18, 13, 21)), "spi /dev/spidev0.0"]),
        ("pi4", [18, {"driver": "dpi", "gpio": 4}], ["dpi (experimental)"]),
    ],
)
def test_one_config_gets_the_drivers_of_the_board_at_hand(tmp_path, board, outputs, expected):
    assert names(plan(Tree(tmp_path, board), *outputs)) == expected


@pytest.mark.parametrize("pins", [(18, 21, 13), (21, 18, 13)])
def test_pwm_and_pcm_get_a_dma_channel_each(tmp_path, pins):
    drivers = plan(Tree(tmp_path, "pi4"), *pins)
    assert [{wire.output.dma for wire in driver.wires} for driver in drivers] == [{10}, {9}]


def test_a_pi_5_uses_the_overlays_that_are_loaded(tmp_path):
    tree = Tree(tmp_path, "pi5")
    tree.add_pio(gpio=18)
    assert names(plan(tree, 18)) == ["pio /dev/leds0"]
    tree.add_pio(gpio=10, dev_name="roof")
    assert names(plan(tree, 10)) == ["pio /dev/roof"]


def test_once_the_dpi_overlay_is_loaded_every_pin_is_dpis(tmp_path):
    tree = Tree(tmp_path, "pi4")
    tree.add_dpi()
    (driver,) = plan(tree, *range(4, 28))
    assert (driver.name, len(driver.wires)) == ("dpi (experimental)", 24)


@pytest.mark.parametrize(
    ("board", "outputs", "chip", "words"),
    [
        ("pi4", [4], "sk6812", r"GPIO 4 on Raspberry Pi 4 .* GPIO 18 \(ws281x\) or GPIO 10 \(spi\)"),
        ("pi3", [10, 18, 12], "sk6812", r"PWM0 is in use.* Move the chain to GPIO 13 \(ws281x\)\. "),
        ("pi5", [4, 5, 6, 7, 8], "sk6812", r"no more than 4 pio chains.* GPIO 10 \(spi\)"),
        ("pi5", [18], "ws2814", r"window for T1L.*spi driver \(GPIO 10\)"),
        ("pi4", [{"driver": "dpi", "gpio": 4}, 2], "sk6812", "GPIO 4 to 27"),
        ("orange", [18], "sk6812", r'OrangePi Zero3.*driver = "spi", device = "/dev/spidev0.0"'),
    ],
)
def test_where_nothing_fits_it_names_a_pin_and_driver_that_do(tmp_path, board, outputs, chip, words):
    *others, unfit = plan(Tree(tmp_path, board), *outputs, chip=chip)
    with pytest.raises(OutputError, match=words):
        unfit.open()
    assert not any(name.startswith("auto") for name in names(others))


def test_a_clocked_chip_goes_to_spi_and_nowhere_else(tmp_path):
    assert names(plan(Tree(tmp_path, "pi5"), 10, chip="apa102")) == ["spi /dev/spidev0.0"]
    with pytest.raises(ConfigError, match="GPIO 10 for its data and GPIO 11 for its clock"):
        layout_of(18, chip="apa102")


@pytest.mark.parametrize(
    ("outputs", "words"),
    [
        (
            [{"driver": "ws281x", "gpio": n} for n in (21, 18)],
            r"chains\[0\].output: DMA channel 10 .*dma = 9",
        ),
        ([{"driver": "pio", "device": f"/dev/leds{n}"} for n in range(5)], r"chains\[4\].* 4 pio chains"),
        ([{"driver": "ws281x", "gpio": n} for n in (18, 12)], "PWM0, which feeds this pin, is already used"),
        ([{"driver": "spi", "device": f"/dev/spidev0.{n}"} for n in (0, 1)], "SPI bus .* already used"),
        ([18, {"driver": "dpi", "gpio": 18}], "GPIO 18 is already used"),
        ([{"driver": "dpi", "gpio": 3}], "GPIO 4 to 27"),
        ([40], "not the pin's place on the header"),
    ],
)
def test_outputs_that_no_board_has_are_a_mistake_in_the_config(outputs, words):
    with pytest.raises(ConfigError, match=words) as refusal:
        layout_of(*outputs)
    assert len(refusal.value.mistakes) == 1
