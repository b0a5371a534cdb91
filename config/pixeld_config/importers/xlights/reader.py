"""Read one controller out of an xLights show folder."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from pixeld_config.errors import ConfigError, Mistake, fault
from pixeld_config.importers.show import LEFT_OUT, MOVE_UP, Report, Show, String, Universe, as_name
from pixeld_config.universes import NUMBERS, UniverseProtocol

from .elements import UnreadableError, count, decimal, read_xml
from .networks import Controller, read_controllers
from .starts import Placed, Starts

_PROTOCOLS: dict[str, UniverseProtocol] = {"E131": "e131", "ArtNet": "artnet"}
_NOT_PIXELS = re.compile(
    r"dmx(512|-open|-pro)?|opendmx|lor|renard|generic ?serial|pixelnet.*|pwm|.*matrix", re.IGNORECASE
)


def read_show(networks: Path, layout: Path, wanted: str | None, report: Report) -> Show:
    controllers = read_controllers(networks)
    elements = read_xml(layout, "xrgb").findall("models/model")
    controller = _choose(controllers, wanted, networks)
    models: dict[str, Element] = {}
    for element in elements:
        if models.pop(name := element.get("name", "").strip(), None) is not None:
            report(Mistake((), f"two models are called {name!r}", ""), "The later is taken, as in xLights.")
        models[name] = element
    reader = _Reader(controllers, controller, report)
    for name, placed in Starts(models, controllers).placed.items():
        reader.add(name, models[name], placed)
    return Show(
        reader.strings(layout),
        list(_universes(controller, report)),
        as_name(controller.name) or None,
        controller.first.channels.start,
        controller.first.keeps_channel_numbers or controller.first.kind != "DDP",
    )


def _choose(controllers: list[Controller], wanted: str | None, source: Path) -> Controller:
    if not controllers:
        raise fault("the show has no controller", "Add one on xLights' Controllers tab, and save.", source)
    found = controllers
    if wanted is not None:
        word = wanted.strip().casefold()
        found = [c for c in controllers if c.name == wanted] or [
            c for c in controllers if word in (c.name.casefold(), c.first.address.casefold())
        ]
    if len(found) == 1:
        return found[0]
    message = "the show has several controllers" if found else f"the show has no controller {wanted!r}"
    lines = [Mistake((), message, "Choose one with --controller, by its name or its address:")]
    raise ConfigError(lines + [Mistake((), f"  {controller}", "") for controller in found or controllers])


def _universes(controller: Controller, report: Report) -> Iterator[Universe]:
    if controller.first.kind not in (*_PROTOCOLS, "DDP"):
        message = f"xLights sends this controller {controller.first.kind!r}, which pixeld does not receive"
        report(Mistake((), message, ""), "Change it to DDP in xLights.")
    for network in controller.networks:
        if protocol := _PROTOCOLS.get(network.kind):
            if network.universe in NUMBERS[protocol] and len(network.channels) <= 512:
                yield Universe(protocol, network.universe, network.channels)
            else:
                message = (
                    f"{network.kind} has no universe {network.universe} of {len(network.channels)} channels"
                )
                report(Mistake((), message, "Correct it in xLights."), LEFT_OUT)


class _Reader:
    """Gathers the strings whose first channel the controller owns."""

    def __init__(self, controllers: list[Controller], controller: Controller, report: Report) -> None:
        self._controller = controller
        self._report = report
        self._others = {other.name for other in controllers if other is not controller} | {"No Controller"}
        spans = [(network.channels, owner) for owner in controllers for network in owner.networks]
        self._spans = sorted(spans, key=lambda span: span[0].start)
        # A show with only a null controller has not been given its outputs yet, and may have outgrown it.
        self._owns_all = len(controllers) == 1 and controller.first.kind == "NULL"
        self._strings: list[tuple[int, String]] = []  # each with its smart receiver
        self._broken: list[tuple[bool, Mistake]] = []  # each with whether it has a port

    def _owner(self, channel: int) -> Controller | None:
        span, owner = self._spans[bisect_right(self._spans, channel, key=lambda span: span[0].start) - 1]
        return owner if channel in span or self._owns_all else None

    def _note(self, name: str, message: str, instead: str = LEFT_OUT) -> None:
        self._report(Mistake((), f"model {name!r}: {message}", ""), instead)

    def add(self, name: str, model: Element, placed: Placed | UnreadableError) -> None:
        wiring = _wiring(model)
        try:
            if isinstance(placed, UnreadableError):
                raise placed
            self._add(name, model, wiring, placed)
        except UnreadableError as error:
            if model.get("Controller", "").strip() in self._others or not _is_pixel_port(wiring):
                self._note(name, str(error))
            else:
                mistake = Mistake((), f"model {name!r}: {error}", "Correct it in xLights' Layout tab.")
                self._broken.append((wiring.get("Port", "").strip() not in ("", "0"), mistake))

    def _add(self, name: str, model: Element, wiring: Element, placed: Placed) -> None:
        shape, owners = placed.shape, [self._owner(span.start) for span in placed.strings]
        if not any(owners):
            self._note(name, f"no controller has its channel, {placed.channels.start}")
        elif not any(owner is self._controller for owner in owners):
            if self._owner(placed.channels.stop - 1) is self._controller:
                self._note(name, "it starts on another controller")
        elif model.get("Controller") == "No Controller":
            self._note(name, "it is set to No Controller")
        elif not _is_pixel_port(wiring):
            self._note(name, f"it is not on a pixel port ({wiring.get('Protocol')})")
        elif not shape.is_pixels:
            kind = ", ".join(filter(None, map(model.get, ("DisplayAs", "StringType"))))
            instead = MOVE_UP if count(wiring, "Port") else LEFT_OUT
            self._note(name, f"it is not a string of pixels ({kind})", instead)
        elif not placed.channels:
            self._note(name, "it has no nodes")
        else:
            self._take(name, wiring, placed)

    def _take(self, name: str, wiring: Element, placed: Placed) -> None:
        if placed.shape.unused:
            message = f"its lowest node is {placed.shape.unused + 1}, not 1"
            self._note(name, message, "The nodes before it are counted as pixels: check its length.")
        colors = placed.shape.colors
        order = wanted = wiring.get("colorOrder", "").strip().upper() or colors
        if len(order) != len(colors):  # the string type decides how many channels are sent
            order = {3: order.replace("W", ""), 4: order + "W"}.get(len(colors), colors)
            message = f"its colour order is {wanted[:8]!r}, but its string type has {len(colors)} channels"
            self._note(name, message, f"The order becomes {order[:8]!r}.")
        for string in list(_strings(name, wiring, placed, order, self._controller)):
            if (owner := self._owner(string.start)) is self._controller:
                self._strings.append((count(wiring, "SmartRemote"), string))
                if string.channels and self._owner(string.channels[-1]) is not owner:
                    self._note(string.name, "it runs past the controller's channels", "Its end gets no data.")
            elif not owner:
                self._note(string.name, f"no controller has its channel, {string.start}")

    def strings(self, source: Path) -> list[String]:
        """In wire order. Raises ConfigError if a model that may belong on a port cannot be placed."""
        self._strings.sort(key=lambda entry: (entry[0], entry[1].start, -entry[1].channels.stop))
        ordered = [string for _, string in self._strings]
        has_ports = any(string.port for string in ordered)
        if fatal := [mistake for has_port, mistake in self._broken if has_port or not has_ports]:
            raise ConfigError(fatal[:20], str(source))
        for _, mistake in self._broken:
            self._report(mistake, LEFT_OUT)
        if ordered and not has_ports:
            self._report(Mistake((), "no model has a port", ""), "All go on port 1, in channel order.")
            return [replace(string, port=1) for string in ordered]
        return list(self._wired())

    def _wired(self) -> Iterator[String]:
        """Models that share both a port and channels are the same LEDs, drawn twice."""
        last: dict[tuple[int, int], String] = {}
        for receiver, string in self._strings:
            before = last.get((string.port, receiver))
            if not string.port:
                self._note(string.name, "it has no port")
            elif before and string.start in before.channels:
                message = f"it shares channels with {before.name!r} on port {string.port}"
                self._note(string.name, message, "It is left out, as in xLights' upload.")
            else:
                last[string.port, receiver] = string
                yield string


def _wiring(model: Element) -> Element:
    """Files from before 2019 have only an attribute, such as 'WS2811:3'."""
    protocol, port, *_ = f"{model.get('ControllerConnection', '')}:".split(":")
    return next(model.iterfind("ControllerConnection"), Element("", Protocol=protocol, Port=port))


def _is_pixel_port(wiring: Element) -> bool:
    return not _NOT_PIXELS.fullmatch(wiring.get("Protocol", "").strip())


def _strings(
    name: str, wiring: Element, placed: Placed, order: str, controller: Controller
) -> Iterator[String]:
    """A model's strings take a port each, or one for every `ts` of them, all with the same settings."""
    colors, spans = placed.shape.colors, placed.strings
    step = len(spans) if placed.shape.one_port else max(count(wiring, "ts"), 1)
    parts = [Placed(placed.shape, spans[i : i + step]).channels for i in range(0, len(spans), step)]
    port, group = count(wiring, "Port"), max(count(wiring, "groupCount"), 1)
    for index, channels in enumerate(parts):
        yield String(
            port=port and port + index,
            name=as_name(f"{name}-str-{index + 1}" if len(parts) > 1 else name),
            start=channels.start,
            pixels=(channels.stop - channels.start) // len(colors) * group,
            color_order=order,
            nulls_before=count(wiring, "nullNodes"),
            nulls_after=count(wiring, "endNullNodes"),
            reverse=bool(count(wiring, "reverse", "Reverse")),
            group=group,
            zigzag=count(wiring, "zigZag", "ZigZag"),
            percent=count(wiring, "brightness", "Brightness", default=controller.percent),
            gamma=decimal(wiring, "gamma", controller.gamma),
            protocol=wiring.get("Protocol", "").lower(),
            on_receiver=bool(count(wiring, "SmartRemote")),
        )
