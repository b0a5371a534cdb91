"""Read files as people save them."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from .errors import fault
from .models.base import MAX_FILE_BYTES


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, without its BOM and with plain line ends."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise fault(
            f"cannot read it ({error.strerror})", "Check the path and its permissions.", path
        ) from None
    if len(raw) > limit:
        raise fault(f"it is larger than {limit // 2**20} MiB", "Check that this is the right file.", path)
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", "replace")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parse_json(text: str) -> Any:
    """As people and their scripts write it: a list may end with a comma, and 3.0 is a whole number."""

    def number(digits: str) -> float:
        return int(value) if (value := float(digits)).is_integer() else value

    try:
        return json.loads(text, parse_float=number)
    except json.JSONDecodeError:
        return json.loads(re.sub(r",(?=\s*[\]}])", " ", text), parse_float=number)
