"""What an operator can change while the show runs."""

from dataclasses import dataclass

from pixeld_config.text import suggest

from .patterns import PATTERNS


def _check_brightness(value: float) -> None:
    if not 0 <= value <= 1:
        raise ValueError(f"{value} is not a brightness. Use 0 to 1.")


@dataclass(frozen=True, slots=True)
class Pattern:
    """A test pattern, and where to show it. Everything else carries on with the show."""

    kind: str
    chain: str | None = None  # None is every chain
    segment: int | None = None  # counted from 0 in its chain; None is every segment
    brightness: float | None = None  # None is 20% for a segment with no supply, and otherwise full

    def __post_init__(self) -> None:
        if self.kind not in PATTERNS:
            raise ValueError(f"there is no pattern {self.kind!r}. {suggest(self.kind, PATTERNS)}")
        _check_brightness(self.brightness or 0)


@dataclass(frozen=True, slots=True)
class Controls:
    """The live settings. Blackout beats a pattern, and a pattern beats the show."""

    brightness: float = 1.0
    blackout: bool = False
    pattern: Pattern | None = None

    def __post_init__(self) -> None:
        _check_brightness(self.brightness)
