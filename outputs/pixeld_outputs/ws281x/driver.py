"""The ws281x driver: it encodes here, and a child process holds the library."""

import threading
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from pixeld_config.models.outputs import WS281X_UNITS
from pixeld_outputs.board import detect_board
from pixeld_outputs.driver import Bytes, Driver, OutputError, Wire

from .child import PCM_GPIO, SETUP, STRANGE_LAYOUT, LibraryError
from .failures import INSTALL, explain
from .link import ANSWER_SECONDS, Child
from .routes import PI_3_HZ, PI_4_HZ, ExactRoute, PackedRoute, Route, settings

_AGAIN = "pixeld starts it again. If this keeps happening, "
_OTHER_DMA = 'PWM and PCM need one each: use `output = { driver = "ws281x", gpio = 21, dma = 9 }`.'

_open_drivers: set["Ws281xDriver"] = set()
_open_drivers_lock = threading.Lock()


class Ws281xDriver(Driver):
    """The PWM unit, with a chain on one or both of its channels, or the PCM unit, with one."""

    def __init__(self, wires: Sequence[Wire]) -> None:
        super().__init__(wires)
        if len(set(map(self.device_of, wires))) > 1:
            raise OutputError("PWM and PCM are two devices", "Give each a driver of its own.")
        self._settings = settings(wires[0])
        self._child: Child | None = None
        self._frames: list[Bytes] = []
        self._encoded = b""
        self.name = "ws281x PCM" if self._settings.gpio == PCM_GPIO else "ws281x PWM"
        if self._settings.encoding == "packed":
            self._take_packed_route("as output.encoding asks", 'Remove `encoding = "packed"`.')
        else:
            self._follow(ExactRoute(wires))
        if len({(output.dma, output.encoding) for output in map(settings, wires)}) > 1:
            fix = "Give both the same output.dma and output.encoding."
            raise OutputError("the two PWM chains go out in one transfer, but their settings differ", fix)

    @classmethod
    def device_of(cls, wire: Wire) -> Hashable:
        return settings(wire).gpio == PCM_GPIO

    def open(self) -> None:
        self._check_pins()
        self._claim()
        with self._watching():
            try:
                self._start()
            except LibraryError as error:
                if error.args[0] != STRANGE_LAYOUT:
                    raise
                self._stop(ANSWER_SECONDS)
                self._take_packed_route("because this build of rpi_ws281x is not the one expected", INSTALL)
                self._start()

    def prepare(self, frames: Sequence[Bytes]) -> None:
        self._frames = [frame.copy() for frame in frames]  # to encode again if the route changes
        self._encoded = self._route.encode(frames)

    def send(self) -> None:
        if not self._child:
            raise self._not_open()
        with self._watching():  # the child does the waiting, so the frame is there before it is due
            self.free_at = self._child.ask(self._encoded, self.frame_seconds) + self.frame_seconds

    def close(self) -> None:
        self.wait()
        self._stop(ANSWER_SECONDS)
        self._release()

    def waveform(self, index: int, frame: Bytes) -> tuple[Bytes, float]:
        route = self._route
        symbol_seconds = route.symbol_seconds[PI_4_HZ if detect_board().pi == 4 else PI_3_HZ]
        levels = np.unpackbits(route.patterns[index].encode(route.padded(frame)))
        return np.pad(levels, (0, route.symbols(symbol_seconds) - levels.size)), symbol_seconds

    def _follow(self, route: Route) -> None:
        self._route = route
        self.frame_seconds = route.setup.frame_seconds
        self.prepare(self._frames or [np.zeros(wire.size, np.uint8) for wire in self.wires])

    def _take_packed_route(self, why: str, fix: str) -> None:
        self._follow(route := PackedRoute(self.wires))
        misses = {
            pulse
            for wire, pattern in zip(self.wires, route.patterns, strict=True)
            for symbol_seconds in route.symbol_seconds.values()
            for pulse in pattern.misses(wire.chip, symbol_seconds * 1e6)
        }
        outside = f", which is outside the chip's window for {', '.join(sorted(misses))}" if misses else ""
        self.notes.append((f"{why}, it uses the library's packed encoding{outside}", fix))

    def _check_pins(self) -> None:
        """A config's own rules find these mistakes first; wires made by hand come straight here."""
        units = sorted(WS281X_UNITS.get(settings(wire).gpio, "") for wire in self.wires)
        if units not in (["PWM0"], ["PWM1"], ["PWM0", "PWM1"], ["PCM"]):
            pins = " and ".join(str(settings(wire).gpio) for wire in self.wires)
            fix = "PWM has GPIO 18 or 12, and 13 or 19. PCM has GPIO 21."
            raise OutputError(f"{self.name} cannot drive GPIO {pins}", fix)

    def _claim(self) -> None:
        with _open_drivers_lock:
            for other in _open_drivers - {self}:
                if other.name == self.name:
                    raise OutputError(f"{self.name} is already open", "Give both PWM chains to one driver.")
                if (dma := settings(other.wires[0]).dma) == self._settings.dma:
                    raise OutputError(f"{other.name} already uses DMA channel {dma}", _OTHER_DMA)
            _open_drivers.add(self)

    def _release(self) -> None:
        with _open_drivers_lock:
            _open_drivers.discard(self)

    def _start(self) -> None:
        self._child = Child()
        self._child.begin(SETUP.pack(*self._route.setup))

    def _stop(self, seconds: float) -> None:
        if self._child:
            self._child.end(seconds)
            self._child = None

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """Whatever goes wrong with the child, end it and say so."""
        try:
            yield
        except LibraryError as error:
            self._stop(ANSWER_SECONDS)
            raise explain(error.args[0]) from error
        except TimeoutError as error:
            self._stop(0)
            fix = "turn off the audio that shares its unit (`dtparam=audio=off`), or change output.dma."
            raise OutputError("rpi_ws281x stopped answering", _AGAIN + fix) from error
        except ConnectionError as error:
            self._stop(ANSWER_SECONDS)
            if self._route.exact:
                self._take_packed_route("since a crash", "Restart pixeld to try the exact encoding again.")
            message = "the process that holds rpi_ws281x died"
            raise OutputError(message, _AGAIN + "use the spi driver.") from error
        except OSError as error:
            self._stop(0)
            message = f"cannot run the process that holds rpi_ws281x ({error.strerror})"
            raise OutputError(message, "It needs Linux, and room for one more process.") from error
