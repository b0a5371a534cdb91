"""Findings on the devices, and on everything that makes the light differ from the data."""

from collections.abc import Iterator

from pixeld.engine import Engine
from pixeld.engine.writer import Writer
from pixeld.worker import REPORT_IT, STALL_SECONDS
from pixeld_outputs.rates import longest_at

from . import words
from .finding import Finding, sentence
from .rates import Rates
from .scene import Scene

REMEMBER_SECONDS = 600.0  # for which a fault that has passed stays as a note


def check_lights(engine: Engine, scene: Scene, rates: Rates) -> Iterator[Finding]:
    yield from _threads(engine, scene.now)
    for writer in engine.writers.all:
        yield from _device(writer, scene.now)
        yield from _speed(writer, rates)
    yield from _controls(engine)
    yield from _supplies(engine)
    yield from scene.once(_settings)
    yield from _looks(engine, scene)


def _threads(engine: Engine, now: float) -> Iterator[Finding]:
    if engine.receiver.stalled(now):
        message = "pixeld has stopped reading the network, so the lights are frozen."
        yield Finding(
            "thread_stalled", message, f"Restart pixeld; under systemd that happens by itself. {REPORT_IT}"
        )
    for worker in engine.workers:
        if now - worker.died_at < REMEMBER_SECONDS:
            message = f"The thread '{worker.name}' died, and was started again."
            yield Finding("thread_restarted", message, REPORT_IT, worker.name, problem=False)


def _device(writer: Writer, now: float) -> Iterator[Finding]:
    driver, chains = writer.driver, words.chains(writer.job.chains)
    if fault := writer.fault:
        message = f"The output of {chains} has failed: {fault.message}. pixeld keeps trying."
        yield Finding("device_failed", message, fault.fix, f"{chains} {fault.fix}")
    elif writer.stalled(now) or (not writer.tried and now - writer.made_at > STALL_SECONDS):
        message = f"The output of {chains} ({driver.name}) is not responding."
        fix = "Check the device that the chain's 'output' names. If it stays so, restart pixeld."
        yield Finding("device_stalled", message, fix, chains)
    elif writer.last_fault and now - writer.recovered_at < REMEMBER_SECONDS:
        message = f"The output of {chains} works again. It had failed: {writer.last_fault.message}."
        fix = f"If it happens again: {writer.last_fault.fix}"
        yield Finding("device_recovered", message, fix, chains, problem=False)
    for index, (message, fix) in enumerate(tuple(driver.notes)):
        note = sentence(f"{chains}: {message.rstrip('.')}")
        yield Finding("device_note", note, fix, f"{chains} {index}", problem=False)


def _speed(writer: Writer, rates: Rates) -> Iterator[Finding]:
    fps, most = rates[writer, "in"], 1 / writer.driver.frame_seconds
    if fps > 1.05 * most + 1 and rates[writer, "skipped"]:
        chains = words.chains(writer.job.chains)
        message = f"{fps:.0f} frames come each second, and {chains} can show {most:.1f}, so some are skipped."
        fix = (
            f"The newest frame is always shown. To show all, send at {int(most)} fps, or keep 'pixels' "
            f"to {longest_at(writer.driver, round(fps))} a chain."
        )
        yield Finding("sender_too_fast", message, fix, chains, problem=False)


def _controls(engine: Engine) -> Iterator[Finding]:
    controls, dimmer = engine.controls, engine.renderer.dimmer
    if controls.blackout:
        yield Finding("blackout", "Blackout is on, so every chain is dark.", "Turn blackout off on the page.")
    if pattern := controls.pattern:
        where = f"chain '{pattern.chain}'" if pattern.chain else "every chain"
        message = f"The test pattern '{pattern.kind}' is on {where}, in place of the show."
        yield Finding("test_pattern", message, "Stop the test pattern on the page.")
    if controls.brightness < 1:
        message = f"The brightness on the page dims every chain to {words.percent(controls.brightness)}."
        fix = "Raise it on the page. To dim the lights for good, use master.brightness."
        yield Finding("brightness", message, fix)
    if dimmer < 1:
        channel = engine.layout.dimmer
        message = f"The master dimmer on channel {channel} dims every chain to {words.percent(dimmer)}."
        fix = f"Raise channel {channel} at the sender, or remove master.dimmer."
        yield Finding("master_dimmer", message, fix)


def _supplies(engine: Engine) -> Iterator[Finding]:
    for name, supply in engine.renderer.supplies.items():
        if supply.wanted > supply.limit and supply.scale < 1:
            message = (
                f"The power limit of supply '{name}' dims its LEDs to {words.percent(supply.scale)}: "
                f"the picture wants {supply.wanted:.1f} A, and the limit is {supply.limit:g} A."
            )
            fix = "Lower 'brightness', or raise 'amps' in [[supplies]] if the supply and its wires allow."
            yield Finding("power_limit", message, fix, name)


def _settings(scene: Scene) -> list[Finding]:
    """Everything in the config that takes light away."""
    found, chains = [], scene.layout.chains
    if (master := scene.layout.config.master.brightness) < 1:
        message = f"The config dims every chain to {words.percent(master)}."
        found.append(
            Finding(
                "dimmed", message, "For more light, raise master.brightness.", "master", problem=master == 0
            )
        )
    for key, least in (
        ("brightness", {c.name: min(segment.brightness for segment in c.segments) for c in chains}),
        ("white_point", {c.name: min(min(segment.white_point) for segment in c.segments) for c in chains}),
    ):
        if dimmed := [
            f"chain '{name}' ({words.percent(level)})" for name, level in least.items() if level < 1
        ]:
            message = f"'{key}' in the config dims all or part of {words.some(dimmed)}."
            fix = f"For more light, raise '{key}' on the chain and on its segments."
            found.append(Finding("dimmed", message, fix, key, problem=False))
    if curved := [chain.name for chain in chains if any(segment.gamma > 1 for segment in chain.segments)]:
        message = f"'gamma' in the config darkens the middle levels of {words.chains(curved)}."
        fix = "If the sender applies gamma too, set 'gamma' = 1.0 here."
        found.append(Finding("dimmed", message, fix, "gamma", problem=False))
    return found


def _looks(engine: Engine, scene: Scene) -> Iterator[Finding]:
    if idle := [name for name, chain in engine.renderer.chains.items() if chain.showing == "idle"]:
        message = f"The idle look is on {words.chains(idle)}, as no data comes."
        yield Finding("idle", message, "The chain's 'idle' table sets this look.", problem=False)
    if scene.mix.shares and not scene.intake.mixer.frame.levels.any():
        fix = "Start a sequence or raise a fader at the sender."
        yield Finding("all_black", "Data arrives, but every channel is 0.", fix, problem=False)
