"""Findings where a sender's numbering and ours disagree."""

from collections.abc import Iterator
from dataclasses import replace

from pixeld.inputs.base import MAX_STRAYS, Stray
from pixeld.protocols.packets import TITLES
from pixeld_config import Layout
from pixeld_config.models.base import UniverseChannel
from pixeld_config.spans import joined, spell

from . import words
from .finding import Finding, sentence
from .scene import REPEAT_SECONDS, Scene, parts_of, touches
from .sizes import check_size, size_key

_MAP_MORE = "To light them, raise a chain's 'pixels' or add a chain."


def check_addressing(scene: Scene) -> Iterator[Finding]:
    """One cause gives one problem: a wrong size explains unmapped universes, and they explain gaps."""
    if scene.silent:
        return
    found = [_unmapped_offsets(scene)]
    for protocol in ("e131", "artnet"):
        size = check_size(scene, protocol)
        found += [size, None if size and size.problem else _unmapped_universes(scene, protocol)]
    yield from filter(None, found)
    if not any(finding and finding.problem for finding in found):
        yield from _missing(scene)


def _is_problem(scene: Scene, protocol: str, strays: list[Stray]) -> bool:
    """Dark padding is normal. So is broadcast for other controllers, unless ours never comes."""
    if any(stray.origin.unicast and stray.lit for stray in strays):
        return True
    if not scene.senders_of(protocol) and scene.fed:
        return False
    return scene.is_overdue(protocol, max(stray.heard for stray in strays))


def _unmapped_universes(scene: Scene, protocol: str) -> Finding | None:
    if not (strays := scene.strays[protocol]):
        return None
    numbers, mapped = [stray.numbers.start for stray in strays], scene.layout.universes[protocol]
    message = (
        f"{words.some(stray.origin.address for stray in strays)} sends {TITLES[protocol]} "
        f"{words.universes(numbers)}, which no chain uses. pixeld listens to {words.universes(mapped)}."
    )
    fix, problem = _universes_fix(scene, protocol, numbers), _is_problem(scene, protocol, strays)
    if not problem:
        fix = f"That is normal if they are spare, or for another controller. If not: {fix}"
    return _unmapped(scene, Finding("unmapped_universes", message, fix, protocol, problem))


def _unmapped(scene: Scene, finding: Finding) -> Finding:
    """A problem also says what stays dark. A note is not logged while it may yet become a problem."""
    if not finding.problem:
        return replace(finding, log_after=REPEAT_SECONDS[finding.subject] + 2)
    if scene.mix.shares and scene.unsent.any():
        return replace(finding, message=f"{finding.message} {_nothing_arrives(scene, finding.subject)}")
    return finding


def _universes_fix(scene: Scene, protocol: str, strays: list[int]) -> str:
    layout, mapped = scene.layout, scene.layout.universes[protocol]
    settings, key = getattr(layout.config.input, protocol), f"input.{protocol}.first_universe"
    if settings.universes:
        return f"To use them, put them in input.{protocol}.universes."
    sent = min([*strays, *(part.key for sender in scene.senders_of(protocol) for part in parts_of(sender))])
    shift = sent - min(mapped, default=sent)
    if not (shift and scene.missing.any()) or len(strays) >= MAX_STRAYS:
        return f"{_MAP_MORE} If the pixels are out of place, check {key} and {size_key(layout, protocol)}."
    other_way = f"or start the sender at universe {min(mapped)}."
    if _starts_by_universe(layout):
        return (
            f"{'Raise' if shift > 0 else 'Lower'} the universe in each 'start' by {abs(shift)}, {other_way}"
        )
    if (first := settings.first_universe + shift) >= (1 if protocol == "e131" else 0):
        return f"Set {key} = {first}, {other_way}"
    lower = mapped[min(mapped)].start - 1
    return f"Set {key} = {sent} and lower each 'start' by {lower}, {other_way}"


def _starts_by_universe(layout: Layout) -> bool:
    """Such a start stays with its universe, whatever `first_universe` is."""
    chains = layout.config.chains
    starts = [chain.start for chain in chains] + [one.start for chain in chains for one in chain.segments]
    return any(isinstance(start, UniverseChannel) for start in starts)


