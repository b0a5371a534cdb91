"""Findings on the senders and their packets."""

from collections.abc import Iterator

import numpy as np

from pixeld.frames.mixer import MAX_SENDERS
from pixeld.protocols.packets import TITLES
from pixeld.worker import REPORT_IT

from . import words
from .finding import Finding
from .scene import Scene

RECENT_SECONDS = 3.0
_TIES = {
    "htp": "the higher level wins on each channel, which mixes their colours",
    "ltp": "the latest frame wins, which may flicker",
    "first": "{first} wins, as it came first",
}
_DROPS = {  # reason: what became of the packets, the fix, and whether it matters beside a running show
    "not_allowed": ("are refused", "To accept them, add the address to input.allow.", False),
    "too_many_senders": (
        f"are ignored, as {MAX_SENDERS} senders are live already",
        "Stop the senders that are not wanted, or list the wanted ones in input.allow.",
        True,
    ),
    "too_many_offsets": ("are ignored, as they write to too many offsets", "Send larger packets.", True),
    "preview": (
        "are marked as preview, so they are not shown",
        "Take the console out of blind or preview mode.",
        False,
    ),
    "other_id": ("are for another destination ID", "Set the sender's DDP destination ID to 1.", False),
    "merge_cancelled": (
        "are ignored, as a console cancelled the merge",
        "To hear this sender again, stop that console for ten seconds.",
        False,
    ),
    "out_of_order": (
        "come twice or out of order, and the late ones are dropped",
        "If the lights stutter, check that the sender has one output for each universe, and try a cable.",
        False,
    ),
    "internal_error": ("have met a bug in pixeld", REPORT_IT, True),
}


def check_traffic(scene: Scene) -> Iterator[Finding]:
    yield from _drops(scene)
    if rivals := scene.once(_rivals, per=scene.mix):
        yield rivals


def _drops(scene: Scene) -> Iterator[Finding]:
    every = scene.intake.drops.copy().items()
    recent = {key: drops for key, drops in every if scene.now - drops.heard < RECENT_SECONDS}
    if malformed := {key: drops for key, drops in recent.items() if drops.malformed}:
        kinds = words.some(f"{TITLES[protocol]} {reason.replace('_', ' ')}" for protocol, reason in malformed)
        addresses = words.some(drops.address for drops in malformed.values())
        fix = "Check that sender's protocol and port, or shut it out with input.allow."
        yield Finding("malformed", f"Packets from {addresses} are malformed, and are dropped ({kinds}).", fix)
    for (protocol, reason), drops in recent.items():
        if reason in _DROPS:
            what, fix, grave = _DROPS[reason]
            instead_of_a_show = not scene.senders and drops.heard > scene.intake.mixer.frame.time
            message = f"{TITLES[protocol]} packets from {drops.address} {what}."
            yield Finding(reason, message, fix, protocol, grave or instead_of_a_show)
    if stray := recent.get(("e131", "stray_sync")):
        theirs = (s for s in scene.senders_of("e131") if s.identity.address == stray.address)
        if sender := next((sender for sender in theirs if not sender.sync_address), None):
            message = (
                f"{words.who(sender)} sends sync packets that its data does not name, so they are ignored."
            )
            fix = "Set input.e131.sync_universe to the sender's sync universe."
            yield Finding("unnamed_sync", message, fix, problem=False)


def _rivals(scene: Scene) -> Finding | None:
    mix = scene.mix
    if len(mix.ranks) < 2:
        return None
    senders = np.zeros(len(mix.live), np.uint8)
    for ranks in mix.ranks.values():
        senders += ranks > 0
    if not (contested := (senders > 1) & scene.intake.mixer.used).any():
        return None
    first = int(contested.argmax())
    priorities = {sender: int(ranks[first]) - 1 for sender, ranks in mix.ranks.items() if ranks[first]}
    rivals = sorted(priorities, key=lambda sender: -priorities[sender])
    top, second = (priorities[sender] for sender in rivals[:2])
    if top > second:
        outcome = f"{words.who(rivals[0])} wins, with priority {top} against {second}"
    else:
        rule = _TIES[scene.layout.config.input.merge].format(first=words.who(rivals[0]))
        outcome = f"At equal priority ({top}) {rule}"
    message = (
        f"{len(rivals)} senders are driving channels {words.channels(contested)}: "
        f"{words.some(map(words.who, rivals))}. {outcome}."
    )
    keys = dict.fromkeys(
        "the E1.31 priority at the sender" if protocol == "e131" else f"input.{protocol}.priority"
        for protocol in (sender.identity.protocol for sender in rivals)
    )
    # All Art-Net senders share one priority, and so do all DDP senders.
    can_rank = len(keys) > 1 or rivals[0].identity.protocol == "e131"
    fix = "Unless one is a backup, stop it or shut it out with input.allow. "
    if can_rank:
        fix += f"To choose the winner, set {' or '.join(keys)}. "
    return Finding("two_senders", message, f"{fix}input.merge settles ties.")
