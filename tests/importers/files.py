"""Shows and FPP files as their programs write them, and `pixeld import` run on them."""

import json
import tomllib
from dataclasses import dataclass
from xml.sax.saxutils import quoteattr

from tests.support.cli import invoke


def tag(element, inner="", /, **attributes):
    pairs = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items())
    return f"<{element}{pairs}>{inner}</{element}>\n"


def network(kind, channels, universe=1, address="10.0.0.2", **more):
    return tag("network", NetworkType=kind, ComPort=address, BaudRate=universe, MaxChannels=channels, **more)


def controller(name, *networks, **more):
    return tag("Controller", "".join(networks), Name=name, **more)


def model(name, start=1, kind="Single Line", wiring=None, **attributes):
    """By default a line of 10 RGB nodes on port 1."""
    connection = tag("ControllerConnection", **{"Port": 1, "Protocol": "ws2811"} | (wiring or {}))
    size = {"parm1": 1, "parm2": 10} if kind == "Single Line" else {}
    attributes = {"DisplayAs": kind, "StringType": "RGB Nodes", "StartChannel": start} | size | attributes
    return tag("model", "" if "ControllerConnection" in attributes else connection, name=name, **attributes)


PORCH = controller("Porch", network("DDP", 30_000, KeepChannelNumbers=1))


def show(folder, *models, networks=PORCH):
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE html>\n'  # as some versions write
    (folder / "xlights_networks.xml").write_text(head + tag("Networks", networks))
    (folder / "xlights_rgbeffects.xml").write_text(head + tag("xrgb", tag("models", "".join(models))))
    return folder


def string(name, start, pixels, **more):
    """`start` is from 0, as in FPP's file."""
    plain = {"groupCount": 0, "reverse": 0, "colorOrder": "RGB", "nullNodes": 0, "zigZag": 0, "gamma": "1.0"}
    return (
        {"description": name, "startChannel": start, "pixelCount": pixels, "brightness": 100} | plain | more
    )


def strings(*ports, **more):
    outputs = [{"portNumber": index, "virtualStrings": port} for index, port in enumerate(ports)]
    return {"channelOutputs": [{"type": "RPIWS281X", "enabled": 1, "outputs": outputs} | more]}


def inputs(*universes):
    return {"channelInputs": [{"type": "universes", "enabled": 1, "universes": list(universes) or None}]}


def write(path, document):
    path.write_text(json.dumps(document))
    return path


@dataclass
class Imported:
    text: str
    warnings: str

    @property
    def data(self):
        return tomllib.loads(self.text)

    @property
    def segments(self):
        """By name, each with its chain's port."""
        chains = self.data["chains"]
        return {s["name"]: s | {"port": c["port"]} for c in chains for s in c.get("segments", ())}

    @property
    def places(self):
        """Each segment's port, start and pixels, in the order of the file."""
        return [(s["port"], s["start"], s["pixels"]) for s in self.segments.values()]


def imported(path, *options):
    """An import that must succeed, and whose result must pass `pixeld check` as it is."""
    result = invoke("import", path, *options)
    assert result.exit_code == 0, result.stderr
    config = (path if path.is_dir() else path.parent) / "imported.toml"
    config.write_bytes(result.stdout_bytes)
    checked = invoke("check", config)
    assert checked.exit_code == 0, checked.stderr
    return Imported(result.stdout, result.stderr)


def refused(path, *options):
    result = invoke("import", path, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr
