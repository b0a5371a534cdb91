import json
from contextlib import contextmanager

from pixeld_config.models.outputs import VirtualOutput
from pixeld_outputs.virtual import VirtualDriver
from tests.support.rigs import Rig, Shown, make_wire


@contextmanager
def traced(folder, chip, leds):
    trace = folder / "trace.jsonl"

    def shown():
        lines = map(json.loads, trace.read_text().splitlines())
        return [Shown(line["t"], bytes.fromhex(line["hex"])) for line in lines]

    yield Rig(VirtualDriver([make_wire(chip, leds, VirtualOutput(trace=trace))]), shown)


RIGS = {"virtual": traced}
