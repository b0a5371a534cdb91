"""What a benchmark yields: a figure from each of its runs, and the target for their median."""

from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Figure:
    name: str
    runs: list
    unit: str = ""
    least: float | None = None
    most: float | None = None

    @property
    def value(self):
        """The median, or the worst run of something that must never happen."""
        return max(self.runs) if self.most == 0 else median(self.runs)

    @property
    def met(self):
        return (self.least is None or self.value >= self.least) and (
            self.most is None or self.value <= self.most
        )

    def __str__(self):
        spread = f"({min(self.runs):.4g} to {max(self.runs):.4g})" if len(set(self.runs)) > 1 else ""
        target = (
            f">= {self.least:g}"
            if self.least is not None
            else ""
            if self.most is None
            else f"<= {self.most:g}"
        )
        verdict = target and f"{target:<8} {'met' if self.met else 'MISSED'}"
        return f"  {self.name:<58} {self.value:>7.4g} {self.unit:<4} {spread:<20} {verdict}".rstrip()


def ratios(ours, theirs):
    return [a / b for a, b in zip(ours, theirs, strict=True)]
