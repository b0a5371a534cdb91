"""Change one TOML value's text into another's, and tell which entries of a list are the same ones."""

import json
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import Any

from .statements import is_remark, marks, peel, read_key, spell, spell_wrapped, split


def _fingerprint(value: Any) -> str:
    """Unlike ==, this tells 1 from 1.0 and from true."""
    return json.dumps(value, sort_keys=True, default=repr)


def _name(entry: Any) -> str | None:
    return _fingerprint(entry["name"]) if isinstance(entry, dict) and "name" in entry else None


def _all_but_name(entry: Any) -> str | None:
    return _fingerprint(entry | {"name": None}) if isinstance(entry, dict) else None


def pair_up(old: Sequence[Any], new: Sequence[Any]) -> dict[int, int]:
    """For each new entry that was there before, perhaps moved, edited or renamed, its old index."""
    pairs: dict[int, int] = {}
    free = set(range(len(old)))
    traits: tuple[Callable[[Any], str | None], ...] = (_fingerprint, _name, _all_but_name)
    for trait in traits:
        waiting: dict[str | None, deque[int]] = defaultdict(deque)
        for index in sorted(free):
            waiting[trait(old[index])].append(index)
        waiting.pop(None, None)
        for index, entry in enumerate(new):
            if index not in pairs and (found := waiting[trait(entry)]):
                pairs[index] = found.popleft()
        free -= set(pairs.values())
    for index in range(len(new)):  # what is left is the same entry if it follows the same neighbour
        if index in pairs or (index and index - 1 not in pairs):
            continue
        following = pairs[index - 1] + 1 if index else 0
        if following in free:
            pairs[index] = following
            free.remove(following)
    return pairs


def patch(text: str, old: Any, new: Any, respell: Callable[[Any], str] = spell_wrapped) -> str:
    """The text of `new`, in the style of the text that held `old`."""
    if _fingerprint(old) == _fingerprint(new):
        return text
    if isinstance(old, dict) and isinstance(new, dict) and old and new:
        return _patch_table(text, old, new)
    if isinstance(old, list) and isinstance(new, list) and "\n" in text:
        return _patch_lines(text, old, new)
    return respell(new)


def _patch_table(text: str, old: dict[str, Any], new: dict[str, Any]) -> str:
    pairs = {}
    for pair in split(text[1:-1], ","):
        key = split(pair, "=")[0]
        indent, value, _ = peel(pair[len(key) :])
        name, *dotted = read_key(key[:-1])
        if name in new and not dotted:
            pairs[name] = key.lstrip() + indent + patch(value, old[name], new[name], spell)
    added = (spell({name: value})[2:-2] for name, value in new.items() if name not in pairs)
    padding = " " if text[1] == " " else ""
    return f"{{{padding}{', '.join([*pairs.values(), *added])}{padding}}}"


def _patch_lines(text: str, old: list[Any], new: list[Any]) -> str:
    """A list over several lines. With an entry to a line, each keeps the comments above and beside it."""
    lines = split(text[1:-1])
    opening = lines.pop(0) if is_remark(lines[0]) else "\n"
    entries, above = [], ""
    for line in lines:
        if is_remark(line):
            above += line
        else:
            entries.append((above, *peel(line)))
            above = ""
    if len(entries) != len(old) or not all(value for _, _, value, _ in entries):
        comments = "".join(f"    {found[0]}\n" for found in marks(text[1:-1]) if found[0][0] == "#")
        body = spell_wrapped(new)[1:].removeprefix("\n")
        return f"[\n{comments}{body}" if comments else spell_wrapped(new)
    pairs, body = pair_up(old, new), ""
    for index, entry in enumerate(new):
        if index in pairs:
            comments, indent, value, rest = entries[pairs[index]]
            rest = rest if rest.lstrip().startswith(",") else f",{rest}"
            value = patch(value, old[pairs[index]], entry, spell)
            body += comments + indent + value + rest.removesuffix("\n") + "\n"
        else:
            body += f"{entries[0][1] if entries else '    '}{spell(entry)},\n"
    return f"[{opening}{body}{above}]"
