"""Frame rate against chain length."""

from .driver import Driver

WANTED_FPS = 30


def longest_at(driver: Driver, fps: float) -> int:
    """About how many LEDs the device's longest chain may have, for the device to reach a frame rate."""
    wire = max(driver.wires, key=lambda wire: wire.size)
    led_seconds = (driver.frame_seconds - wire.reset_seconds) / wire.leds
    return max(0, min(wire.leds, int((1 / fps - wire.reset_seconds) / led_seconds)))
