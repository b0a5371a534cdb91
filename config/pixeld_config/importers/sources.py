"""Tell what kind of show a file or a folder holds, and read it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pixeld_config.errors import ConfigError, Mistake
from pixeld_config.files import read_text

from .fpp import read_strings, read_universes
from .show import SIZE_LIMIT, Report, Show, fault
from .xlights import read_show

_NETWORKS, _LAYOUT = "xlights_networks.xml", "xlights_rgbeffects.xml"
_STRINGS, _UNIVERSES = ("co-pixelStrings.json", "co-bbbStrings.json"), "ci-universes.json"
_KINDS = "Give an xLights show folder, FPP's co-pixelStrings.json or backup, or a WLED ledmap.json."


def read_source(path: Path, controller: str | None, report: Report) -> Show | Path:
    """A show, or the path of a ledmap. A file brings along its partner from the same folder."""
    if path.is_dir():
        path = _main_file(path)
    text = read_text(path, SIZE_LIMIT).lstrip()
    if text.startswith("<"):
        is_networks = "<Networks" in text[:1000] or path.name.lower() == _NETWORKS
        partner = _LAYOUT if is_networks else _NETWORKS
        other = _find(path.parent, partner) or path.with_name(partner)
        return read_show(*((path, other) if is_networks else (other, path)), controller, report)
    document = _parse_json(text, path)
    if controller is not None:
        report(Mistake((), "only an xLights show has controllers", ""), "--controller is ignored.")
    match document:
        case {"map": _}:
            return path
        case {"channelOutputs": dict()}:
            with _naming(path):
                return _read_backup(document, report)
        case {"channelOutputs": _}:
            return _read_fpp(path, _find(path.parent, _UNIVERSES), report)
        case {"channelInputs": _}:
            if strings := _find(path.parent, *_STRINGS):
                return _read_fpp(strings, path, report)
            raise fault("it has universes but no strings", f"Put {_STRINGS[0]} beside it.", path)
    raise fault("it is no kind of file that can be imported", _KINDS, path)


def _find(folder: Path, *names: str) -> Path | None:
    files = {}
    with suppress(OSError):
        files = {file.name.lower(): file for file in folder.iterdir()}
    return next((files[name.lower()] for name in names if name.lower() in files), None)


def _main_file(folder: Path) -> Path:
    for place in (folder, folder / "config"):  # FPP keeps its files in media/config
        if file := _find(place, _LAYOUT, *_STRINGS, _NETWORKS, _UNIVERSES, "ledmap.json"):
            return file
    raise fault("the folder holds nothing that can be imported", _KINDS, folder)


def _parse_json(text: str, path: Path) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise fault(f"it is neither XML nor valid JSON ({error})", _KINDS, path) from None


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ConfigError as error:
        raise ConfigError(error.mistakes, str(path)) from None


def _read_fpp(strings: Path, universes: Path | None, report: Report) -> Show:
    with _naming(strings):
        show = Show(read_strings(_parse_json(read_text(strings, SIZE_LIMIT), strings), report))
    if universes:
        with _naming(universes):
            show.universes = read_universes(_parse_json(read_text(universes, SIZE_LIMIT), universes), report)
    else:
        message = f"there is no {_UNIVERSES} beside it"
        report(Mistake((), message, ""), "DDP will work; for E1.31 or Art-Net, check the universes.")
    return show


def _read_backup(backup: dict[str, Any], report: Report) -> Show:
    """A backup wraps each file in a list, and holds false or nothing where there was no file."""
    files = {name: _unwrap(entry, "channelOutputs") for name, entry in backup["channelOutputs"].items()}
    outputs = [output for name in ("pixel_strings", "bbb_strings") for output in files.pop(name, [])]
    for name, others in files.items():
        if any(isinstance(other, dict) and other.get("enabled") for other in others):
            report(Mistake((), f"its outputs under {name!r} are not pixel strings", ""), "They are left out.")
    inputs = _unwrap(backup.get("channelInputs"), "channelInputs")
    return Show(
        read_strings({"channelOutputs": outputs}, report), read_universes({"channelInputs": inputs}, report)
    )


def _unwrap(entry: Any, key: str) -> list[Any]:
    """The list that a file keeps under `key`, from beneath the layers that FPP's versions put round it."""
    layers = [entry]
    for _ in range(4):
        for layer in layers:
            if isinstance(layer, dict) and isinstance(layer.get(key), list):
                return list(layer[key])
        layers = [
            inner
            for layer in layers
            if isinstance(layer, dict | list)
            for inner in (layer.values() if isinstance(layer, dict) else layer)
        ]
    return entry if isinstance(entry, list) and all(isinstance(e, dict) for e in entry) else []
