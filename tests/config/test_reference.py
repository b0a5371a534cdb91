"""docs/config.md against the models."""

import re
import tomllib
from pathlib import Path

import pytest

from pixeld_config.models.schema import tables

PAGE = (Path(__file__).parents[2] / "docs/config.md").read_text()
HEADINGS = {
    "": "Top level",
    "chips": "`[chips.NAME]`",
    "universes": "An entry of `universes`",
    "start": "An address",
    "dimmer": "An address",
}
TABLES = {path for path, _ in tables()}


def rows_for(path):
    """Each key in a table's section, with what stands under Default."""
    header, last = ".".join(path), "".join(path[-1:])
    titles = {HEADINGS.get(last), f"`[{header}]`", f"`[[{header}]]`", f"`{last}`"}
    (section,) = (part for part in re.split(r"\n#+ ", PAGE) if part.partition("\n")[0] in titles)
    rows = re.findall(r"^\| (`.*?`) \| (.*?) \|", section, re.MULTILINE)
    return {key: default for keys, default in rows for key in re.findall(r"\w+", keys)}


@pytest.mark.parametrize("path", sorted(TABLES), ids=".".join)
def test_every_key_is_there_with_its_default_and_no_other(path):
    rows = rows_for(path)
    fields = [item for where, model in tables() if where == path for item in model.model_fields.items()]
    keys = {key for key, _ in fields}
    assert rows.keys() - {"like"} <= keys
    assert {key for key in keys - rows.keys() if (*path, key) not in TABLES} == set()
    for key, field in fields:
        if key not in rows or key == "driver":
            continue
        if field.is_required():
            assert "required" in rows[key] or path[-1] == "output"
        elif field.default is not None and field.default_factory is None:
            stated = [tomllib.loads(f"v = {text}")["v"] for text in re.findall("`(.*?)`", rows[key])]
            assert (list(field.default) if isinstance(field.default, tuple) else field.default) in stated, key
