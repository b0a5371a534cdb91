"""A model of xLights driving an FPP "Pi Hat", written from its source and apart from pixeld's own code."""

import json
import random
from dataclasses import dataclass, field

from tests.support.packets import art_dmx, e131, frame

INPUTS = "/api/channel/output/universeInputs"
STRINGS = "/api/channel/output/co-pixelStrings"
UNSET = {
    "groupCount": 0,
    "reverse": 0,
    "nullNodes": 0,
    "endNulls": 0,
    "zigZag": 0,
    "brightness": 100,
    "gamma": "1.0",
}


class Prop:
    """A model on a port. `settings` are those ticked in its Controller Connection, by FPP's names."""

    def __init__(self, name, port, nodes, width=3, **settings):
        self.name, self.port, self.nodes, self.width, self.settings = name, port, nodes, width, settings

    def string(self, start, earlier=None):
        unset = UNSET | {"colorOrder": "RGBW"[: self.width]}
        inherited = {key: earlier[key] for key in unset} if earlier else unset
        string = {"description": self.name, "startChannel": start - 1} | inherited | self.settings
        return string | {"pixelCount": self.nodes * max(string["groupCount"], 1)}

    def wire(self, data):
        """What FPP sends for this prop's channels."""
        string, dark = self.string(1), bytes(self.width)

        def level(value):
            return int(255 * string["brightness"] / 100 * (value / 255) ** float(string["gamma"]) + 0.5)

        nodes = [data[i : i + self.width] for i in range(0, len(data), self.width)]
        nodes = [bytes(level(node["RGBW".index(c)]) for c in string["colorOrder"]) for node in nodes]
        leds = [node for node in nodes for _ in range(max(string["groupCount"], 1))]
        if (run := string["zigZag"]) > 1:
            for i in range(run, len(leds) - run + 1, 2 * run):
                leds[i : i + run] = reversed(leds[i : i + run])
        if string["reverse"]:
            leds.reverse()
        return dark * string["nullNodes"] + b"".join(leds) + dark * string["endNulls"]


@dataclass
class Controller:
    """The props lie end to end from `start`, as Auto Layout and Auto Size leave them."""

    props: list
    protocol: str = "ddp"
    start: int = 1
    universe: int = 7
    sizes: list = field(default_factory=list)  # of the universes; 510 each by default
    keep_channel_numbers: bool = True
    full_control: bool = False
    ports: int = 24
    spare: int = 0  # channels before the first prop

    def placed(self):
        """Each prop with its channels, counted from 0 within the controller."""
        at = self.spare
        for prop in self.props:
            yield prop, slice(at, at := at + prop.nodes * prop.width)

    @property
    def channels(self):
        return self.spare + sum(prop.nodes * prop.width for prop in self.props)

    def universes(self):
        sizes = self.sizes or [510] * -(-self.channels // 510)
        return [(self.universe + i, sum(sizes[:i]), size) for i, size in enumerate(sizes)]

    def inputs(self):
        entries = [
            {"active": 1, "description": "Porch", "id": number, "startChannel": self.start + at}
            | {"channelCount": size, "universeCount": 1, "type": 1 if self.protocol == "e131" else 3}
            | {"address": "", "priority": 100, "deDuplicate": 0, "monitor": 1}
            for number, at, size in ([] if self.protocol == "ddp" else self.universes())
        ]
        if len({entry["channelCount"] for entry in entries}) == 1:
            entries = [entries[0] | {"universeCount": len(entries)}]
        root = {"type": "universes", "enabled": 1, "timeout": 1000, "startChannel": 1, "channelCount": -1}
        return {"channelInputs": [root | {"universes": entries}]}

    def strings(self, current=None):
        ports = (
            [port for output in current["channelOutputs"] for port in output["outputs"]] if current else []
        )
        known = {s["description"]: s for port in ports for s in port["virtualStrings"]}
        known = {} if self.full_control else known
        outputs = []
        for number in range(self.ports):
            strings = [
                prop.string(self.start + span.start, known.get(prop.name))
                for prop, span in self.placed()
                if prop.port == number + 1
            ]
            port = {"portNumber": number, "virtualStrings": strings or [Prop("", 0, 0).string(1)]}
            outputs.append(port | ({"protocol": "ws2811"} if strings else {}))
        root = {"type": "DPIPixels", "subType": "DPIPixels-24", "pinoutVersion": "1.x", "enabled": 1}
        root |= {"startChannel": 1, "channelCount": -1, "serialInUse": False, "outputs": outputs}
        return {"channelOutputs": [root | {"outputCount": max(prop.port for prop in self.props)}]}

    async def upload_output(self, http):
        """The Upload Output button. Returns whether xLights says that it is complete."""
        return await self.upload_input(http) and await self.upload_strings(http)

    async def upload_input(self, http):
        if greeted := await _greet(http):
            await self._post_inputs(http)
        return greeted

    async def upload_strings(self, http):
        """Upload Output, with its link to Upload Input turned off."""
        if greeted := await _greet(http):
            await self._post_strings(http)
        return greeted

    async def auto_upload(self, http):
        if await self.upload_strings(http) and await self._post_inputs(http):
            (await http.get("/api/system/fppd/restart?quick=1")).raise_for_status()
            (await http.put("/api/settings/restartFlag", content="0")).raise_for_status()

    async def _post_inputs(self, http):
        """Returns whether a restart is then due."""
        current = await http.get("/api/configfile/ci-universes.json")
        listed = current.json().get("channelInputs") if current.is_success else None
        forced = not (listed and listed[0].get("enabled") == 1)
        if forced or self.protocol != "ddp":
            await post(http, INPUTS, self.inputs())
        return forced

    async def _post_strings(self, http):
        if self.full_control:
            for name in ("channelOutputsJSON", "co-other"):
                assert (await http.get(f"/api/channel/output/{name}")).json()["channelOutputs"] == []
        current = (await http.get(STRINGS)).json()
        assert (await http.get("/api/configfile/co-other.json")).json()["channelOutputs"] == []
        if (wanted := self.strings(current)) != current:
            await post(http, STRINGS, wanted)

    def data(self, seed=0):
        """Levels that are multiples of 20, so that no brightness in fives rounds a half."""
        levels = random.Random(seed).choices(range(0, 256, 20), k=self.channels - self.spare)
        return bytes(self.spare) + bytes(levels)

    def packets(self, data, number=0):
        if self.protocol == "ddp":
            return frame("ddp", data, first=self.start - 1 if self.keep_channel_numbers else 0)
        build = e131 if self.protocol == "e131" else art_dmx
        return [
            build(universe, data[at : at + size].ljust(size, b"\0"), number % 255 + 1)
            for universe, at, size in self.universes()
        ]

    def wire(self, data, port):
        return b"".join(prop.wire(data[span]) for prop, span in self.placed() if prop.port == port)


async def _greet(http):
    if not (await http.get("/config.php")).is_success:
        return False
    info = (await http.get("/api/system/info")).json()
    assert info["majorVersion"] >= 9  # or xLights would ask for a restart after each change
    return True


async def post(http, path, document):
    """The answer is not looked at."""
    body = json.dumps(document, indent=3, ensure_ascii=False)
    await http.post(path, content=body, headers={"Content-Type": "application/json"})
