"""The PWM and PCM units of a Pi 0 to 4, through rpi_ws281x in a child process."""

from .driver import Ws281xDriver

__all__ = ["Ws281xDriver"]
