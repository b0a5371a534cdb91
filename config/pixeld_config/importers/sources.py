"""Tell what kind of show a file or a folder holds, and read it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path
from typing import Any

from pixeld_config.errors import ConfigError, Mistake, fault
from pixeld_config.files import parse_json, read_text

from .fpp import read_strings, read_universes
from .show import LEFT_OUT, SIZE_LIMIT, Report, Show
from .xlights.reader import read_show

_NETWORKS, _LAYOUT = "xlights_networks.xml", "xlights_rgbeffects.xml"
_STRINGS, _UNIVERSES = ("co-pixelStrings.json", "co-bbbStrings.json"), "ci-universes.json"
_OTHERS = (  # FPP's other files that decide what lights show
    "channeloutputs.json",
    "ci-dmx.json",
    "co-other.json",
    "co-pwm.json",
    "co-universes.json",
    "outputprocessors.json",
)
_KINDS = "Give an xLights show folder, FPP's co-pixelStrings.json or backup, or a WLED ledmap.json."
_ONLY_DDP = "DDP will work; for E1.31 or Art-Net, check the universes."


def read_source(path: Path, controller: str | None, report: Report) -> Show | Path:
    """A show, or the path of a ledmap. A file brings along its partner from the same folder."""
    if path.is_dir():
        path = _main_file(path)
    if not (text := read_text(path, SIZE_LIMIT).lstrip()):
        raise fault("it is empty", "Copy it again, or take it from a backup.", path)
    if text.startswith("<"):
        return read_show(*_xlights_files(path, text), controller, report)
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


def _xlights_files(path: Path, text: str) -> tuple[Path, Path]:
    """The networks and the layout, given either."""
    is_networks = "<Networks" in text[:1000] or path.name.lower() == _NETWORKS
    partner = _LAYOUT if is_networks else _NETWORKS
    if not (other := _find(path.parent, partner)):
        raise fault(f"there is no {partner} beside it", "Copy both files from the show folder.", path)
    return (path, other) if is_networks else (other, path)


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
        return parse_json(text)
    except (ValueError, RecursionError) as error:
        raise fault(f"it is neither XML nor valid JSON ({error})", _KINDS, path) from None


def _load_json(path: Path) -> Any:
    return _parse_json(read_text(path, SIZE_LIMIT), path)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ConfigError as error:
        raise ConfigError(error.mistakes, str(path)) from None


def _read_fpp(strings: Path, universes: Path | None, report: Report) -> Show:
    with _naming(strings):
        show = Show(read_strings(_load_json(strings), report))
    if universes:
        with _naming(universes):
            show.universes = read_universes(_load_json(universes), report)
    else:
        report(Mistake((), f"there is no {_UNIVERSES} beside it", ""), _ONLY_DDP)
    for name in (*_STRINGS, *_OTHERS):
        if (other := _find(strings.parent, name)) and other != strings:
            with suppress(ConfigError):  # FPP leaves empty files for what was never set up
                _name_if_in_use(name, _load_json(other), report)
    return show


def _read_backup(backup: dict[str, Any], report: Report) -> Show:
    """A backup wraps each file in a list, and holds false or nothing where there was no file."""
    files = backup["channelOutputs"] | {"outputProcessors": backup.get("outputProcessors")}
    inputs = backup.get("channelInputs")
    if isinstance(inputs, dict):
        files["dmx_inputs"] = inputs.pop("dmx_inputs", None)
    outputs = [
        output
        for name in ("pixel_strings", "bbb_strings")
        for output in _unwrap(files.pop(name, None), "channelOutputs")
    ]
    strings = read_strings({"channelOutputs": outputs}, report)
    universes = read_universes({"channelInputs": _unwrap(inputs, "channelInputs")}, report)
    if not universes:
        report(Mistake((), "the backup lists no input universes", ""), _ONLY_DDP)
    for name, file in files.items():
        _name_if_in_use(name, file, report)
    return Show(strings, universes)


def _name_if_in_use(name: str, file: Any, report: Report) -> None:
    for entry in _unwrap(file, "channelOutputs", "channelInputs", "outputProcessors"):
        if (
            isinstance(entry, dict)
            and entry.get("enabled", entry.get("active"))
            and entry.get("universes", 1)
        ):
            kind = str(entry.get("type", "entry"))[:40]
            report(Mistake((), f"{name}: its {kind!r} is not one of the pixel strings", ""), LEFT_OUT)


def _unwrap(entry: Any, *keys: str) -> list[Any]:
    """The list that a file keeps under a key, from beneath the layers that FPP's versions put round it."""
    layers = [entry]
    for _ in range(4):
        for layer, key in product(layers, keys):
            if isinstance(layer, dict) and isinstance(layer.get(key), list):
                return list(layer[key])
        layers = [
            inner
            for layer in layers
            if isinstance(layer, dict | list)
            for inner in (layer.values() if isinstance(layer, dict) else layer)
        ]
    return entry if isinstance(entry, list) and all(isinstance(e, dict) for e in entry) else []
