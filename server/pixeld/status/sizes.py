"""Findings where a sender packs another number of channels into a universe than we expect."""

from pixeld.frames.sender import Part, Sender
from pixeld.protocols.packets import TITLES
from pixeld_config import Layout

from .finding import Finding
from .scene import Scene, parts_of, touches
from .words import who

_WATCH_SECONDS = 3.0  # before a guess is made from the levels alone


def size_key(layout: Layout, protocol: str) -> str:
    listed = getattr(layout.config.input, protocol).universes
    return f"'channels' in input.{protocol}.universes" if listed else "input.channels_per_universe"


def check_size(scene: Scene, protocol: str) -> Finding | None:
    for sender in scene.senders_of(protocol):
        parts = parts_of(sender)
        if found := (
            _too_long(scene, sender, parts)
            or _too_short(scene, sender, parts)
            or _padded(scene, sender, parts)
        ):
            return found
    return None


def _too_long(scene: Scene, sender: Sender, parts: list[Part]) -> Finding | None:
    protocol = sender.identity.protocol
    if not (spilt := [p for p in parts if p.spill and scene.is_recent(protocol, p.spill_heard)]):
        return None
    part = min(spilt, key=lambda part: part.start)
    shifts = bool(scene.intake.mixer.used[part.start + part.size :].any())
    message = (
        f"{who(sender)} has data in slots {part.size + 1}-{part.spill} of universe {part.key}, "
        f"but pixeld reads {part.size} a universe."
    ) + (" The pixels after it are shifted, and may have wrong colours." if shifts else "")
    padded = " (or fewer, if the sender pads its packets)" if part.spill == 512 and part.size < 510 else ""
    return Finding(
        "universe_size", message, _fix(scene, protocol, part, part.spill, padded), protocol, shifts
    )


def _too_short(scene: Scene, sender: Sender, parts: list[Part]) -> Finding | None:
    """A universe that stops short of channels that are wanted, and is followed by another."""
    protocol = sender.identity.protocol
    if not (short := [part for part in parts if 0 < part.length < part.size]):
        return None
    theirs = [s.numbers.start for s in scene.strays[protocol] if s.origin.address == sender.identity.address]
    sent = {*theirs, *(part.key for part in parts)}
    short = [p for p in short if p.key + 1 in sent and touches(scene.missing, p.channels[p.length :])]
    if not short:
        return None
    part = min(short, key=lambda part: part.start)
    message = (
        f"{who(sender)} sends {part.length} channels in universe {part.key}, but pixeld expects {part.size}. "
        "The pixels after it are shifted or dark."
    )
    if len({part.length for part in short}) > 1:
        fix = f"Its universes differ in size: list each with its 'channels' in input.{protocol}.universes."
    else:
        rgb = all(segment.width == 3 for chain in scene.layout.chains for segment in chain.segments)
        evened = protocol == "artnet" and rgb and part.length % 6 == 4  # Art-Net pads an odd length
        fix = _fix(scene, protocol, part, part.length - evened)
    return Finding("universe_size", message, fix, protocol)


def _padded(scene: Scene, sender: Sender, parts: list[Part]) -> Finding | None:
    """510 channels in packets of 512 can only be guessed: the light breaks off for the last two slots."""
    if sender in scene.filling or not (full := [part for part in parts if part.length == 512]):
        return None
    protocol, levels = sender.identity.protocol, sender.levels
    # Two pixels, slots 511-512, and the start of the next universe.
    seams = {part: levels[part.start + 504 : part.start + 515].tobytes() for part in full}
    if any(any(seam[6:8]) for seam in seams.values()):
        scene.filling.add(sender)
        return None
    broken = [part for part, seam in seams.items() if any(seam[8:]) and any(seam[:2]) and any(seam[3:5])]
    if not broken or sender.heard - sender.changed < _WATCH_SECONDS:
        return None
    message = (
        f"{who(sender)} never lights slots 511-512 between lit pixels, so it may use only 510 channels "
        f"of each {TITLES[protocol]} universe. pixeld expects 512."
    )
    fix = f"If colours go wrong from pixel 171 on, set {size_key(scene.layout, protocol)} = 510."
    return Finding("padded_universes", message, fix, protocol, problem=False)


def _fix(scene: Scene, protocol: str, part: Part, sent: int, remark: str = "") -> str:
    key = size_key(scene.layout, protocol)
    return f"Set {key} = {sent}{remark}, or set the sender to {part.size} channels a universe."
