"""FPP's string and input documents, which are also what xLights uploads."""

from collections.abc import Iterator
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from pixeld_config.errors import ConfigError, Mistake, fault
from pixeld_config.models.base import MAX_UNIVERSES
from pixeld_config.universes import NUMBERS, UniverseProtocol

from .show import LEFT_OUT, Report, String, Universe, as_name

_PROTOCOLS: dict[int, UniverseProtocol] = {0: "e131", 1: "e131", 2: "artnet", 3: "artnet", 9: "artnet"}
_Count = Annotated[int, Field(ge=0, lt=2**31)]
_NullIsEmpty = BeforeValidator(lambda entries: [] if entries is None else entries)


def _decimal_point(gamma: Any) -> Any:
    return gamma.replace(",", ".").strip() or 1 if isinstance(gamma, str) else gamma


class _Json(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, coerce_numbers_to_str=True, defer_build=True)


class _String(_Json):
    description: str | None = None
    start_channel: _Count  # from 0
    pixel_count: _Count
    color_order: str = Field("RGB", max_length=8)
    null_nodes: _Count = 0
    end_nulls: _Count = 0
    reverse: bool = False
    group_count: _Count = 0
    zig_zag: _Count = 0
    brightness: int = 100
    gamma: Annotated[float, BeforeValidator(_decimal_point)] = 1


def _without_empties(strings: Any) -> Any:
    """An empty string's other settings are often stale, and mean nothing."""
    if not isinstance(strings, list):
        return strings or []
    return [entry for entry in strings if not (isinstance(entry, dict) and entry.get("pixelCount") == 0)]


_Strings = Annotated[list[_String], BeforeValidator(_without_empties), Field(default_factory=list)]


class _Port(_Json):
    port_number: _Count | None = None
    protocol: str = ""
    differential_type: int = 0
    virtual_strings: _Strings
    virtual_strings_b: _Strings
    virtual_strings_c: _Strings
    virtual_strings_d: _Strings
    virtual_strings_e: _Strings
    virtual_strings_f: _Strings


class _Output(_Json):
    type: str = ""
    enabled: bool = True
    outputs: Annotated[list[_Port], _NullIsEmpty] = Field(default_factory=list)


class _Outputs(_Json):
    channel_outputs: list[_Output]


class _Universes(_Json):
    active: bool = True
    type: int = 1
    id: _Count
    universe_count: int = Field(1, ge=1, le=MAX_UNIVERSES)
    channel_count: int = Field(ge=1)
    start_channel: int = Field(ge=1, lt=2**31)


class _Input(_Json):
    universes: Annotated[list[_Universes], _NullIsEmpty] = Field(default_factory=list)


class _Inputs(_Json):
    channel_inputs: list[_Input]


_Document = TypeVar("_Document", bound=_Json)


def _validate(kind: type[_Document], document: Any) -> _Document:
    fix = "It should be as FPP or xLights writes it: correct that setting there."
    if not isinstance(document, dict):
        raise fault("it is not a JSON object", fix)
    try:
        return kind.model_validate(document)
    except ValidationError as failure:
        errors = failure.errors()[:10]
        raise ConfigError([Mistake(error["loc"], error["msg"].lower(), fix) for error in errors]) from None


def read_strings(document: Any, report: Report) -> list[String]:
    """The strings of a co-pixelStrings.json. A second output's ports are numbered on from the first's."""
    strings: list[String] = []
    ports_before = 0
    for output in _validate(_Outputs, document).channel_outputs:
        if not any("virtual_strings" in port.model_fields_set for port in output.outputs):
            if output.enabled:
                message = f"the output {output.type!r} has no pixel strings"
                report(Mistake((), message, "Use pixel ports only."), LEFT_OUT)
            continue
        if not output.enabled:
            message = f"the output {output.type!r} is turned off"
            report(Mistake((), message, "Turn it on."), "Its strings are taken all the same.")
        ports = [
            (ports_before + 1 + (index if port.port_number is None else port.port_number), port)
            for index, port in enumerate(output.outputs)
        ]
        strings += [string for number, port in ports for string in _port_strings(number, port)]
        ports_before = max(number for number, _ in ports)
    if not ports_before:
        raise fault("it lists no pixel ports", "Use a controller, or a file, that has pixel strings.")
    return strings


def _port_strings(number: int, port: _Port) -> Iterator[String]:
    later = [entry for letter in "bcdef" for entry in getattr(port, f"virtual_strings_{letter}")]
    for entry in port.virtual_strings + later:
        yield String(
            port=number,
            name=as_name(entry.description or ""),
            start=entry.start_channel + 1,
            pixels=entry.pixel_count,
            color_order=entry.color_order.strip().upper() or "RGB",
            nulls_before=entry.null_nodes,
            nulls_after=entry.end_nulls,
            reverse=entry.reverse,
            group=max(entry.group_count, 1),
            zigzag=entry.zig_zag,
            percent=entry.brightness,
            gamma=entry.gamma,
            protocol=port.protocol.lower(),
            on_receiver=bool(later or port.differential_type),
        )


def read_universes(document: Any, report: Report) -> list[Universe]:
    """The universes of a ci-universes.json. There are none for DDP."""
    entries = [entry for part in _validate(_Inputs, document).channel_inputs for entry in part.universes]
    if sum(entry.universe_count for entry in entries) > MAX_UNIVERSES:
        raise fault("it lists too many universes", f"Use at most {MAX_UNIVERSES}, or DDP.")
    universes = []
    for entry in entries:
        protocol, size = _PROTOCOLS.get(entry.type), entry.channel_count
        if not (protocol and entry.active and size <= 512 and entry.id in NUMBERS[protocol]):
            message = f"input {entry.id} is not an active E1.31 or Art-Net universe of up to 512 channels"
            report(Mistake((), message, "Correct or remove it."), LEFT_OUT)
            continue
        for index in range(entry.universe_count):
            start = entry.start_channel + index * size
            universes.append(Universe(protocol, entry.id + index, range(start, start + size)))
    return universes
