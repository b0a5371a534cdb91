"""Sets of channels or universes, held as lists of ranges."""

from collections.abc import Iterable, Sequence


def joined(ranges: Iterable[range]) -> list[range]:
    """The same numbers as the fewest ascending ranges."""
    result: list[range] = []
    for span in sorted(filter(None, ranges), key=lambda span: span.start):
        if result and span.start <= result[-1].stop:
            result[-1] = range(result[-1].start, max(result[-1].stop, span.stop))
        else:
            result.append(span)
    return result


def without(spans: Sequence[range], taken: Sequence[range]) -> list[range]:
    """What is left of `spans`. Both are as `joined` gives them."""
    left, index = [], 0
    for span in spans:
        start = span.start
        while index < len(taken) and taken[index].start < span.stop:
            left.append(range(start, taken[index].start))
            start = max(start, taken[index].stop)
            if start > span.stop:
                break
            index += 1
        left.append(range(start, span.stop))
    return [span for span in left if span]


def overlaps(span: range, others: Iterable[range]) -> bool:
    return any(max(span.start, other.start) < min(span.stop, other.stop) for other in others)


def spell(ranges: Iterable[range], most: int = 8) -> str:
    """Ranges as people write them: '1-7, 12'."""
    words = [f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in joined(ranges)]
    return ", ".join(words[:most]) + (", ..." if len(words) > most else "") or "none"


def spell_numbers(numbers: Iterable[int]) -> str:
    return spell(range(number, number + 1) for number in numbers)
