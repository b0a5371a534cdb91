"""A chain's `output` table: which driver sends it, and from where."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictInt

from .base import AnyCase, FilePath, Model, fold_case

WS281X_UNITS = {18: "PWM0", 12: "PWM0", 13: "PWM1", 19: "PWM1", 21: "PCM"}
DPI_PINS = range(4, 28)
HEADER_PINS = range(28)
PIO_CHAINS = 4

Gpio = Annotated[StrictInt, Field(ge=0)]


class VirtualOutput(Model):
    """No hardware. It takes as long as a real wire, and can record each frame."""

    driver: Literal["virtual"] = "virtual"
    trace: FilePath | None = None


class Ws281xOutput(Model):
    """The PWM or PCM unit of a Pi 0 to 4."""

    driver: Literal["ws281x"] = "ws281x"
    gpio: Gpio = 18
    dma: StrictInt = Field(10, ge=0, le=14)
    encoding: Annotated[Literal["exact", "packed"], AnyCase] = "exact"


class SpiOutput(Model):
    """An SPI bus, on any board."""

    driver: Literal["spi"] = "spi"
    device: FilePath = Field("/dev/spidev0.0", validate_default=True)
    hz: StrictInt | None = Field(None, ge=10_000, le=50_000_000)  # default: chosen for the chip


class PioOutput(Model):
    """The kernel's ws2812-pio device on a Pi 5."""

    driver: Literal["pio"] = "pio"
    device: FilePath = Field("/dev/leds0", validate_default=True)


class DpiOutput(Model):
    """One of the 24 data pins of a Pi's parallel display interface."""

    driver: Literal["dpi"] = "dpi"
    gpio: Gpio


class AutoOutput(Model):
    """Whichever driver reaches this pin on the board at hand."""

    driver: Literal["auto"] = "auto"
    gpio: Gpio = 18


def _fold_driver(table: Any) -> Any:
    if isinstance(table, dict) and "driver" in table:
        return table | {"driver": fold_case(table["driver"])}
    return table


Output = Annotated[
    VirtualOutput | Ws281xOutput | SpiOutput | PioOutput | DpiOutput | AutoOutput,
    Field(discriminator="driver"),
    BeforeValidator(_fold_driver),
]
