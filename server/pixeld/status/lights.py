"""Findings on the devices, and on everything that makes the light differ from the data."""

from collections.abc import Iterator

from pixeld.engine import Engine
from pixeld.engine.writer import Writer
from pixeld_outputs.rates import longest_at

from .finding import Finding, sentence
from .rates import Rates
from .words import some

REVIVED_SECONDS = 600.0


def check_lights(engine: Engine, rates: Rates, now: float) -> Iterator[Finding]:
    yield from _threads(engine, now)
    for writer in engine.writers.all:
        yield from _device(writer, rates, now)
    yield from _controls(engine)
    yield from _settings(engine)


def _threads(engine: Engine, now: float) -> Iterator[Finding]:
    if engine.receiver.stalled(now):
        yield Finding("thread_stalled", "The receive thread has stopped responding.", "Restart pixeld.")
    for name, when in engine.revived.items():
        if now - when < REVIVED_SECONDS:
            message = f"The thread '{name}' died, and was started again."
            yield Finding("thread_restarted", message, "Report it, with the log.", name, problem=False)


def _device(writer: Writer, rates: Rates, now: float) -> Iterator[Finding]:
    driver, chains = writer.driver, some(f"'{name}'" for name in writer.job.chains)
    if fault := writer.fault:
        message = (
            f"The output of chain {chains} ({driver.name}) has failed, and is being retried: {fault.message}."
        )
        yield Finding("device_failed", message, fault.fix, f"{chains} {fault.fix}")
    elif writer.stalled(now):
        message = f"The output of chain {chains} ({driver.name}) has stopped responding."
        yield Finding(
            "device_stalled", message, "Check the chain's 'output' device, then restart pixeld.", chains
        )
    for index, (message, fix) in enumerate(tuple(driver.notes)):
        yield Finding(
            "device_note", f"Chain {chains}: {message.rstrip('.')}.", fix, f"{chains} {index}", problem=False
        )
    fps, most = rates[writer, "in"], 1 / driver.frame_seconds
    if fps > 1.05 * most + 1 and rates[writer, "skipped"]:
        message = (
            f"Frames come at {fps:.0f} a second, and chain {chains} can show {most:.1f}, so some are skipped."
        )
        fix = (
            f"The newest frame is always shown. To show all, send at {int(most)} fps, or keep 'pixels' "
            f"to {longest_at(driver, round(fps))} a chain."
        )
        yield Finding("sender_too_fast", message, fix, chains, problem=False)


def _controls(engine: Engine) -> Iterator[Finding]:
    controls, renderer = engine.controls, engine.renderer
    if controls.blackout:
        yield Finding("blackout", "Blackout is on, so every chain is dark.", "Turn blackout off on the page.")
    if pattern := controls.pattern:
        where = f"chain '{pattern.chain}'" if pattern.chain else "every chain"
        message = f"The test pattern '{pattern.kind}' is on {where}, in place of the show."
        yield Finding("test_pattern", message, "Stop the test pattern on the page.")
    if controls.brightness < 1:
        message = f"The master brightness on the page dims every chain to {controls.brightness:.0%}."
        yield Finding(
            "brightness", message, "Raise it on the page. master.brightness is the lasting setting."
        )
    if renderer.dimmer < 1:
        message = (
            f"The master dimmer on channel {engine.layout.dimmer} dims every chain to {renderer.dimmer:.0%}."
        )
        yield Finding("master_dimmer", message, "Raise that channel at the console, or remove master.dimmer.")
    for name, supply in renderer.supplies.items():
        if supply.wanted > supply.limit and supply.scale < 1:
            message = (
                f"The power limit of supply '{name}' dims its LEDs to {supply.scale:.0%}: "
                f"the picture wants {supply.wanted:.1f} A, and the limit is {supply.limit:g} A."
            )
            fix = "Lower 'brightness', or raise 'amps' in [[supplies]] if the supply and its wires allow."
            yield Finding("power_limit", message, fix, name)


def _settings(engine: Engine) -> Iterator[Finding]:
    layout = engine.layout
    if (master := layout.config.master.brightness) < 1:
        message = f"The config dims every chain to {master:.0%}."
        yield Finding("dimmed", message, "For more light, raise master.brightness.", "master", problem=False)
    least = {chain.name: min(segment.brightness for segment in chain.segments) for chain in layout.chains}
    if dimmed := [f"'{name}' to {level:.0%}" for name, level in least.items() if level < 1]:
        fix = "For more light, raise 'brightness' on the chain and on its segments."
        yield Finding(
            "dimmed", sentence(f"the config dims all or part of chain {some(dimmed)}"), fix, problem=False
        )
    if idle := [f"'{name}'" for name, chain in engine.renderer.chains.items() if chain.showing == "idle"]:
        message = f"Chain {some(idle)} shows its idle look, as no data comes for it."
        yield Finding("idle", message, "The chain's 'idle' table sets this look.", problem=False)
    frame = engine.intake.mixer.frame
    if engine.intake.mixer.mix.shares and not frame.levels.any():
        fix = "Start a sequence or raise a fader at the sender."
        yield Finding("all_black", "Data arrives, but every channel is 0.", fix, problem=False)
