"""The status document."""

from dataclasses import asdict
from typing import Any
from weakref import WeakKeyDictionary

from pixeld.engine import Engine
from pixeld.engine.writer import Writer
from pixeld.frames.sender import Sender
from pixeld.version import version
from pixeld_config.layout import PlacedChain
from pixeld_config.spans import spell, spell_numbers
from pixeld_config.text import printable

from . import words
from .finding import Finding
from .rates import Rates
from .scene import Scene

_spelt: WeakKeyDictionary[Sender, tuple[object, dict[str, str | None]]] = WeakKeyDictionary()


def report(
    engine: Engine, scene: Scene, rates: Rates, findings: list[Finding], uptime: float
) -> dict[str, Any]:
    intake, renderer = engine.intake, engine.renderer
    writers = {name: writer for writer in engine.writers.all for name in writer.job.chains}
    return {
        "name": engine.layout.config.name,
        "version": version(),
        "uptime": round(uptime, 1),
        "problems": [finding.as_json() for finding in findings if finding.problem],
        "notes": [finding.as_json() for finding in findings if not finding.problem],
        "chains": [_chain(chain, writers.get(chain.name), rates) for chain in engine.layout.chains],
        "senders": [_sender(sender, scene, rates) for sender in scene.senders],
        "supplies": [
            {
                "name": name,
                "limit": s.limit,
                "amps": round(s.amps, 3),
                "wanted": round(s.wanted, 3),
                "scale": round(s.scale, 3),
            }
            for name, s in renderer.supplies.items()
        ],
        "controls": asdict(engine.controls),
        "dimmer": round(renderer.dimmer, 3),
        "packets": {protocol: intake.packets[protocol] for protocol in intake.inputs},
        "dropped": [
            {"protocol": protocol, "reason": reason, "count": drops.count}
            for (protocol, reason), drops in intake.drops.copy().items()
        ],
        "kernel_drops": engine.receiver.kernel_drops,
    }


def _chain(chain: PlacedChain, writer: Writer | None, rates: Rates) -> dict[str, Any]:
    """An empty chain has no writer."""
    render = writer.job.chains[chain.name] if writer else None
    return {
        "name": chain.name,
        "port": chain.port,
        "chip": chain.settings.chip,
        "device": writer.driver.name if writer else None,
        "pixels": chain.leds,
        "channels": spell(chain.channels),
        "showing": render.showing if render else "nothing",
        "dithering": bool(render and render.dithering),
        "amps": round(render.amps, 3) if render else 0,
        "fps_in": round(rates[writer, "in"], 1),
        "fps_out": round(rates[writer, "out"], 1),
        "fps_max": round(1 / writer.driver.frame_seconds, 1) if writer else 0,
        "frames_in": writer.offered if writer else 0,
        "frames_out": writer.sent if writer else 0,
        "frames_skipped": writer.skipped if writer else 0,
        "error": printable(fault.message) if writer and (fault := writer.fault) else None,
    }


def _sender(sender: Sender, scene: Scene, rates: Rates) -> dict[str, Any]:
    return {
        "protocol": sender.identity.protocol,
        "address": sender.identity.address,
        "name": printable(sender.name),
        "priority": sender.priority,
        **_reach(sender),
        "fps": round(rates[sender], 1),
        "frames": sender.frames,
        "synced": scene.now < sender.synced_until,
        "shown": sender in scene.mix.shares,
    }


def _reach(sender: Sender) -> dict[str, str | None]:
    """Its universes and channels, which are spelt again only when they change."""
    ranks = sender.ranks
    if sender not in _spelt or _spelt[sender][0] is not ranks:
        universes = None if sender.identity.protocol == "ddp" else spell_numbers(sender.parts.copy())
        _spelt[sender] = ranks, {"universes": universes, "channels": words.channels(ranks > 0)}
    return _spelt[sender][1]
