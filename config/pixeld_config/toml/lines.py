"""Find the line of a file on which a place is written."""

from collections import Counter
from dataclasses import replace

from pixeld_config.errors import Mistake, Place

from .statements import is_remark, peel, read_key, split


def with_lines(mistakes: list[Mistake], text: str) -> list[Mistake]:
    """The mistakes in a valid TOML text, each with its line, in the order of the file."""
    lines = _first_lines(text)

    def line_of(mistake: Mistake) -> int | None:
        place = (*mistake.place, mistake.stray) if mistake.stray else mistake.place
        return next((lines[place[:n]] for n in range(len(place), 0, -1) if place[:n] in lines), None)

    return sorted((replace(m, line=line_of(m)) for m in mistakes), key=lambda m: m.line or 0)


def _first_lines(text: str) -> dict[Place, int]:
    lines: dict[Place, int] = {}
    entries: Counter[Place] = Counter()  # of each array of tables, so far
    table: Place = ()
    number = 1
    for statement in split(text):
        place = table
        if statement.lstrip().startswith("["):
            header = peel(statement)[1]
            *parents, last = read_key(header.strip("[]"))
            place = ()
            for step in parents:
                place = (*place, step)
                place += (entries[place] - 1,) if entries[place] else ()
            place = (*place, last)
            if header.startswith("[["):
                entries[place] += 1
                place = (*place, entries[place] - 1)
            table = place
        elif not is_remark(statement):
            place += read_key(split(statement, "=")[0][:-1])
        for length in range(1, min(len(place), 8) + 1):
            lines.setdefault(place[:length], number)
        number += statement.count("\n")
    return lines
