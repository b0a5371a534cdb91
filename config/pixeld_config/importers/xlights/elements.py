"""Read xLights' XML files and their attributes."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from pixeld_config.errors import fault
from pixeld_config.files import read_text
from pixeld_config.importers.show import SIZE_LIMIT

_MOST_TAGS = 500_000


class UnreadableError(ValueError):
    """Why a model or a network makes no sense, in words that follow its name."""


def read_xml(path: Path, root: str) -> Element:
    fix = "Open the show in xLights and save it, or take the file from its Backup folder."
    text = read_text(path, SIZE_LIMIT).lstrip()
    if text.count("<") > _MOST_TAGS:
        raise fault(f"it has more than {_MOST_TAGS} tags", "Check that this is the right file.", path)
    if "<!ATTLIST" in text:  # its defaults multiply as entities do; a bare DOCTYPE is in real shows
        raise fault("it declares XML attributes, which xLights never does", fix, path)
    try:
        element = fromstring(text)
    except DefusedXmlException:
        raise fault("it declares XML entities, which xLights never does", fix, path) from None
    except ParseError as error:
        raise fault(f"it is not valid XML ({error})", fix, path) from None
    if element.tag != root:
        raise fault(f"it holds <{element.tag[:40]}>, not <{root}>", fix, path)
    return element


def whole(text: str, what: str) -> int:
    if not (found := re.fullmatch(r"\s*([+-]?[0-9]{1,9})(\.0*)?\s*", text)):
        raise UnreadableError(f"its {what} is {text[:40]!r}, not a whole number")
    return int(found[1])


def count(element: Element, *names: str, default: int = 0) -> int:
    """The first of these attributes that is set."""
    for name in names:
        if text := element.get(name, "").strip():
            if (value := whole(text, name)) < 0:
                raise UnreadableError(f"its {name} is negative")
            return value
    return default


def decimal(element: Element, name: str, default: float) -> float:
    text = element.get(name, "").strip()
    try:
        return float(text.replace(",", ".") or default)
    except ValueError:
        raise UnreadableError(f"its {name} is {text[:40]!r}, not a number") from None
