"""What a check gives."""

from dataclasses import dataclass

from pixeld_config.text import printable
from pixeld_outputs.driver import OutputError


@dataclass(frozen=True)
class Obstacle:
    """Something wrong. `message` has no closing full stop; `fix` is whole sentences."""

    blocker: bool  # something cannot work at all until it is fixed
    message: str
    fix: str

    def printable(self) -> "Obstacle":
        return Obstacle(self.blocker, printable(self.message), printable(self.fix))


Result = Obstacle | str  # a string says what is fine


def blocker(message: str, fix: str) -> Obstacle:
    return Obstacle(blocker=True, message=message, fix=fix)


def blocked_by(error: OutputError) -> Obstacle:
    return blocker(error.message, error.fix)


def warning(message: str, fix: str) -> Obstacle:
    return Obstacle(blocker=False, message=message, fix=fix)
