"""What a check gives."""

from dataclasses import dataclass

from pixeld_config.text import printable


@dataclass(frozen=True)
class Finding:
    """Something wrong. `message` has no closing full stop; `fix` is whole sentences."""

    blocker: bool  # something cannot work at all until it is fixed
    message: str
    fix: str

    def printable(self) -> "Finding":
        return Finding(self.blocker, printable(self.message), printable(self.fix))


Result = Finding | str  # a string says what is fine


def blocker(message: str, fix: str) -> Finding:
    return Finding(blocker=True, message=message, fix=fix)


def warning(message: str, fix: str) -> Finding:
    return Finding(blocker=False, message=message, fix=fix)
