"""Findings where a sender's numbering and ours disagree."""

from collections import Counter
from collections.abc import Iterator

from pixeld.frames.sender import Part, Sender
from pixeld.inputs import Intake
from pixeld.inputs.base import Input, Stray
from pixeld.protocols.packets import TITLES
from pixeld_config import Layout
from pixeld_config.spans import joined, overlaps, spell, spell_numbers, without

from .finding import Finding
from .words import channels_of, some, who

STEADY_SECONDS = 0.5  # a sender that is starting or stopping may rightly lack some universes
_MAP_MORE = "To use them, raise a chain's 'pixels', add a chain, or change"


def check_addressing(layout: Layout, intake: Intake, now: float) -> Iterator[Finding]:
    missing = without(layout.used, channels_of(intake.mixer.senders.values()))
    for source in (intake.e131, intake.artnet):
        yield from _unmapped_universes(layout, source, missing, now)
        yield from _wrong_size(layout, source, missing, now)
    yield from _unmapped_offsets(layout, intake, missing, now)
    steady = [s for s in intake.mixer.senders.values() if s.heard - s.changed >= STEADY_SECONDS]
    if steady and missing:
        yield _missing(layout, steady, missing)


def recent_strays(source: Input, now: float) -> list[Stray]:
    return [stray for stray in source.strays.values() if _is_recent(source, stray.heard, now)]


def _is_recent(source: Input, heard: float, now: float) -> bool:
    return now - heard < min(source.timeout, 4.5)  # Art-Net may repeat itself only every 4 s


def _size_key(layout: Layout, protocol: str) -> str:
    listed = getattr(layout.config.input, protocol).universes
    return f"'channels' in input.{protocol}.universes" if listed else "input.channels_per_universe"


def _unmapped_universes(layout: Layout, source: Input, missing: list[range], now: float) -> Iterator[Finding]:
    if not (strays := recent_strays(source, now)):
        return
    protocol, mapped = source.protocol, layout.universes[source.protocol]
    settings, stray_numbers = getattr(layout.config.input, protocol), [s.numbers.start for s in strays]
    parts = [part for sender in source.senders for part in sender.parts.values()]
    lowest = min(*stray_numbers, *(part.key for part in parts), 64_000)
    first = settings.first_universe + lowest - min(mapped, default=lowest)
    if settings.universes:
        fix = f"To use them, add them to input.{protocol}.universes."
    elif missing and first != settings.first_universe and first >= (protocol == "e131"):
        fix = f"Set input.{protocol}.first_universe = {first}, or start the sender at {min(mapped)}."
    elif len(parts) > 1 and all(_packed_as_510(source, part) for part in parts):
        fix = (
            f"The sender seems to use 510 channels of each universe: set {_size_key(layout, protocol)} = 510."
        )
    else:
        fix = (
            f"{_MAP_MORE} input.{protocol}.first_universe."
        )
    message = (
        f"{TITLES[protocol]} universe {spell_numbers(stray_numbers)} arrives from "
        f"{some(stray.origin.address for stray in strays)}, but only universe {spell_numbers(mapped)} is mapped."
    )
    # Broadcast that is meant for other controllers is normal, so long as ours comes too.
    problem = bool(missing) or any(stray.origin.unicast for stray in strays)
    yield Finding("unmapped_universes", message, fix, protocol, problem)


def _packed_as_510(source: Input, part: Part) -> bool:
    tails = (sender.levels[part.start + 510 : part.start + 512] for sender in source.senders)
    return part.size == 512 and not any(tail.any() for tail in tails)


def _wrong_size(layout: Layout, source: Input, missing: list[range], now: float) -> Iterator[Finding]:
    title, key = TITLES[source.protocol], _size_key(layout, source.protocol)
    for sender in source.senders:
        parts = sorted(sender.parts.values(), key=lambda part: part.start)
        if spilt := [part for part in parts if _is_recent(source, part.spill_heard, now)]:
            part, sent = spilt[0], spilt[0].spill
            what = f"has data in the unmapped slots {part.size + 1}-{sent} of {title} universe {part.key}"
        elif short := [
            p for p in parts[:-1] if overlaps(p.channels[p.length :], missing) and p.length < p.size
        ]:
            part, sent = short[0], Counter(part.length for part in short).most_common(1)[0][0]
            what = f"sends {sent} channels in {title} universe {part.key}"
        else:
            continue
        message = f"{who(sender)} {what}. pixeld expects {part.size} a universe, so later pixels are shifted."
        padded = " (or fewer, if the sender pads its packets)" if sent == 512 and part.size < 510 else ""
        fix = f"Set {key} = {sent}{padded}, or set the sender to {part.size} channels a universe."
        yield Finding("universe_size", message, fix, source.protocol)
        return


def _unmapped_offsets(layout: Layout, intake: Intake, missing: list[range], now: float) -> Iterator[Finding]:
    source, base = intake.ddp, layout.config.input.ddp.first_channel - 1
    strays = recent_strays(source, now)
    lost, seen = [stray.numbers for stray in strays], [stray.numbers for stray in strays]
    addresses, lit = [stray.origin.address for stray in strays], any(stray.lit for stray in strays)
    for sender in source.senders:
        for part in sender.parts.values():
            offset = source.base_of(sender) + part.start
            seen.append(range(offset, offset + part.length))
            if _is_recent(source, part.spill_heard, now):
                lost.append(range(offset + part.size, offset + part.spill))
                addresses.append(sender.identity.address)
                lit = True
    if not lost or not layout.used or not (lit or missing):  # senders often pad a controller with zeros
        return
    mapped = [range(base + span.start - 1, base + span.stop - 1) for span in layout.used]
    shift = joined(seen)[0].start - mapped[0].start
    if not (missing and shift):
        fix = f"{_MAP_MORE} input.ddp.first_channel."
    elif base + shift >= 0:
        first, box = base + shift + 1, "off" if shift > 0 else "on"
        fix = f"Set input.ddp.first_channel = {first}, or turn {box} Keep Channel Numbers in xLights."
    else:
        fix = (
            f"Turn on Keep Channel Numbers in xLights, or lower each 'start' by {-base - shift} "
            "and set input.ddp.first_channel = 1."
        )
    message = (
        f"DDP data for offsets {spell(lost)} arrives from {some(addresses)}, "
        f"but only offsets {spell(mapped)} are mapped."
    )
    yield Finding("unmapped_offsets", message, fix)


def _missing(layout: Layout, senders: list[Sender], missing: list[range]) -> Finding:
    chains = [
        f"'{chain.name}'" for chain in layout.chains if any(overlaps(c, missing) for c in chain.channels)
    ]
    protocol = max(senders, key=lambda sender: len(sender.parts)).identity.protocol
    heard = {key for sender in senders if sender.identity.protocol == protocol for key in sender.parts}
    carrying = layout.universes.get(protocol, {}).items()
    absent = [universe for universe, span in carrying if universe not in heard and overlaps(span, missing)]
    what = f"{TITLES[protocol]} universe {spell_numbers(absent)} (channels {spell(missing)})"
    message = (
        f"Nothing arrives for {what if absent else f'channels {spell(missing)}'}, "
        f"which {some(chains) or 'the master dimmer'} needs."
    )
    key = "first_channel" if protocol == "ddp" else "first_universe"
    fix = f"Send them too, or check input.{protocol}.{key} and the chain's 'start' and 'pixels'."
    return Finding("missing_channels", message, fix)
