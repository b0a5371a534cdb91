"""The rules for outputs that hold on every board: which pins a driver has, and who may share what."""

from collections.abc import Iterator, Sequence

from pixeld_config.errors import Mistake
from pixeld_config.layout import PlacedChain
from pixeld_config.models.outputs import (
    DPI_PINS,
    HEADER_PINS,
    PIO_CHAINS,
    WS281X_UNITS,
    AutoOutput,
    DpiOutput,
    PioOutput,
    SpiOutput,
    VirtualOutput,
    Ws281xOutput,
)


def check_outputs(chains: Sequence[PlacedChain]) -> Iterator[Mistake]:
    owners: dict[str, PlacedChain] = {}
    for chain in chains:
        yield from _check_pin(chain)
        for resource in _claims(chain):
            if (owner := owners.setdefault(resource, chain)) is not chain:
                message = f"{resource} is already used by chain {owner.name!r}"
                yield Mistake((*chain.place, "output"), message, "Give each chain its own.")
                break
    yield from _check_dma(chains)
    for chain in [chain for chain in chains if isinstance(chain.settings.output, PioOutput)][PIO_CHAINS:]:
        fix = 'Put this one on the spi driver, or all of them on the experimental driver = "dpi".'
        yield Mistake((*chain.place, "output"), f"a Pi 5 has no more than {PIO_CHAINS} pio chains", fix)


def _check_dma(chains: Sequence[PlacedChain]) -> Iterator[Mistake]:
    """The PWM and PCM units cannot share a DMA channel."""
    outputs = [(c, c.settings.output) for c in chains if isinstance(c.settings.output, Ws281xOutput)]
    pwm = {o.dma: chain for chain, o in outputs if WS281X_UNITS.get(o.gpio, "").startswith("PWM")}
    for chain, output in outputs:
        if WS281X_UNITS.get(output.gpio) == "PCM" and output.dma in pwm:
            message = f"DMA channel {output.dma} is already used by chain {pwm[output.dma].name!r}"
            fix = f"PWM and PCM need one each: set dma = {10 if output.dma == 9 else 9} here."
            yield Mistake((*chain.place, "output"), message, fix)


def _check_pin(chain: PlacedChain) -> Iterator[Mistake]:
    match chain.settings.output:
        case Ws281xOutput(gpio=gpio) if gpio not in WS281X_UNITS:
            fix = "Use GPIO 18 or 12 (PWM0), 13 or 19 (PWM1), or 21 (PCM). GPIO 10 needs the spi driver."
        case DpiOutput(gpio=gpio) if gpio not in DPI_PINS:
            fix = "Use GPIO 4 to 27."
        case AutoOutput(gpio=gpio) if gpio not in HEADER_PINS:
            fix = "Use the GPIO number (0 to 27), not the pin's place on the header."
        case _:
            return
    message = f"the {chain.settings.output.driver} driver cannot use GPIO {gpio}"
    yield Mistake((*chain.place, "output", "gpio"), message, fix)


def _claims(chain: PlacedChain) -> list[str]:
    """What the chain's output cannot share."""
    match chain.settings.output:
        case Ws281xOutput(gpio=gpio) if gpio in WS281X_UNITS:
            return [f"GPIO {gpio}", f"{WS281X_UNITS[gpio]}, which feeds this pin,"]
        case Ws281xOutput(gpio=gpio) | DpiOutput(gpio=gpio) | AutoOutput(gpio=gpio):
            return [f"GPIO {gpio}"]
        case SpiOutput(device=device) if device.name.startswith("spidev"):
            return [f"the SPI bus of {device.with_suffix('')}.*"]  # LEDs ignore chip select
        case SpiOutput(device=path) | PioOutput(device=path) | VirtualOutput(trace=path) if path:
            return [str(path)]
        case _:
            return []
