"""The receiving core on a fake clock."""

from pixeld.inputs import Intake
from pixeld.protocols.packets import Origin
from pixeld_config import parse_config
from tests.support.packets import frame


def layout_of(pixels, settings=None, **chain):
    return parse_config(
        {"input": settings or {}, "chains": [{"pixels": pixels, "output": {"driver": "virtual"}} | chain]}
    )


class Core:
    """`frames` has the used channels of every frame that brought data, in order."""

    def __init__(self, pixels=340, **settings):
        self.layout = layout_of(pixels, settings)
        self.now = 1000.0
        self.frames = []
        self.requests = []
        self.intake = Intake(self.layout, self._deliver, lambda request, *_: self.requests.append(request))
        self._size = 3 * pixels
        self._number = 0

    def _deliver(self, frame):
        if frame.touched:
            self.frames.append(frame.levels[: self._size].tobytes())

    def send(self, protocol, *packets, source="10.0.0.1", apart=0.0):
        for packet in packets:
            self.intake.receive(protocol, [packet], Origin(source), self.now)
            self.wait(apart)

    def show(self, protocol, data, *, source="10.0.0.1", **options):
        """Send one whole frame."""
        self._number += 1
        self.send(protocol, *frame(protocol, data, self._number, **options), source=source)

    def wait(self, seconds):
        """Let time pass, waking the mixer when it asks, as the receive thread does."""
        until, mixer = self.now + seconds, self.intake.mixer
        while mixer.due <= until:
            self.now = max(self.now, mixer.due)
            mixer.poll(self.now)
        self.now = until

    @property
    def look(self):
        return self.intake.mixer.frame.levels[: self._size].tobytes()

    @property
    def live(self):
        return int(self.intake.mixer.frame.live[: self._size].sum())

    @property
    def drops(self):
        return {reason: drops.count for (_, reason), drops in self.intake.drops.items()}