def _unmapped_offsets(scene: Scene) -> Finding | None:
    layout, strays = scene.layout, scene.strays["ddp"]
    lost, addresses = [stray.numbers for stray in strays], [stray.origin.address for stray in strays]
    base = layout.config.input.ddp.first_channel - 1
    seen = list(lost)
    for sender in scene.senders_of("ddp"):
        base = scene.intake.ddp.base_of(sender)
        for part in parts_of(sender):
            offset = base + part.start
            seen.append(range(offset, offset + part.length))
            if part.spill and scene.is_recent("ddp", part.spill_heard):
                lost.append(range(offset + part.size, offset + part.spill))
                addresses.append(sender.identity.address)
    if not lost or not layout.used:
        return None
    problem = len(lost) > len(strays) or _is_problem(scene, "ddp", strays)
    if not (problem or scene.missing.any() or any(stray.lit for stray in strays)):
        return None  # senders often pad a controller with zeros
    mapped = [range(base + span.start - 1, base + span.stop - 1) for span in layout.used]
    message = (
        f"{words.some(addresses)} sends DDP {_as_channels(lost)}, which no chain uses. "
        f"pixeld listens to {_as_channels(mapped)}."
    )
    shift = joined(seen)[0].start - mapped[0].start if scene.missing.any() else 0
    return _unmapped(scene, Finding("unmapped_offsets", message, _offsets_fix(base, shift), "ddp", problem))


def _as_channels(offsets: list[range]) -> str:
    """Senders count channels from 1, while their packets count offsets from 0."""
    channels = [range(span.start + 1, span.stop + 1) for span in offsets]
    return f"channels {spell(channels)} (offsets {spell(offsets)})"


def _offsets_fix(base: int, shift: int) -> str:
    if not shift:
        return f"{_MAP_MORE} If the pixels are out of place, check input.ddp.first_channel."
    xlights = f"or turn {'off' if shift > 0 else 'on'} Keep Channel Numbers in xLights."
    if base + shift >= 0:
        return f"Set input.ddp.first_channel = {base + shift + 1}, {xlights}"
    return f"Set input.ddp.first_channel = 1 and lower each 'start' by {-base - shift}, {xlights}"


def _missing(scene: Scene) -> Iterator[Finding]:
    if not scene.senders or not scene.missing.any():
        return
    if waited := [s for s in scene.senders if scene.is_overdue(s.identity.protocol, s.heard)]:
        protocol = max(waited, key=lambda sender: len(sender.parts)).identity.protocol
        key = "first_channel" if protocol == "ddp" else "first_universe"
        fix = f"Send them too, or lower the chain's 'pixels'. Check its 'start' and input.{protocol}.{key}."
        yield Finding("missing_channels", _nothing_arrives(scene, protocol), fix)
    elif (paused := scene.missing & ~scene.unsent).any():
        message = sentence(f"data has paused for {_gap(scene, paused, scene.senders[0].identity.protocol)}")
        fix = "That is normal if the sender sends only what changes. If not, check the sender's outputs."
        yield Finding("paused_channels", message, fix, problem=False)


def _nothing_arrives(scene: Scene, protocol: str) -> str:
    return f"Nothing arrives for {_gap(scene, scene.unsent, protocol)}."


def _gap(scene: Scene, mask: words.Mask, protocol: str) -> str:
    """Some channels, with their universes and their chains."""
    layout, what = scene.layout, f"channels {words.channels(mask)}"
    carrying = layout.universes.get(protocol, {}).items()
    if numbers := [universe for universe, span in carrying if touches(mask, span)]:
        heard = {part.key for sender in scene.senders_of(protocol) for part in parts_of(sender)}
        partly = "" if heard.isdisjoint(numbers) else "part of "
        what = f"{partly}{TITLES[protocol]} {words.universes(numbers)} ({what})"
    names = [chain.name for chain in layout.chains if any(touches(mask, span) for span in chain.channels)]
    return f"{what}, used by {words.chains(names) if names else 'master.dimmer'}"
