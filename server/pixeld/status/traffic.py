"""Findings on the network and its senders."""

from collections.abc import Iterator

import numpy as np

from pixeld.engine import Engine
from pixeld.frames.mixer import MAX_SENDERS
from pixeld.net.udp import RECEIVE_BUFFER
from pixeld.protocols.packets import TITLES
from pixeld_config.spans import spell, spell_numbers

from .addressing import recent_strays
from .finding import Finding
from .rates import Rates
from .words import some, who

RECENT_SECONDS = 3.0
_TIES = {
    "htp": "the highest level wins on each channel, which mixes their colours",
    "ltp": "the latest frame wins, which may flicker",
    "first": "{first} wins, as it came first",
}
_DROPS = {  # reason: what became of the packets, and the fix
    "not_allowed": ("are refused", "To accept them, add the address to input.allow."),
    "too_many_senders": (
        f"are ignored, as {MAX_SENDERS} senders are live already",
        "Stop the senders that are not wanted, or list those that are in input.allow.",
    ),
    "too_many_offsets": ("are ignored, as they write to too many offsets", "Send larger packets."),
    "preview": (
        "are marked as preview, and so are not shown",
        "Take the console out of blind or preview mode.",
    ),
    "other_id": ("are for another destination ID", "Set the sender's DDP destination ID to 1."),
    "merge_cancelled": ("are ignored, as a console cancelled the merge", "Stop the other Art-Net sender."),
    "internal_error": ("have met a bug in pixeld", "Report it, with the log."),
}


def check_traffic(engine: Engine, rates: Rates, now: float) -> Iterator[Finding]:
    yield from _sockets(engine, rates)
    yield from _drops(engine, now)
    yield from _rivals(engine)
    yield from _silence(engine, now)


def _sockets(engine: Engine, rates: Rates) -> Iterator[Finding]:
    for protocol, (port, why) in {
        k.protocol: (k.port, why) for k, why in engine.receiver.failures.items()
    }.items():
        message = f"{TITLES[protocol]} cannot listen on UDP port {port} ({why})."
        fix = f"Stop the program that has the port, or change input.{protocol}.port or input.bind."
        yield Finding("port_failed", message, fix, protocol)
    bind = engine.layout.config.input.bind
    if not engine.interfaces and not bind.startswith("127."):
        message = f"No network interface has the address {bind}."
        yield Finding("no_interface", message, "Check the cable, or change input.bind.")
    if error := engine.memberships.error:
        fix = "Send by unicast, or raise the limit on open files. pixeld keeps trying."
        yield Finding("multicast_failed", f"Some E1.31 multicast groups could not be joined ({error}).", fix)
    if rate := rates["kernel_drops"]:
        message = f"The kernel is dropping {max(rate, 1):.0f} packets a second before pixeld can read them."
        fix = f"Run 'sudo sysctl -w net.core.rmem_max={RECEIVE_BUFFER}' and restart pixeld, or send less."
        yield Finding("kernel_drops", message, fix)


def _drops(engine: Engine, now: float) -> Iterator[Finding]:
    intake = engine.intake
    recent = {key: drops for key, drops in intake.drops.items() if now - drops.heard < RECENT_SECONDS}
    if malformed := {key: drops for key, drops in recent.items() if drops.malformed}:
        kinds = some(f"{TITLES[protocol]} {reason}" for protocol, reason in malformed)
        message = (
            f"Malformed packets from {some(d.address for d in malformed.values())} are dropped ({kinds})."
        )
        yield Finding(
            "malformed", message, "Check that sender's protocol and port, or shut it out with input.allow."
        )
    for (protocol, reason), drops in recent.items():
        if reason in _DROPS:
            what, fix = _DROPS[reason]
            message = f"{TITLES[protocol]} packets from {drops.address} {what}."
            problem = not intake.mixer.senders or reason.startswith(("too_many", "internal"))
            yield Finding(reason, message, fix, protocol, problem)
    stray_sync = recent.get(("e131", "stray_sync"))
    for sender in intake.e131.senders:
        if stray_sync and stray_sync.address == sender.identity.address and not sender.sync_address:
            message = f"{who(sender)} sends sync packets that its data does not name, so they are ignored."
            fix = "Set input.e131.sync_universe to the sender's sync universe."
            yield Finding("unnamed_sync", message, fix, problem=False)
            break


def _rivals(engine: Engine) -> Iterator[Finding]:
    mix = engine.intake.mixer.mix
    if len(mix.ranks) < 2:
        return
    drivers = np.zeros(len(mix.live), np.uint8)
    for ranks in mix.ranks.values():
        drivers += ranks > 0
    if not (contested := (drivers > 1) & engine.intake.mixer.used).any():
        return
    first = int(contested.argmax())
    rivals = sorted(
        (s for s, ranks in mix.ranks.items() if ranks[first]), key=lambda s: -int(mix.ranks[s][first])
    )
    top, second = (int(mix.ranks[sender][first]) - 1 for sender in rivals[:2])
    if top > second:
        outcome = f"{who(rivals[0])} wins, with priority {top} against {second}"
    else:
        rule = _TIES[engine.layout.config.input.merge].format(first=who(rivals[0]))
        outcome = f"At equal priority ({top}) {rule}"
    edges = np.flatnonzero(np.diff(contested, prepend=False, append=False))[:20] + 1
    channels = spell([range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()])
    message = f"{some(map(who, rivals))} are sending to the same channels ({channels}). {outcome}."
    fix = (
        "Unless one is a backup, stop it. To choose the winner, set the E1.31 sender's priority, "
        "input.artnet.priority or input.ddp.priority; input.merge settles ties."
    )
    yield Finding("two_senders", message, fix)


def _silence(engine: Engine, now: float) -> Iterator[Finding]:
    intake, layout = engine.intake, engine.layout
    if intake.mixer.senders or any(recent_strays(source, now) for source in intake.inputs.values()):
        return
    addresses = [address for link in engine.interfaces for address in link.addresses]
    here = some([a for a in addresses if not a.startswith("127.")] or addresses) or "this machine"
    ways = [
        f"{TITLES[name]} "
        + (f"universe {spell_numbers(layout.universes[name])}" if name != "ddp" else f"port {port}")
        for name, port in layout.config.input.ports.items()
    ]
    fix = (
        f"Turn on the sender's output, and aim it at {here}: {' or '.join(ways) or 'no protocol is enabled'}."
    )
    if intake.mixer.frame.time:
        yield Finding("senders_gone", "No sender is live any more.", fix, problem=False)
    else:
        yield Finding("no_data", "No data has been received.", f"{fix} Check input.bind and any firewall.")
