"""Packets recorded from real senders, each with the frames that the sender was told to send."""

import json
import lzma
from dataclasses import dataclass
from pathlib import Path

from tests.support.packets import PORTS

FOLDER = Path(__file__).parent.parent / "captures"
NAMES = sorted(path.name.removesuffix(".jsonl.xz") for path in FOLDER.glob("*.jsonl.xz"))
PROTOCOLS = {port: protocol for protocol, port in PORTS.items()}


@dataclass
class Capture:
    packets: list  # (seconds, protocol, "unicast" or "broadcast" or "multicast", payload)
    frames: list
    pixels: int
    settings: dict  # the [input] table that matches the sender


def load(name):
    lines = lzma.decompress((FOLDER / f"{name}.jsonl.xz").read_bytes()).splitlines()
    packets = [
        (p["t"], PROTOCOLS[p["port"]], p["dst"], bytes.fromhex(p["hex"])) for p in map(json.loads, lines)
    ]
    expect = json.loads(lzma.decompress((FOLDER / f"{name}.expect.json.xz").read_bytes()))
    settings = {}
    if expect["protocol"] != "ddp":
        settings = {
            "channels_per_universe": expect["channels_per_universe"],
            expect["protocol"]: {"first_universe": expect["first_universe"]},
        }
    return Capture(packets, [bytes.fromhex(frame) for frame in expect["frames"]], expect["pixels"], settings)
