"""A TOML file as tables that remember their text.

tomlkit's own document files the comment above a `[[chains]]` line under the chain before it, so moving or
removing a chain there would move or remove its neighbour's comment.
"""

import tomllib
from dataclasses import dataclass, field
from typing import Any

from .patching import pair_up, patch
from .statements import is_remark, peel, read_key, spell_key, spell_wrapped, split
from .syntax import is_tables

Key = tuple[str, ...]


@dataclass
class _Section:
    """A header with the comments above it, and the lines up to the next. `at` is its place in the file."""

    header: str
    at: int | None = None
    fresh: bool = True
    lines: list[str] = field(default_factory=list)
    dropped: set[int] = field(default_factory=set)
    added: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        lines = [line for index, line in enumerate(self.lines) if index not in self.dropped]
        end = max((i + 1 for i, line in enumerate(lines) if not is_remark(line)), default=len(lines))
        return "".join([self.header, *lines[:end], *self.added, *lines[end:]])

    def give_up_closing_remarks(self) -> str:
        """Remove the comments that introduce what follows: all but those that hang on the last key."""
        start = end = len(self.lines)
        while start and is_remark(self.lines[start - 1]):
            start -= 1
        blanks = [index for index in range(start, end) if not self.lines[index].strip()]
        if blanks:  # the paragraphs that open a file are about the file
            start = blanks[0] if start or self.header else blanks[-1]
        remarks, self.lines = "".join(self.lines[start:]), self.lines[:start]
        return remarks


@dataclass
class _Table:
    """Each entry is a line of the nearest section, a table, or an array of tables."""

    section: _Section | None = None
    dotted: bool = False
    entries: dict[str, Any] = field(default_factory=dict)

    def reach(self, key: Key, *, dotted: bool = False) -> "_Table":
        table = self
        for part in key:
            entry = table.entries.setdefault(part, _Table())
            table = entry[-1] if isinstance(entry, list) else entry
            table.dotted |= dotted
        return table


class Document:
    """Valid TOML text, to be made to hold other data, once."""

    def __init__(self, text: str) -> None:
        self._data = tomllib.loads(text)
        section = _Section("", 0, fresh=False)
        self._root = table = _Table(section)
        for at, statement in enumerate(split(text if text.endswith("\n") or not text else text + "\n"), 1):
            if statement.lstrip().startswith("["):
                section = _Section(section.give_up_closing_remarks() + statement, at, fresh=False)
                table = self._open(peel(statement)[1])
                table.section = section
                continue
            if not is_remark(statement):
                *parents, name = read_key(split(statement, "=")[0][:-1])
                table.reach(tuple(parents), dotted=True).entries[name] = len(section.lines)
                section.dropped.add(len(section.lines))  # until the new data claims it
            section.lines.append(statement)
        self._ending = section.give_up_closing_remarks() if section.header else ""

    def _open(self, header: str) -> _Table:
        key = read_key(header.strip("[]"))
        if header.startswith("[["):
            self._root.reach(key[:-1]).entries.setdefault(key[-1], []).append(_Table())
        return self._root.reach(key)

    def holding(self, data: dict[str, Any]) -> str:
        text = ""
        for section in _sections(self._root, self._data, data, (), listed=False):
            text += "\n" * (section.fresh and bool(text)) + str(section)
        return text + self._ending


def _sections(table: _Table, old: Any, new: dict[str, Any], path: Key, *, listed: bool) -> list[_Section]:
    """The sections that spell a table with a header of its own, and all that is within it, in order."""
    own = table.section or _Section(f"[[{spell_key(path)}]]\n" if listed else f"[{spell_key(path)}]\n")
    inner = _Editor(own, path, listed=listed).edit(table, old, new, ())
    implied = table.section is None and inner and not (listed or own.added)
    sections = inner if implied else [own, *inner]
    # A new section stays behind the one that the data puts before it.
    places, at = {}, 0 if own.at is None else own.at
    for section in sections:
        at = at if section.at is None else section.at
        places[id(section)] = at
    return sorted(sections, key=lambda section: places[id(section)])


@dataclass
class _Editor:
    """Edits the lines of one section. `listed` says that it is an entry of an array of tables."""

    section: _Section
    path: Key
    listed: bool

    def edit(self, table: _Table, old: Any, new: dict[str, Any], prefix: Key) -> list[_Section]:
        """Returns the sections that lie below this one."""
        below: list[_Section] = []
        for name, value in new.items():
            entry, key, was = table.entries.get(name), (*prefix, name), old.get(name)
            if isinstance(entry, int):
                self._keep(entry, was, value)
            elif isinstance(entry, list) and is_tables(value):
                below += _array(entry, was, value, self.path + key)
            elif isinstance(entry, _Table) and isinstance(value, dict) and not entry.dotted:
                below += _sections(entry, was, value, self.path + key, listed=False)
            elif isinstance(entry, _Table) and isinstance(value, dict) and value:
                below += self.edit(entry, was, value, key)
            else:
                below += self._add(key, value)
        return below

    def _keep(self, index: int, old: Any, new: Any) -> None:
        line = self.section.lines[index]
        key = split(line, "=")[0]
        indent, value, rest = peel(line[len(key) :])
        self.section.lines[index] = key + indent + patch(value, old, new) + rest
        self.section.dropped.remove(index)

    def _add(self, key: Key, value: Any) -> list[_Section]:
        """The house style: headers at the top level, dotted keys under them, inline tables in arrays."""
        at_top = len(self.path + key) == 1
        if is_tables(value) and len(key) == 1 and (at_top or self.listed):
            return _array([], [], value, self.path + key)
        if isinstance(value, dict) and at_top:
            return _sections(_Table(), {}, value, key, listed=False)
        if isinstance(value, dict) and value and not self.listed:
            return self.edit(_Table(), {}, value, key)
        self.section.added.append(f"{spell_key(key)} = {spell_wrapped(value)}\n")
        return []


def _array(tables: list[_Table], old: list[Any], new: list[Any], path: Key) -> list[_Section]:
    pairs = pair_up(old, new)
    sections = []
    for index, entry in enumerate(new):
        table, was = (tables[pairs[index]], old[pairs[index]]) if index in pairs else (_Table(), {})
        sections += _sections(table, was, entry, path, listed=True)
    # The entries take the places that the array had in the file, in their new order.
    kept = [section for section in sections if section.at is not None]
    for section, at in zip(kept, sorted(section.at or 0 for section in kept), strict=True):
        section.at = at
    if kept:
        sections[0].at = kept[0].at
    return sections
