"""Findings on why packets may not reach us."""

from collections.abc import Iterator

from pixeld.engine import Engine
from pixeld.net.udp import RECEIVE_BUFFER
from pixeld.protocols.packets import EVERYWHERE, TITLES

from . import words
from .finding import Finding
from .scene import Scene

SETTLING_SECONDS = 3.0  # no sender is expected to be heard sooner after the start


def check_network(engine: Engine, scene: Scene, kernel_drops: float) -> Iterator[Finding]:
    yield from _sockets(engine, kernel_drops)
    yield from _links(engine, scene)
    if scene.silent:
        yield _silence(engine, scene)


def _sockets(engine: Engine, kernel_drops: float) -> Iterator[Finding]:
    failures = {(one.protocol, one.port): why for one, why in engine.receiver.failures.items()}
    for (protocol, port), why in failures.items():
        message = f"pixeld cannot listen for {TITLES[protocol]} on UDP port {port} ({why})."
        fix = f"Stop the program that has the port, or change input.{protocol}.port. pixeld keeps trying."
        yield Finding("port_failed", message, fix, protocol)
    if error := engine.memberships.error:
        message = f"Some E1.31 universes cannot be heard by multicast, as joining them failed ({error})."
        fix = (
            "Send by unicast, or raise net.ipv4.igmp_max_memberships to 20 and the limit on open files. "
            "pixeld keeps trying."
        )
        yield Finding("multicast_failed", message, fix)
    if kernel_drops:
        message = (
            f"The kernel is dropping about {max(kernel_drops, 1):.0f} packets a second before pixeld can "
            "read them, so the lights may stutter."
        )
        fix = (
            f"Run 'sudo sysctl -w net.core.rmem_max={RECEIVE_BUFFER}' and restart pixeld. If it goes on, "
            "lower the frame rate, or send by unicast so that only this controller's universes come."
        )
        yield Finding("kernel_drops", message, fix)


def _links(engine: Engine, scene: Scene) -> Iterator[Finding]:
    bind = engine.layout.config.input.bind
    if bind.startswith("127."):
        return
    if engine.bridged:
        message = "pixeld is in a container on a bridge network, where multicast and broadcast do not arrive."
        fix = (
            "Use host networking ('network_mode: host', or '--network host'), "
            "or send by unicast to the host's published UDP ports."
        )
        yield Finding("bridge_network", message, fix, problem=not scene.fed)
    links = [link for link in engine.interfaces if not link.loopback]
    if scene.senders or any(link.running for link in links):
        return
    if links:
        message = f"The network is down: no link on {words.some(link.name for link in links)}."
    elif bind == EVERYWHERE:
        message = "The network is down: this machine has no address."
    else:
        message = f"This machine does not have the address {bind}, which input.bind names."
    fix = "Check the cable, the switch or the Wi-Fi, and input.bind. pixeld needs no restart."
    yield Finding("no_network", message, fix)


def _silence(engine: Engine, scene: Scene) -> Finding:
    here, then = engine.layout.config.input.bind, "input.bind keeps other machines out."
    if not here.startswith("127."):
        links = (link for link in engine.interfaces if link.running and not link.loopback)
        addresses = words.some(address for link in links for address in link.addresses)
        here = addresses if addresses and not engine.bridged else "this machine"
        then = "Then check any firewall, and input.bind."
    if ways := scene.once(_ways):
        fix = f"Turn on the sender's output, and aim it at {here}: {ways}. {then}"
    else:
        fix = "Every protocol is off. Turn on input.e131.enabled, input.artnet.enabled or input.ddp.enabled."
    if shared := engine.receiver.shared_ports:
        ports = words.some(map(str, sorted(shared)))
        fix += f" Another program on this machine also has UDP port {ports}, and may be taking the packets."
    if scene.intake.mixer.frame.time:
        return Finding("senders_gone", "Nothing is arriving any more.", fix, problem=False)
    return Finding("no_data", "No data has been received.", fix, log_after=SETTLING_SECONDS)


def _ways(scene: Scene) -> str:
    layout = scene.layout
    return ", or ".join(
        f"{TITLES[name]} " + (f"port {port}" if name == "ddp" else words.universes(layout.universes[name]))
        for name, port in layout.config.input.ports.items()
    )
