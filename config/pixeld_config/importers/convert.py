"""Turn another program's files into the text of a config."""

from collections.abc import Callable
from pathlib import Path

from pixeld_config.editing import rewrite
from pixeld_config.errors import ConfigError, Mistake, fault
from pixeld_config.files import read_text
from pixeld_config.ledmap import read_ledmap
from pixeld_config.load import Rule, parse_config
from pixeld_config.models.base import MAX_CHAINS
from pixeld_config.models.chips import builtin_chips
from pixeld_config.toml.syntax import parse_toml

from .addressing import Data, distinct, set_base, set_universes
from .show import Report, Show, String, playable
from .sources import read_source
from .wiring import set_strings

_GENERIC = ("", "ws2811", "ws281x")  # what xLights and FPP call any one-wire pixel


def import_config(
    source: Path,
    warn: Callable[[str], None],
    *rules: Rule,
    controller: str | None = None,
    into: Path | None = None,
) -> str:
    """A config that passes every check, or ConfigError. `warn` is told of all that is not carried over."""

    def report(mistake: Mistake, instead: str) -> None:
        warn(str(Mistake(mistake.place, mistake.message, instead)))

    text = read_text(into) if into else ""
    if into:
        parse_config(text, *rules, path=into)
    show = read_source(source, controller, report)
    if isinstance(show, Show):
        data = _with_show(parse_toml(text), show, into, report)
    elif into:
        fix = f"Add ledmap = {str(show)!r} to the segment that it describes."
        raise fault("a ledmap does not say which chain it is for", fix, show)
    else:
        read_ledmap(show)
        segment = {"start": 1, "ledmap": str(show.absolute())}
        data = {"chains": [{"output": {"driver": "virtual"}, "segments": [segment]}]}
    text = rewrite(text, data)
    try:
        parse_config(text, *rules, path=into)
    except ConfigError as error:
        raise ConfigError(error.mistakes[:20], f"the config for {source}") from None
    return text


def _with_show(data: Data, show: Show, into: Path | None, report: Report) -> Data:
    strings = playable(show.strings, report)
    if not strings:
        raise fault("there are no RGB or RGBW pixels to import", "Check the path and the controller.")
    kept = {(string.port, string.start, string.name) for string in strings}
    for string in show.strings:
        if len(string.color_order) == 1 and (string.port, string.start, string.name) in kept:
            report(string.mistake("its lights have one channel each", ""), "Every three become one pixel.")
    universes = list(distinct(show.universes, report))
    base = show.first_channel or min([s.start for s in strings] + [u.channels.start for u in universes])
    if show.name and not into:
        data["name"] = show.name
    data.setdefault("input", {})
    _add_chains(data, strings, into, report)
    set_strings(data, parse_config(data, path=into), strings, base, report)
    set_universes(data, universes, base)
    keeps = show.keeps_channel_numbers
    set_base(data, 1 if keeps is False else base, also_from_one=keeps is None and base > 1)
    return data


def _add_chains(data: Data, strings: list[String], into: Path | None, report: Report) -> None:
    """A virtual chain for each port that has none."""
    ports: dict[int, list[String]] = {}
    for string in strings:
        ports.setdefault(string.port, []).append(string)
    if len(ports) > MAX_CHAINS:
        raise fault(f"it uses {len(ports)} ports", f"Use at most {MAX_CHAINS} on one server.")
    chains = parse_config(data, path=into).chains if into else ()
    for chain in chains:
        if not ports.pop(chain.port, None) and chain.leds:
            report(
                Mistake((), f"the show has nothing on port {chain.port}", ""), f"{chain.name!r} is emptied."
            )
    for port, own in sorted(ports.items()):
        if into:
            report(Mistake((), f"{into} has no chain for port {port}", ""), "It gets a virtual one.")
        chain_name, chip = f"port {port}", _chip(own, report)
        table = {"name": chain_name, "port": port, "chip": chip, "output": {"driver": "virtual"}, "pixels": 0}
        data.setdefault("chains", []).append(table)


def _chip(strings: list[String], report: Report) -> str:
    first, widths = strings[0], {len(string.color_order) for string in strings}
    if len(widths) > 1:
        message = f"port {first.port} has both RGB and RGBW props"
        report(Mistake((), message, ""), "All its LEDs are taken to be RGBW.")
    if (chip := builtin_chips().get(first.protocol)) and chip.colors >= max(widths):
        return first.protocol
    usual = "sk6812-rgbw" if 4 in widths or first.protocol == "sk6812rgbw" else "ws2811"
    if first.protocol in (*_GENERIC, "sk6812", "sk6812rgbw"):
        return usual
    message = f"port {first.port}: pixeld has no chip {first.protocol!r} for these pixels"
    report(Mistake((), message, ""), f"It is set to {usual}: check the chain's 'chip'.")
    return usual
